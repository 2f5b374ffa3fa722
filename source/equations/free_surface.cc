#include <marscut/equations/free_surface.h>

#include "../physics/formula_integrals.h"
#include "../physics/phase_change.h"
#include "../physics/scalar.h"
#include "../physics/surface.h"
#include "../physics/surfactant.h"
#include "program_hints.h"

namespace marscut
{
  FreeSurface::FreeSurface()
    : FreeSurface(
        {"marscut-free-surface",
         "Solves incompressible Navier-Stokes or Stokes flow in bodies with a free surface and surface tension.",
         false,
         internal::program_hints()})
  {}

  FreeSurface::FreeSurface(Description description)
    : Simulation(std::move(description))
  {
    const auto fluid = std::make_shared<Fluid>();

    add_physics(fluid);
    add_physics(std::make_shared<internal::Surface>(*fluid));
    add_physics(std::make_shared<internal::Scalar>(fluid.get()));
    add_physics(std::make_shared<internal::Surfactant>(*fluid));
    add_physics(std::make_shared<internal::PhaseChange>(*fluid));
    add_physics(std::make_shared<internal::FormulaIntegrals>());
  }

  void
  FreeSurface::run()
  {
    Solvers solvers = make_solvers();
    while (!is_at_end())
      {
        const TimeStep time_step = propose_step();

        // The explicit part, or the prediction: where the fluid goes.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(time_step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, time_step));

        // The implicit part: first what the fluid carries, and then the fluid.
        Step step = make_step(time_step, *flow_map, space);
        for (const FieldGroup &group : get_groups())
          step.set(group, solvers.solve(assemble(step, group)));

        if (accept_step(step))
          output_results();
      }
  }
} // namespace marscut
