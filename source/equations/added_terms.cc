#include <deal.II/base/multithread_info.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/grid/tria.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/equations/added_terms.h>
#include <marscut/equations/term.h>
#include <marscut/input/parameters.h>
#include <marscut/space/background_mesh.h>

namespace marscut
{
  namespace internal
  {
    /** The element of an ActiveSpace as deal.II has it. */
    struct TermElement
    {
      explicit TermElement(const ActiveSpace &space)
      {
        std::vector<std::unique_ptr<dealii::FE_Q<2>>> bases;
        std::vector<const dealii::FiniteElement<2> *> pointers;
        for (unsigned int c = 0; c < space.n_components(); ++c)
          pointers.push_back(bases
                               .emplace_back(std::make_unique<dealii::FE_Q<2>>(
                                 space.get_degree(c)))
                               .get());
        fe = bases.size() == 1 ?
               bases[0]->clone() :
               std::make_unique<dealii::FESystem<2>>(
                 pointers, std::vector<unsigned int>(bases.size(), 1));

        const TensorBasis               &basis = space.get_level().get_basis();
        const dealii::FullMatrix<double> identity(
          dealii::IdentityMatrix(basis.size()));
        for (unsigned int c = 0; c < space.n_components(); ++c)
          {
            for (const unsigned int i :
                 bases[c]->get_poly_space_numbering_inverse())
              dof_of_row.push_back(fe->component_to_system_index(c, i));

            const TensorBasis &own = TensorBasis::get(space.get_degree(c));
            basis.evaluate(&identity(0, 0),
                           basis.size(),
                           own.size(),
                           own.get_node_coordinates(0).data(),
                           own.get_node_coordinates(1).data(),
                           &to_loads.emplace_back(basis.size(), own.size())(0,
                                                                            0));
          }
      }

      std::unique_ptr<dealii::FiniteElement<2>> fe;

      /** The element's shape function for each of a cell's unknowns. */
      std::vector<unsigned int> dof_of_row;

      /**
       * By component, the level's shape functions at its nodes. They turn a
       * right-hand side into loads that ActiveSpace::to_columns() turns back.
       */
      std::vector<dealii::FullMatrix<double>> to_loads;
    };

  } // namespace internal

  namespace
  {
    using internal::TermElement;

    /** Elements take long to make, so they are kept. */
    const TermElement &
    get_term_element(const ActiveSpace &space)
    {
      std::vector<unsigned int> degrees = {
        space.get_level().get_basis().get_degree()};
      for (unsigned int c = 0; c < space.n_components(); ++c)
        degrees.push_back(space.get_degree(c));
      static thread_local std::map<std::vector<unsigned int>, TermElement>
        known;
      return known.try_emplace(degrees, space).first->second;
    }

    /** A field and its gradients at the points of a rule. */
    struct PointValues
    {
      template <typename Rule>
      PointValues(const CellField   &field,
                  const unsigned int cell,
                  const Rule        &rule)
        : gradients(field.n_components(), rule.size())
      {
        const std::size_t   n = rule.size();
        std::vector<double> u;
        std::vector<double> du;
        field.evaluate(cell, rule, u, du);
        values = dealii::Table<2, double>(field.n_components(), n, u.begin());
        for (unsigned int c = 0; c < field.n_components(); ++c)
          for (std::size_t q = 0; q < n; ++q)
            gradients(c, q) = Point(du[2 * c * n + q], du[(2 * c + 1) * n + q]);
      }

      dealii::Table<2, double> values;
      Term::Gradients          gradients;
    };

    template <typename Rule>
    std::vector<Point>
    points_of(const Rule &rule)
    {
      std::vector<Point> points(rule.size());
      for (unsigned int q = 0; q < rule.size(); ++q)
        points[q] = Point(rule.x[q], rule.y[q]);
      return points;
    }
  } // namespace



  /** One thread's work on the cells, one after the other. */
  class AddedTerms::Assembler
  {
  public:
    Assembler(const AddedTerms  &terms,
              const ActiveSpace &space,
              const TermElement &element,
              const CellField   &extrapolation,
              const unsigned int n_equations)
      : terms(terms)
      , space(space)
      , level(space.get_level())
      , element(element)
      , extrapolation(extrapolation)
      , matrices(n_equations,
                 dealii::FullMatrix<double>(element.dof_of_row.size()))
      , right_hand_sides(n_equations,
                         dealii::Vector<double>(element.dof_of_row.size()))
    {}

    /** Assemble all terms on a @p cell, and return whether it has any. */
    bool
    assemble(const unsigned int cell)
    {
      const bool has_volume =
        !terms.cell_terms.empty() && level.volume_rule(cell).size() > 0;
      const bool has_surface =
        !terms.boundary_terms.empty() && level.surface_rule(cell).size() > 0;
      if (!has_volume && !has_surface)
        return false;

      const CellIterator iterator = begin_cell(cell);
      if (has_volume)
        assemble_volume(cell, iterator);
      if (has_surface)
        assemble_surface(cell, iterator, level.surface_rule(cell));

      for (unsigned int e = 0; e < matrices.size(); ++e)
        {
          const auto is_finite = [](const double value) {
            return std::isfinite(value);
          };
          const double *entries = &matrices[e](0, 0);
          if (!std::all_of(entries,
                           entries + matrices[e].n_elements(),
                           is_finite) ||
              !std::all_of(right_hand_sides[e].begin(),
                           right_hand_sides[e].end(),
                           is_finite))
            throw RunError("An added term is not finite near " +
                           to_text(iterator->center()) + ".");
        }
      return true;
    }

    /** The matrix of an @p equation in the space's order, or null if zero. */
    LocalMatrix
    get_matrix(const unsigned int equation) const
    {
      if (matrices[equation].all_zero())
        return nullptr;
      auto matrix =
        std::make_shared<dealii::FullMatrix<double>>(element.dof_of_row.size());
      matrix->extract_submatrix_from(matrices[equation],
                                     element.dof_of_row,
                                     element.dof_of_row);
      return matrix;
    }

    void
    add_loads(const unsigned int equation,
              const unsigned int cell,
              CellField         &loads) const
    {
      for (unsigned int c = 0; c < space.n_components(); ++c)
        {
          const dealii::FullMatrix<double> &to_loads = element.to_loads[c];
          const unsigned int *dofs = &element.dof_of_row[space.get_offset(c)];
          double             *block =
            loads.block(cell, equation * space.n_components() + c);
          for (unsigned int i = 0; i < to_loads.m(); ++i)
            for (unsigned int j = 0; j < to_loads.n(); ++j)
              block[i] += to_loads(i, j) * right_hand_sides[equation](dofs[j]);
        }
    }

    /** Add the residuals of a @p solution in the boundary terms, on a part
     * @p rule of a cell's surface, to the @p sums. */
    void
    add_residuals(const unsigned int              cell,
                  const NonMatching::SurfaceRule &rule,
                  const CellField                &solution,
                  const ResidualSum              &add,
                  std::vector<double>            &sums)
    {
      assemble_surface(cell, begin_cell(cell), rule);
      for (unsigned int e = 0; e < matrices.size(); ++e)
        {
          dealii::Vector<double> u(element.dof_of_row.size());
          for (unsigned int c = 0; c < space.n_components(); ++c)
            {
              const dealii::FullMatrix<double> &shapes = element.to_loads[c];
              const double                     *block =
                solution.block(cell, e * space.n_components() + c);
              for (unsigned int i = 0; i < shapes.m(); ++i)
                for (unsigned int j = 0; j < shapes.n(); ++j)
                  u(element.dof_of_row[space.get_offset(c) + j]) +=
                    shapes(i, j) * block[i];
            }

          dealii::Vector<double> residual(u.size());
          matrices[e].vmult(residual, u);
          residual -= right_hand_sides[e];

          for (unsigned int i = 0; i < residual.size(); ++i)
            add(e * space.n_components() +
                  element.fe->system_to_component_index(i).first,
                level.corner(cell) +
                  level.cell_size(cell) * element.fe->unit_support_point(i),
                residual(i),
                sums);
        }
    }

  private:
    using CellIterator = dealii::Triangulation<2>::cell_iterator;

    /** Clear the sums, and find a @p cell in the triangulation. */
    CellIterator
    begin_cell(const unsigned int cell)
    {
      std::fill(matrices.begin(), matrices.end(), 0.);
      std::fill(right_hand_sides.begin(), right_hand_sides.end(), 0.);
      const auto [tree_level, tree_index] =
        space.get_mesh().find(level.get_cells()[cell]);
      return {&space.get_mesh().get_triangulation(), tree_level, tree_index};
    }

    void
    assemble_volume(const unsigned int cell, const CellIterator &iterator)
    {
      // Neighbouring uncut cells mostly share their rule.
      const NonMatching::VolumeRule &rule = level.volume_rule(cell);
      if (std::exchange(last_rule, &rule) != &rule)
        fe_values.emplace(mapping,
                          *element.fe,
                          dealii::Quadrature<2>(points_of(rule), rule.weights),
                          flags);
      fe_values->reinit(iterator);

      const PointValues u(extrapolation, cell, rule);
      for (unsigned int e = 0; e < matrices.size(); ++e)
        for (const auto &term : terms.cell_terms)
          term->assemble({*fe_values,
                          level.get_time(),
                          e,
                          u.values,
                          u.gradients,
                          level.side(cell)},
                         matrices[e],
                         right_hand_sides[e]);
    }

    void
    assemble_surface(const unsigned int              cell,
                     const CellIterator             &iterator,
                     const NonMatching::SurfaceRule &rule)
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
        flags | dealii::update_normal_vectors);
      on_surface.reinit(iterator);

      const PointValues u(extrapolation, cell, rule);
      for (unsigned int e = 0; e < matrices.size(); ++e)
        for (const auto &term : terms.boundary_terms)
          term->assemble({on_surface,
                          level.get_time(),
                          e,
                          u.values,
                          u.gradients,
                          rule.curvature,
                          rule.boundary_id,
                          level.side(cell)},
                         matrices[e],
                         right_hand_sides[e]);
    }

    const AddedTerms  &terms;
    const ActiveSpace &space;
    const TimeLevel   &level;
    const TermElement &element;
    const CellField   &extrapolation;

    const dealii::MappingCartesian<2> mapping{};
    const dealii::UpdateFlags         flags =
      dealii::update_values | dealii::update_gradients |
      dealii::update_quadrature_points | dealii::update_JxW_values;
    std::optional<dealii::FEValues<2>> fe_values;
    const NonMatching::VolumeRule     *last_rule = nullptr;

    std::vector<dealii::FullMatrix<double>> matrices;
    std::vector<dealii::Vector<double>>     right_hand_sides;
  };



  bool
  TermMatrices::empty() const
  {
    return is_empty;
  }

  LocalMatrix
  TermMatrices::get(const unsigned int cell, const unsigned int component) const
  {
    return is_empty ? nullptr : matrices.at(component).at(cell);
  }

  void
  TermMatrices::add_to(LinearSystem &system, const unsigned int component) const
  {
    if (is_empty)
      return;
    for (unsigned int cell = 0; cell < matrices.at(component).size(); ++cell)
      if (const LocalMatrix &matrix = matrices[component][cell])
        space->add_on_cell(matrix, system, cell);
  }

  CellField
  TermMatrices::resistance_to(const CellField &motion) const
  {
    CellField          loads(motion.get_shared_level(), motion.n_components());
    const unsigned int n = 2 * motion.get_level().get_basis().size();
    for (unsigned int cell = 0; cell < motion.get_level().n_cells(); ++cell)
      if (const LocalMatrix matrix = get(cell))
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            loads.block(cell)[i] += (*matrix)(i, j) * motion.block(cell)[j];
    return loads;
  }

  void
  AddedTerms::add_term(std::shared_ptr<const Term> term)
  {
    cell_terms.push_back(std::move(term));
  }

  void
  AddedTerms::add_boundary_term(std::shared_ptr<const BoundaryTerm> term)
  {
    boundary_terms.push_back(std::move(term));
  }

  bool
  AddedTerms::has_terms() const
  {
    return !cell_terms.empty() || !boundary_terms.empty();
  }

  std::function<TermMatrices(const CellField &, CellField &)>
  AddedTerms::term_assembler(const ActiveSpace &space,
                             const SolverMethod method) const
  {
    if (!has_terms())
      return {};
    return
      [this, &space, method](const CellField &extrapolation, CellField &loads) {
        return assemble_terms(space, extrapolation, method, loads);
      };
  }

  void
  AddedTerms::sum_residuals(const ActiveSpace &space,
                            const CellField   &solution,
                            const CellField   &extrapolation,
                            const std::function<bool(Side, BoundaryId)> &counts,
                            const ResidualSum                           &add,
                            BoundaryIntegrals &sums) const
  {
    const TimeLevel  &level = space.get_level();
    BoundaryIntegrals own;
    for (const auto &[id, sum] : sums)
      own[id].resize(sum.size());
    level.get_communicator().all_or_none([&] {
      Assembler assembler(*this,
                          space,
                          get_term_element(space),
                          extrapolation,
                          solution.n_components() / space.n_components());
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        {
          const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
          for (unsigned int first = 0, end = 0; first < rule.size();
               first = end)
            {
              const BoundaryId id = rule.boundary_id[first];
              while (end < rule.size() && rule.boundary_id[end] == id)
                ++end;
              if (counts(level.side(cell), id))
                assembler.add_residuals(cell,
                                        rule.slice(first, end - first),
                                        solution,
                                        add,
                                        own.at(id));
            }
        }
    });
    for (auto &[id, sum] : own)
      {
        level.get_communicator().reduce(dealii::make_array_view(sum), MPI_SUM);
        for (std::size_t c = 0; c < sum.size(); ++c)
          sums[id][c] += sum[c];
      }
  }

  void
  AddedTerms::add_fluxes_of_terms(const BackgroundMesh     &mesh,
                                  const CellField          &solution,
                                  BoundaryIntegrals        &fluxes,
                                  const std::optional<Side> side) const
  {
    if (boundary_terms.empty())
      return;
    const Side chosen = side.value_or(solution.get_level().get_sides()[0]);
    sum_residuals(
      ActiveSpace(mesh, solution.get_shared_level()),
      solution,
      solution,
      [&](const Side own, const BoundaryId id) {
        return own == chosen || (!side && is_wall(id));
      },
      [](const unsigned int c,
         const Point & /*node*/,
         const double         residual,
         std::vector<double> &flux) { flux[c] += residual; },
      fluxes);
  }

  void
  AddedTerms::add_forces_of_terms(const BackgroundMesh            &mesh,
                                  const std::vector<unsigned int> &degrees,
                                  const CellField                 &solution,
                                  BoundaryIntegrals               &forces) const
  {
    if (boundary_terms.empty())
      return;

    // No force is reported on the surface between two fluids.
    const bool is_alone = solution.get_level().get_sides().size() == 1;
    sum_residuals(
      ActiveSpace(mesh, solution.get_shared_level(), degrees),
      solution,
      solution.extract(0, 2),
      [&](const Side /*side*/, const BoundaryId id) {
        return is_alone || is_wall(id);
      },
      [](const unsigned int   c,
         const Point         &node,
         const double         residual,
         std::vector<double> &force) {
        if (c >= 2)
          return;
        force[c] += residual;
        force[2] += residual * cross(node, Point::unit_vector(c));
      },
      forces);
  }

  void
  AddedTerms::refuse_derived_source(Parameters &parameters) const
  {
    if (has_terms())
      parameters.add_mistake(
        "Source",
        "it cannot be derived for an equation with added terms. Give it.");
  }

  TermMatrices
  AddedTerms::assemble_terms(const ActiveSpace &space,
                             const CellField   &extrapolated_solution,
                             const SolverMethod method,
                             CellField         &loads) const
  {
    constexpr double symmetry_tolerance = 1e-12;
    TermMatrices     result;
    if (!has_terms())
      return result;

    const PhaseTimer::Scope scope("cell matrices");
    const TimeLevel        &level   = space.get_level();
    const TermElement      &element = get_term_element(space);
    const unsigned int      n_equations =
      loads.n_components() / space.n_components();
    result.space = &space;
    result.matrices.assign(n_equations,
                           std::vector<LocalMatrix>(level.n_cells()));

    std::atomic<bool>  has_matrix = false;
    const unsigned int n_threads  = dealii::MultithreadInfo::n_threads();
    parallel_for(
      level.get_communicator(), n_threads, [&](const std::size_t first) {
        Assembler assembler(
          *this, space, element, extrapolated_solution, n_equations);
        for (unsigned int cell = first; cell < level.n_cells();
             cell += n_threads)
          if (assembler.assemble(cell))
            for (unsigned int e = 0; e < n_equations; ++e)
              {
                assembler.add_loads(e, cell, loads);
                const LocalMatrix &matrix = result.matrices[e][cell] =
                  assembler.get_matrix(e);
                if (!matrix)
                  continue;
                has_matrix = true;
                if (method == SolverMethod::cholmod &&
                    matrix->relative_symmetry_norm2() > symmetry_tolerance)
                  throw RunError(
                    "An added term is not symmetric, which CHOLMOD needs. Set Solver/Method to auto.");
              }
      });
    result.is_empty = !level.get_communicator().any(has_matrix);
    return result;
  }
} // namespace marscut
