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
        const TimeLevel &level = step.get_level();
        const auto      &element =
          internal::SystemElement::get(level.get_basis().get_degree(), degrees);
        const CellField known =
          step.get_history().known_derivative(step.get_time_step());
        internal::CellLoop loop(step.get_space().get_mesh(),
                                element,
                                step.get_values(),
                                known,
                                n_turns);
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
                  loop.assemble(worker, cell, rule.slice(first, end - first));
                  report(loop, element, cell, id);
                }
            }
        });
      }

      /** Takes a cell, a boundary id, a component, a node and its residual. */
      std::function<
        void(unsigned int, BoundaryId, unsigned int, const Point &, double)>
        take;

    private:
      void
      report(const internal::CellLoop      &loop,
             const internal::SystemElement &element,
             const unsigned int             cell,
             const BoundaryId               id) const
      {
        const TimeLevel &level = step.get_level();
        for (unsigned int turn = 0; turn < n_turns; ++turn)
          {
            dealii::Vector<double> residual(element.dof_of_row.size());
            loop.matrices[turn].vmult(
              residual,
              element.coefficients(step.get_values().block(
                cell, group.fields[0]->first_component + turn)));
            residual -= loop.right_hand_sides[turn];
            for (unsigned int i = 0; i < residual.size(); ++i)
              take(cell,
                   id,
                   turn + element.fe->system_to_component_index(i).first,
                   level.corner(cell) +
                     level.cell_size(cell) * element.fe->unit_support_point(i),
                   residual(i));
          }
      }
    };
  } // namespace

  void
  add_boundary_residuals(
    const Registry                              &registry,
    const Solution                              &solution,
    const Field                                 &field,
    const bool                                   by_component,
    const std::function<bool(Side, BoundaryId)> &counts,
    const std::function<
      void(unsigned int, const Point &, double, std::vector<double> &)> &add,
    BoundaryIntegrals                                                   &sums)
  {
    const Problem &problem = registry.get_problem();
    if (!problem.data(field).has_added_terms)
      return;
    const TimeLevel  &level = solution.get_level();
    const FieldGroup &group = registry.group_of(field);
    const ActiveSpace space(solution.mesh, solution.values.get_shared_level());
    const Step        step(problem.fields, space, solution.values, HUGE_VAL);

    BoundaryIntegrals own;
    for (const auto &[id, sum] : sums)
      own[id].resize(sum.size());
    SurfaceTermsOnly assembler(problem, step, group, by_component);
    assembler.take = [&](const unsigned int cell,
                         const BoundaryId   id,
                         const unsigned int c,
                         const Point       &node,
                         const double       residual) {
      if (counts(level.side(cell), id))
        add(c, node, residual, own.at(id));
    };
    for (const Physics *physics : group.contributors)
      physics->assemble(step, assembler);

    for (auto &[id, sum] : own)
      {
        level.get_communicator().reduce(dealii::make_array_view(sum), MPI_SUM);
        for (std::size_t c = 0; c < sum.size(); ++c)
          sums[id][c] += sum[c];
      }
  }
} // namespace marscut
