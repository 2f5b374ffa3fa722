#include <marscut/physics/physics.h>

#include "boundary_residuals.h"
#include "cell_loop.h"

namespace marscut
{
  namespace
  {
    /** Hands the surface terms to a function, and drops all others. */
    class SurfaceTermsOnly : public Assembler
    {
    public:
      using Assembler::Assembler;

      void
      add_cell_terms(const Worker<Cell> & /*worker*/) override
      {}

      void
      add_surface_terms(const Worker<Surface> &worker) override
      {
        const TimeLevel &level = step.level;
        const auto      &element =
          internal::SystemElement::get(level.get_basis().get_degree(), degrees);
        const CellField known =
          step.get_history().known_derivative(step.time_step);
        internal::CellLoop loop(
          step.space.get_mesh(), element, step.get_values(), known, n_turns);
        level.get_communicator().all_or_none([&] {
          for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
            {
              const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
              for (unsigned int first = 0, end = 0; first < rule.size();
                   first = end)
                {
                  const BoundaryId id = rule.boundary_id[first];
                  while (end < rule.size() && rule.boundary_id[end] == id)
                    ++end;
                  if (level.side(cell) != side.value_or(level.get_sides()[0]) &&
                      (side || !is_wall(id)))
                    continue;
                  loop.assemble(worker, cell, rule.slice(first, end - first));
                  add_residuals(loop, element, cell, sums.at(id));
                }
            }
        });
      }

      std::optional<Side> side;
      BoundaryIntegrals   sums;

    private:
      void
      add_residuals(const internal::CellLoop      &loop,
                    const internal::SystemElement &element,
                    const unsigned int             cell,
                    std::vector<double>           &own) const
      {
        for (unsigned int turn = 0; turn < n_turns; ++turn)
          {
            const double *const nodal =
              step.get_values().block(cell,
                                      group.fields[0]->first_component + turn);
            dealii::Vector<double> u(element.dof_of_row.size());
            dealii::Vector<double> residual(u.size());
            element.level_shapes.Tvmult(
              u,
              dealii::Vector<double>(nodal, nodal + element.level_shapes.m()));
            loop.matrices[turn].vmult(residual, u);
            residual -= loop.right_hand_sides[turn];
            for (unsigned int i = 0; i < residual.size(); ++i)
              {
                const std::size_t c =
                  turn + element.fe->system_to_component_index(i).first;
                const Point node =
                  step.level.corner(cell) + step.level.cell_size(cell) *
                                              element.fe->unit_support_point(i);
                own[3 * c] += residual(i);
                own[3 * c + 1] += residual(i) * node[0];
                own[3 * c + 2] += residual(i) * node[1];
              }
          }
      }
    };
  } // namespace

  BoundaryIntegrals
  boundary_residuals(const Registry           &registry,
                     const Solution           &solution,
                     const Field              &field,
                     const bool                by_component,
                     const std::optional<Side> side)
  {
    const Problem &problem = registry.get_problem();
    if (!problem.data(field).has_added_terms)
      return {};
    const FieldGroup &group = registry.group_of(field);
    const ActiveSpace space(solution.mesh, solution.values.get_shared_level());
    const Step        step(problem.fields,
                    space,
                    solution.values,
                    solution.rate > 0 ?
                             1 / solution.rate :
                             problem.settings.time_stepping.end_time);

    SurfaceTermsOnly assembler(registry, step, group, by_component);
    assembler.side = side;
    for (const BoundaryId id : step.level.boundary_ids())
      assembler.sums[id].resize(3UL * solution.values.n_components());
    for (const Physics *physics : group.contributors)
      physics->assemble(step, assembler);
    for (auto &[id, sum] : assembler.sums)
      step.level.get_communicator().reduce(dealii::make_array_view(sum),
                                           MPI_SUM);
    return assembler.sums;
  }
} // namespace marscut
