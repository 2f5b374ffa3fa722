#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/grid/tria.h>

#include <marscut/base/exceptions.h>
#include <marscut/equations/term.h>
#include <marscut/space/background_mesh.h>

#include "term_assembler.h"

namespace marscut::internal
{
  namespace
  {
    class TermAssembler
    {
    public:
      TermAssembler(const std::vector<std::shared_ptr<const Term>> &terms,
                    const ActiveSpace                              &space,
                    CellField  extrapolation,
                    const bool symmetric_only,
                    CellField &loads)
        : terms(terms)
        , space(space)
        , extrapolation(std::move(extrapolation))
        , symmetric_only(symmetric_only)
        , loads(loads)
        , fe(space.get_degree())
        , lexicographic(fe.get_poly_space_numbering_inverse())
      {}

      void
      assemble(const unsigned int          cell,
               const unsigned int          component,
               dealii::FullMatrix<double> &cell_matrix) const
      {
        const TimeLevel               &level = space.get_level();
        const NonMatching::VolumeRule &rule  = level.volume_rule(cell);
        if (rule.size() == 0)
          return;

        std::vector<Point> points(rule.size());
        for (unsigned int q = 0; q < rule.size(); ++q)
          points[q] = Point(rule.x[q], rule.y[q]);
        dealii::FEValues<2> fe_values(
          mapping,
          fe,
          dealii::Quadrature<2>(points, rule.weights),
          dealii::update_values | dealii::update_gradients |
            dealii::update_quadrature_points | dealii::update_JxW_values);
        const auto [tree_level, tree_index] =
          space.get_mesh().find(level.get_cells()[cell]);
        fe_values.reinit(dealii::Triangulation<2>::cell_iterator(
          &space.get_mesh().get_triangulation(), tree_level, tree_index));

        std::vector<double> values;
        extrapolation.evaluate(cell, rule, values);
        const dealii::Table<2, double> extrapolated(
          extrapolation.n_components(), rule.size(), values.begin());

        const unsigned int         n = fe.n_dofs_per_cell();
        dealii::FullMatrix<double> matrix(n);
        dealii::Vector<double>     rhs(n);
        for (const auto &term : terms)
          term->assemble({fe_values, level.get_time(), component, extrapolated},
                         matrix,
                         rhs);
        if (!std::isfinite(matrix.frobenius_norm() + rhs.mean_value()))
          throw RunError("An added term is not finite near " +
                         to_text(fe_values.quadrature_point(0)) + ".");
        if (symmetric_only && matrix.relative_symmetry_norm2() > 1e-12)
          throw RunError(
            "An added term is not symmetric, which CHOLMOD needs. Set Solver/Method to auto.");

        for (unsigned int i = 0; i < n; ++i)
          {
            loads.block(cell, component)[i] += rhs(lexicographic[i]);
            for (unsigned int j = 0; j < n; ++j)
              cell_matrix(i, j) += matrix(lexicographic[i], lexicographic[j]);
          }
      }

    private:
      const std::vector<std::shared_ptr<const Term>> &terms;
      const ActiveSpace                              &space;
      const CellField                                 extrapolation;
      const bool                                      symmetric_only;
      CellField                                      &loads;
      const dealii::MappingCartesian<2>               mapping{};
      const dealii::FE_Q<2>                           fe;
      const std::vector<unsigned int>                 lexicographic;
    };
  } // namespace

  DiffusionSystem::ExtraTerms
  make_term_assembler(const std::vector<std::shared_ptr<const Term>> &terms,
                      const ActiveSpace                              &space,
                      CellField  extrapolation,
                      const bool symmetric_only,
                      CellField &loads)
  {
    return [assembler = std::make_shared<TermAssembler>(
              terms, space, std::move(extrapolation), symmetric_only, loads)](
             const unsigned int          cell,
             const unsigned int          component,
             dealii::FullMatrix<double> &matrix) {
      assembler->assemble(cell, component, matrix);
    };
  }
} // namespace marscut::internal
