#include "../characteristics/shock.h"
#include "convected_field.h"
#include "materials.h"

namespace marscut::internal
{
  namespace
  {
    std::vector<Coefficient>
    read_coefficients(Parameters &parameters, Problem &problem)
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
            bind_solution(parameters, entry, formula, n), entry};
          coefficients.emplace_back(law, law, true);
        }
      return coefficients;
    }
  } // namespace

  ConvectedField::ConvectedField()
    : Transport({"u", Field::Role::carried, 0})
  {}

  void
  ConvectedField::declare_parameters(Parameters &parameters)
  {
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
    offer_solution(parameters,
                   get_registry(),
                   {"Equation/Diffusion coefficient"});
  }

  void
  ConvectedField::setup(Parameters &parameters, Registry &registry)
  {
    Problem &problem = registry.get_problem();
    equation         = {};

    if (!problem.flow && u.n_components == 2)
      {
        u.role                         = Field::Role::moves_domain;
        u.is_vector                    = true;
        equation.form.radial_component = 0;
      }
    set_coefficients(parameters,
                     registry,
                     read_coefficients(parameters, problem));
    is_conservative = parameters.get_text("Equation/Form") == "conservative" &&
                      (problem.flow || problem.is_own_flow());
    if (is_conservative)
      equation.reaction.add_dilution(problem.flow);
    bind_source(parameters, problem);
  }

  std::vector<Expression>
  ConvectedField::derive_source(Parameters  &parameters,
                                const Field &field) const
  {
    const Problem                &problem = get_problem();
    const std::vector<Expression> exact =
      problem.exact_expressions(parameters, u);
    std::vector<Expression> source =
      Transport::derive_source(parameters, field);
    for (std::size_t c = 0; c < exact.size() && is_conservative; ++c)
      source[c] =
        source[c] +
        exact[c] * divergence(problem.flow ?
                                problem.flow.get_formula()->get_expressions() :
                                exact,
                              problem.settings.mesh.coordinates);
    return source;
  }

  void
  ConvectedField::after_solve(const Step &step)
  {
    if (u.role != Field::Role::moves_domain)
      return;
    const CellField velocity = step[u];
    const Diffusion form     = equation.form_at(
      {velocity,
           get_registry().state_of(get_registry().group_of(u), step).fields});
    const auto least = [&](const unsigned int c) {
      return form.coefficients[c] * form.variation(c).least().inside;
    };
    require_no_shock(velocity, std::max(least(0), least(1)));
  }
} // namespace marscut::internal
