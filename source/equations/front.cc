#include <marscut/equations/front.h>

#include "../physics/formula_integrals.h"
#include "../physics/front_law.h"
#include "../physics/scalar.h"
#include "program_hints.h"

namespace marscut
{
  Front::Front()
    : Simulation(
        {"marscut-front",
         "Solves c du/dt - div(nu grad u) = f beside a front that moves by the flux, the value or the curvature.",
         false,
         internal::program_hints()})
  {
    const auto field = std::make_shared<internal::FrontField>();
    add_physics(field);
    add_physics(std::make_shared<internal::FrontLaw>(*field));
    add_physics(std::make_shared<internal::Scalar>(nullptr));
    add_physics(std::make_shared<internal::FormulaIntegrals>());
  }

  void
  Front::run()
  {
    Solvers solvers = make_solvers();
    while (!is_at_end())
      {
        const TimeStep time_step = propose_step();

        // The markers move by their own history, and all else is at rest.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(time_step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, time_step));

        // The field on the new domain, which gives the front its next speed.
        Step step = make_step(time_step, *flow_map, space);
        for (const FieldGroup &group : get_groups())
          step.set(group, solvers.solve(assemble(step, group)));

        if (accept_step(step))
          output_results();
      }
  }
} // namespace marscut
