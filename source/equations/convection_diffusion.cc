#include <marscut/characteristics/shock.h>
#include <marscut/equations/convection_diffusion.h>

#include "materials.h"
#include "transport.h"

namespace marscut
{
  ConvectionDiffusion::ConvectionDiffusion()
    : Simulation(
        {"marscut-convection-diffusion",
         "Solves Du/Dt - div(nu grad u) = f on a domain that moves with the flow, which is u itself or is given."})
  {}

  void
  ConvectionDiffusion::declare_parameters(Parameters &parameters)
  {
    Simulation::declare_parameters(parameters);
    parameters.declare_coefficient(
      "Equation/Diffusion coefficient",
      "1",
      "The coefficient nu: one for all components, or one for each. Like the Source, it may use the solution u, or its components u_0, u_1 and so on. Where it is 0, boundary conditions have no effect.",
      Bounds::non_negative());
    parameters.declare_choice(
      "Equation/Form",
      "advective",
      "advective|conservative",
      "The conservative form adds u div(flow) to the left side, so that a flow that spreads dilutes u and keeps its integral.");
    internal::offer_solution(parameters, {"Equation/Diffusion coefficient"});
  }

  std::vector<Coefficient>
  ConvectionDiffusion::parse_coefficients(Parameters &parameters,
                                          Problem    &problem) const
  {
    const std::string       entry = "Equation/Diffusion coefficient";
    const unsigned int      n     = problem.n_components;
    std::vector<Expression> nu    = parameters.get_coefficients(entry);
    if (nu.size() != 1 && nu.size() != n)
      parameters.add_mistake(
        entry,
        "it has " + std::to_string(nu.size()) +
          " numbers, but the solution has " + std::to_string(n) +
          " component(s). Commas separate numbers: write 0.5, not the decimal comma 0,5.");
    nu.resize(n, nu.empty() ? 1 : nu[0]);
    if (std::any_of(nu.begin(), nu.end(), std::mem_fn(&Expression::is_zero)))
      problem.notes.emplace_back(
        "Where the Diffusion coefficient is 0, boundary conditions have no effect.");

    std::vector<Coefficient> coefficients;
    for (const Expression &formula : nu)
      {
        const Coefficient::Law law{
          internal::bind_solution(parameters, entry, formula, n), entry};
        coefficients.emplace_back(law, law, true);
      }
    return coefficients;
  }

  void
  ConvectionDiffusion::parse_parameters(Parameters &parameters,
                                        Problem    &problem)
  {
    problem.derive_boundary_values();
    transport       = std::make_shared<internal::Transport>();
    transport->form = {{},
                       problem.conditions,
                       problem.settings.finite_element.ghost_penalty};
    if (!problem.flow)
      transport->form.radial_component = 0;
    transport->set_coefficients(parse_coefficients(parameters, problem));

    const bool is_conservative =
      parameters.get_text("Equation/Form") == "conservative";
    internal::bind_source(parameters, problem);
    if (problem.must_derive_source(parameters))
      {
        refuse_derived_source(parameters);
        const auto &u = problem.exact_solution.get_formula()->get_expressions();
        const auto &w =
          problem.flow ? problem.flow.get_formula()->get_expressions() : u;
        std::vector<Expression> source = transport->apply_to(problem, u);
        for (std::size_t c = 0; c < u.size() && is_conservative; ++c)
          source[c] = source[c] + u[c] * problem.divergence(w);
        problem.set_derived_source(std::move(source));
      }

    transport->reaction.set_source(problem.source);
    if (is_conservative)
      transport->reaction.add_dilution(problem.flow);
    if (transport->reaction.couples_components() &&
        problem.solver == SolverMethod::cholmod)
      parameters.add_mistake(
        "Solver/Method",
        "cholmod needs a symmetric matrix, but the Source or the conservative Form couples the components. Choose auto.");
  }

  void
  ConvectionDiffusion::run()
  {
    // A derived class may have replaced it since it was parsed.
    transport->reaction.set_source(get_problem().source);
    while (!is_at_end())
      {
        const TimeStep step = propose_step();

        // The explicit part: where the points go, and so where the domain is.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));

        // The implicit part, on the new domain.
        History    history;
        const auto find_past = [&] {
          history = carry_history(*flow_map, space);
          return transport->past_of(history, step, has_terms());
        };
        auto [solution, warning] = transport->solve(
          {space,
           step.a[0] / step.size,
           find_past,
           get_problem().solver_settings,
           [&](const LinearSystem &system) { observe(system); },
           term_assembler(space, get_problem().solver)});
        if (!warning.empty())
          warn_once("diffusion", warning);
        if (!get_problem().flow)
          require_smooth_flow(solution);

        if (accept_step(step, space, std::move(history), std::move(solution)))
          output_results();
      }
  }

  void
  ConvectionDiffusion::require_smooth_flow(const CellField &solution) const
  {
    const Diffusion form  = transport->form_at(solution);
    const auto      least = [&](const unsigned int c) {
      return form.coefficients[c] * form.variation(c).least().inside;
    };
    require_no_shock(solution, std::max(least(0), least(1)));
  }

  StabilityLimits
  ConvectionDiffusion::stability_limits(const CellField &solution) const
  {
    StabilityLimits limits;
    transport->restrict_steps(solution, limits);
    return limits;
  }

  BoundaryIntegrals
  ConvectionDiffusion::boundary_fluxes(const CellField &solution,
                                       const bool       is_solved) const
  {
    auto fluxes = transport->form_at(solution).fluxes(solution, is_solved);
    if (is_solved)
      add_fluxes_of_terms(get_mesh(), solution, fluxes);
    return fluxes;
  }
} // namespace marscut
