#include <marscut/base/threads.h>
#include <marscut/characteristics/shock.h>
#include <marscut/equations/convection_diffusion.h>
#include <marscut/forms/loads.h>

namespace marscut
{
  struct ConvectionDiffusion::System
  {
    const ActiveSpace &space;
    DiffusionSystem    matrices;
    CellField          inertial_loads;
    CellField          loads;
    History            history;
    Budget             budget;
  };

  ConvectionDiffusion::ConvectionDiffusion()
    : Simulation(
        {"marscut-convection-diffusion",
         "Solves Du/Dt - nu Laplace(u) = f on a domain that moves with the flow, which is u itself or is given."})
  {}

  void
  ConvectionDiffusion::declare_parameters(Parameters &parameters)
  {
    Simulation::declare_parameters(parameters);
    parameters.declare_reals(
      "Equation/Diffusion coefficient",
      "1",
      "The coefficient nu: one for all components, or one for each. Where it is 0, boundary conditions have no effect.",
      Bounds::non_negative());
  }

  void
  ConvectionDiffusion::parse_parameters(Parameters &parameters,
                                        Problem    &problem)
  {
    const std::string   entry = "Equation/Diffusion coefficient";
    const unsigned int  n     = problem.n_components;
    std::vector<double> nu    = parameters.get_reals(entry);
    if (nu.size() != 1 && nu.size() != n)
      parameters.add_mistake(
        entry,
        "it has " + std::to_string(nu.size()) +
          " numbers, but the solution has " + std::to_string(n) +
          " component(s). Commas separate numbers: write 0.5, not the decimal comma 0,5.");
    nu.resize(n, nu.empty() ? 1 : nu[0]);
    if (std::count(nu.begin(), nu.end(), 0.) > 0)
      problem.notes.emplace_back(
        "Where the Diffusion coefficient is 0, boundary conditions have no effect.");

    if (problem.must_derive_source(parameters))
      {
        if (has_terms())
          parameters.add_mistake(
            "Source",
            "it cannot be derived for an equation with added terms. Give it.");
        std::vector<Expression> source;
        for (unsigned int c = 0; c < n; ++c)
          source.push_back(problem.material_derivative(c) -
                           nu[c] * problem.exact_laplacian(c));
        problem.set_derived_source(std::move(source));
      }

    problem.derive_boundary_values();
    problem.has_steady_data = !has_terms() && problem.data_are_steady();
    diffusion               = {nu,
                               problem.conditions,
                               problem.settings.finite_element.ghost_penalty};
    if (!problem.flow)
      diffusion.radial_component = 0;
  }

  void
  ConvectionDiffusion::run()
  {
    while (!is_at_end())
      {
        const TimeStep step = propose_step();

        // The explicit part: where the points go, and so where the domain is.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));

        // The implicit part, on the new domain.
        System system = setup_system(space);
        assemble_system(step, *flow_map, system);
        CellField solution = solve(system);

        if (accept_step(step,
                        space,
                        std::move(system.history),
                        std::move(solution),
                        std::move(system.budget)))
          output_results();
      }
  }

  ConvectionDiffusion::System
  ConvectionDiffusion::setup_system(const ActiveSpace &space) const
  {
    return {space,
            DiffusionSystem(space, diffusion, get_problem().solver_settings),
            CellField(space.get_shared_level(), get_problem().n_components),
            CellField(space.get_shared_level(), get_problem().n_components),
            History(),
            Budget()};
  }

  void
  ConvectionDiffusion::assemble_system(const TimeStep &step,
                                       const FlowMap  &flow_map,
                                       System         &system) const
  {
    const double mass_factor    = step.a[0] / step.size;
    const auto   assemble_loads = [&] {
      system.history = carry_history(flow_map, system.space);
      Loads::add_mass(-1,
                      system.history.known_derivative(step),
                      system.inertial_loads);
      Loads::add_source(get_problem().source, system.loads);
      if (!has_terms() && !diffusion.is_radial(system.space.get_level(), 0))
        system.budget = {Loads::totals(system.loads),
                         1,
                         diffusion.flux_stiffness(system.space.get_level())};
      diffusion.add_boundary_loads(system.loads);
    };

    // Only added terms make the matrix wait for the history.
    if (!has_terms())
      return run_together(
        system.space.get_level().get_communicator(),
        [&] { system.matrices.assemble(mass_factor); },
        assemble_loads);

    assemble_loads();
    const TermMatrices terms =
      assemble_terms(system.space,
                     system.history.extrapolation(step),
                     get_problem().solver,
                     system.loads);
    if (terms.empty())
      return system.matrices.assemble(mass_factor);
    system.matrices.assemble(
      mass_factor, {}, [&](const unsigned int cell, const unsigned int c) {
        return terms.get(cell, c);
      });
  }

  CellField
  ConvectionDiffusion::solve(const System &system) const
  {
    observe(system.matrices.get_system());
    CellField solution =
      system.matrices.solve(system.inertial_loads, system.loads);
    if (!get_problem().flow)
      require_no_shock(solution,
                       std::max(diffusion.coefficients[0],
                                diffusion.coefficients[1]));
    return solution;
  }

  std::vector<std::vector<double>>
  ConvectionDiffusion::boundary_fluxes(const CellField &solution,
                                       const bool       is_solved) const
  {
    return diffusion.fluxes(solution, is_solved);
  }
} // namespace marscut
