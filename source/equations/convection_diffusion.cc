#include <marscut/equations/convection_diffusion.h>

#include "../physics/convected_field.h"
#include "../physics/formula_integrals.h"
#include "program_hints.h"

namespace marscut
{
  ConvectionDiffusion::ConvectionDiffusion()
    : ConvectionDiffusion(
        {"marscut-convection-diffusion",
         "Solves Du/Dt - div(nu grad u) = f on a domain that moves with the flow, which is u itself or is given.",
         true,
         internal::program_hints()},
        std::make_shared<internal::ConvectedField>())
  {}

  ConvectionDiffusion::ConvectionDiffusion(Description              description,
                                           std::shared_ptr<Physics> physics)
    : Simulation(std::move(description))
  {
    add_physics(std::move(physics));
    add_physics(std::make_shared<internal::FormulaIntegrals>());
  }

  void
  ConvectionDiffusion::run()
  {
    Solvers solvers = make_solvers();
    while (!is_at_end())
      {
        const TimeStep time_step = propose_step();

        // The explicit part: where the points go, and so where the domain is.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(time_step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, time_step));

        // The implicit part, on the new domain.
        Step step = make_step(time_step, *flow_map, space);
        for (const FieldGroup &group : get_groups())
          step.set(group, solvers.solve(assemble(step, group)));

        if (accept_step(step))
          output_results();
      }
  }
} // namespace marscut
