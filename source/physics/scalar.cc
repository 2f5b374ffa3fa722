#include "convection.h"
#include "field_entries.h"
#include "materials.h"
#include "scalar.h"

namespace marscut::internal
{
  namespace
  {
    constexpr std::array<const char *, 2> inner_entries{
      {"Scalar/Diffusion coefficient", "Scalar/Capacity"}};

    constexpr std::array<const char *, 2> outer_entries{
      {"Scalar/Outer diffusion coefficient", "Scalar/Outer capacity"}};
  } // namespace

  Scalar::Scalar(const Fluid &fluid)
    : Transport({"Scalar"}, Input::optional_subsection)
    , fluid(fluid)
  {}

  void
  Scalar::declare_parameters(Parameters &parameters)
  {
    parameters.declare_text(
      "Scalar/Name",
      "",
      "The name, such as T, of a temperature or a solute with c DT/Dt - div(nu grad T) = f. If empty, there is none. Sources, viscosities, the tension and nu may use it. Between two fluids, its neumann condition keeps T continuous, and g is the jump of nu dT/dn, inside less outside.");
    parameters.declare_coefficient(
      "Scalar/Diffusion coefficient",
      "1",
      "The coefficient nu: a diffusivity, or with a Capacity a conductivity.",
      Bounds::non_negative());
    parameters.declare_coefficient(
      "Scalar/Outer diffusion coefficient",
      "",
      "The coefficient nu in the Outer fluid. If empty, it is the inner one.",
      Bounds::non_negative());
    parameters.declare_real(
      "Scalar/Capacity",
      "1",
      "The factor c, such as the density times the specific heat.",
      Bounds::positive());
    parameters.declare_real(
      "Scalar/Outer capacity",
      "",
      "The factor c in the Outer fluid. If empty, it is the inner one.",
      Bounds::positive());
    for (const char *entry :
         {inner_entries[0], outer_entries[0], "Scalar/Source"})
      parameters.offer_variables(entry, [&parameters] {
        return std::vector<std::string>{parameters.get_text("Scalar/Name")};
      });
  }

  void
  Scalar::setup(Parameters &parameters, Registry &registry)
  {
    Problem   &problem     = registry.get_problem();
    const bool has_outside = problem.sides.size() == 2;
    if (u.name.empty())
      {
        const char *const reason = "until Scalar/Name names the scalar";
        for (const char *entry : inner_entries)
          parameters.add_unused(entry, "Scalar/Name", reason);
        for (const char *entry : outer_entries)
          if (has_outer_value(parameters, entry))
            parameters.add_unused(entry, "Scalar/Name", reason);
        return;
      }
    for (const char *entry : outer_entries)
      if (!has_outside && has_outer_value(parameters, entry))
        parameters.add_unused(entry,
                              "Outer fluid/Viscosity",
                              "without an Outer fluid");
    const auto outside = [&](const unsigned int i) -> std::string {
      return has_outside ?
               outer_entry(parameters, inner_entries[i], outer_entries[i]) :
               inner_entries[i];
    };
    const Coefficient nu(read_law(parameters, inner_entries[0]),
                         read_law(parameters, outside(0)),
                         true);
    if (nu.constants().inside == 0 || nu.constants().outside == 0)
      problem.remarks.emplace_back(
        "Where the Scalar's Diffusion coefficient is 0, its conditions act only on what flows in.");

    equation                  = {};
    equation.form.joins_sides = has_outside;
    equation.form.capacities  = {parameters.get_real(inner_entries[1]),
                                 parameters.get_real(outside(1))};
    equation.set_coefficients({nu});
    if (fluid.convection == Fluid::Convection::eulerian &&
        nu.constants().inside == 0)
      parameters.add_mistake(
        "Fluid/Convection",
        "no Eulerian step is stable for a Scalar that does not diffuse. Choose auto.");
  }

  void
  Scalar::derive_data(Parameters &parameters, Problem &problem)
  {
    for (const auto &[id, condition] : problem.data(u).conditions)
      if (!is_wall(id) && equation.form.joins_sides &&
          condition.type == ConditionKind::robin)
        parameters.add_mistake(
          problem.subsection_of(id) + "/Scalar condition",
          "between two fluids it is neumann, which joins them, or dirichlet.");
    derive_jumps(problem, u, equation.coefficients[0]);
    Transport::derive_data(parameters, problem);
  }

  bool
  Scalar::allows_eulerian_step(const Solution &solution) const
  {
    return fluid.convection == Fluid::Convection::eulerian ||
           Convection(equation.form_at(solution[u]))
               .peclet_number(solution[fluid.velocity]) <
             Convection::greatest_peclet_number;
  }
} // namespace marscut::internal
