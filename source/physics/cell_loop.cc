#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/tria.h>

#include <marscut/base/exceptions.h>
#include <marscut/space/background_mesh.h>

#include "cell_loop.h"

namespace marscut::internal
{
  namespace
  {
    const dealii::UpdateFlags update_flags =
      dealii::update_values | dealii::update_gradients |
      dealii::update_quadrature_points | dealii::update_JxW_values;
  } // namespace

  const SystemElement &
  SystemElement::get(const unsigned int               level_degree,
                     const std::vector<unsigned int> &degrees)
  {
    static thread_local std::
      map<std::pair<unsigned int, std::vector<unsigned int>>, SystemElement>
        known;
    return known.try_emplace({level_degree, degrees}, level_degree, degrees)
      .first->second;
  }

  SystemElement::SystemElement(const unsigned int               level_degree,
                               const std::vector<unsigned int> &degrees)
  {
    std::vector<std::unique_ptr<dealii::FE_Q<2>>> bases;
    std::vector<const dealii::FiniteElement<2> *> pointers(degrees.size());
    for (unsigned int c = 0; c < degrees.size(); ++c)
      pointers[c] =
        bases.emplace_back(std::make_unique<dealii::FE_Q<2>>(degrees[c])).get();
    fe = bases.size() == 1 ?
           bases[0]->clone() :
           std::make_unique<dealii::FESystem<2>>(
             pointers, std::vector<unsigned int>(bases.size(), 1));

    const TensorBasis               &basis = TensorBasis::get(level_degree);
    const dealii::FullMatrix<double> identity(
      dealii::IdentityMatrix(basis.size()));
    level_shapes.reinit(degrees.size() * basis.size(), fe->n_dofs_per_cell());
    for (unsigned int c = 0; c < degrees.size(); ++c)
      {
        const TensorBasis         &own = TensorBasis::get(degrees[c]);
        dealii::FullMatrix<double> shapes(basis.size(), own.size());
        basis.evaluate(&identity(0, 0),
                       basis.size(),
                       own.size(),
                       own.get_node_coordinates(0).data(),
                       own.get_node_coordinates(1).data(),
                       &shapes(0, 0));
        const std::vector<unsigned int> numbers =
          bases[c]->get_poly_space_numbering_inverse();
        for (unsigned int j = 0; j < own.size(); ++j)
          {
            dof_of_row.push_back(fe->component_to_system_index(c, numbers[j]));
            for (unsigned int i = 0; i < basis.size(); ++i)
              level_shapes(c * basis.size() + i, dof_of_row.back()) =
                shapes(i, j);
          }
      }
  }



  CellLoop::CellLoop(const BackgroundMesh &mesh,
                     const SystemElement  &element,
                     const CellField      &values,
                     const CellField      &known,
                     const unsigned int    n_turns)
    : matrices(n_turns, dealii::FullMatrix<double>(element.dof_of_row.size()))
    , right_hand_sides(n_turns,
                       dealii::Vector<double>(element.dof_of_row.size()))
    , mesh(mesh)
    , element(element)
    , values(values)
    , known(known)
    , level(values.get_level())
  {}

  dealii::Triangulation<2>::cell_iterator
  CellLoop::find(const unsigned int cell) const
  {
    const auto [tree_level, tree_index] = mesh.find(level.get_cells()[cell]);
    return {&mesh.get_triangulation(), tree_level, tree_index};
  }

  template <typename Part>
  void
  CellLoop::take_turns(const Assembler::Worker<Part> &worker,
                       Part                           part,
                       const unsigned int             cell)
  {
    const auto is_finite = [](const double value) {
      return std::isfinite(value);
    };
    for (; part.component < matrices.size(); ++part.component)
      {
        dealii::FullMatrix<double> &matrix = matrices[part.component] = 0;
        dealii::Vector<double>     &rhs = right_hand_sides[part.component] = 0;
        worker(part, matrix, rhs);
        if (!std::all_of(&matrix(0, 0),
                         &matrix(0, 0) + matrix.n_elements(),
                         is_finite) ||
            !std::all_of(rhs.begin(), rhs.end(), is_finite))
          throw RunError("An added term is not finite near " +
                         to_text(find(cell)->center()) + ".");
      }
  }

  void
  CellLoop::assemble(const Assembler::Worker<Assembler::Cell> &worker,
                     const unsigned int                        cell,
                     const NonMatching::VolumeRule            &rule)
  {
    // Neighbouring uncut cells mostly share their rule.
    if (std::exchange(last_rule, &rule) != &rule)
      {
        std::vector<Point> points(rule.size());
        for (unsigned int q = 0; q < rule.size(); ++q)
          points[q] = Point(rule.x[q], rule.y[q]);
        fe_values.emplace(mapping,
                          *element.fe,
                          dealii::Quadrature<2>(points, rule.weights),
                          update_flags);
      }
    fe_values->reinit(find(cell));
    fields.reinit(values, known, cell, rule);
    take_turns(worker, {*fe_values, fields, level.side(cell), 0}, cell);
  }

  void
  CellLoop::assemble(const Assembler::Worker<Assembler::Surface> &worker,
                     const unsigned int                           cell,
                     const NonMatching::SurfaceRule              &rule)
  {
    dealii::NonMatching::ImmersedSurfaceQuadrature<2> quadrature;
    for (unsigned int q = 0; q < rule.size(); ++q)
      quadrature.push_back({rule.x[q], rule.y[q]},
                           rule.weights[q] / level.cell_size(cell),
                           Point(rule.nx[q], rule.ny[q]));
    dealii::NonMatching::FEImmersedSurfaceValues<2> on_surface(
      mapping,
      *element.fe,
      quadrature,
      update_flags | dealii::update_normal_vectors);
    on_surface.reinit(find(cell));
    fields.reinit(values, known, cell, rule);
    take_turns(worker,
               {on_surface,
                fields,
                level.side(cell),
                0,
                rule.curvature,
                rule.boundary_id},
               cell);
  }
} // namespace marscut::internal
