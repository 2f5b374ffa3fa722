#include <marscut/base/exceptions.h>

#include "surface_values.h"
#include "surfactant_balance.h"

namespace marscut::internal
{
  namespace
  {
    constexpr std::array<const char *, 4> entries{
      {"Surfactant/Initial value",
       "Surfactant/Diffusion coefficient",
       "Surfactant/Solute",
       "Surfactant/Adsorption"}};
  }

  Surfactant::Surfactant(Fluid &fluid)
    : fluid(fluid)
    , gamma(add_surface_field(
        [] {
          Field field;
          field.label = "Surfactant";
          return field;
        }(),
        "Surfactant/Name"))
  {}

  void
  Surfactant::declare_parameters(Parameters &parameters)
  {
    parameters.declare_text(
      "Surfactant/Name",
      "",
      "The name, such as G, of an amount per area on the free surfaces. If empty, there is none. The Surface tension and all other formulas on the boundary may use it.");
    parameters.declare_coefficient(entries[0], "0", "Its value at time 0.");
    parameters.declare_coefficient(entries[1],
                                   "0",
                                   "Its diffusivity along the surface.",
                                   Bounds::non_negative());
    parameters.declare_text(
      entries[2],
      "",
      "The name of the Scalar that it comes from and returns to, if any. Between two fluids, the Adsorption sees that scalar's inner value.");
    parameters.declare_coefficient(
      entries[3],
      "0",
      "The amount per area and time that comes onto the surface. The Solute loses as much.");
    for (const char *entry : {entries[1], entries[3]})
      get_registry().offer_fields(parameters, entry, true);
  }

  void
  Surfactant::setup(Parameters &parameters, Registry &registry)
  {
    if (gamma.name.empty())
      {
        for (const char *entry : entries)
          parameters.add_unused(entry,
                                "Surfactant/Name",
                                "until Surfactant/Name names the surfactant");
        return;
      }
    const Problem &problem = registry.get_problem();
    const Variable own     = registry.variable(gamma.name);
    if (problem.domain_is_at_rest())
      parameters.add_mistake("Surfactant/Name",
                             "the fluid has no free surface for a surfactant.");
    if (problem.settings.time_stepping.exact_start)
      parameters.add_mistake(
        "Time stepping/Start",
        "a Surfactant has no exact solution. Start from the initial value, which keeps the order too.");

    std::vector<Expression> parts = {parameters.get_coefficient(entries[3]),
                                     parameters.get_coefficient(entries[1])};
    solute = problem.fields.find(parameters.get_text(entries[2]));
    if (solute != nullptr && solute->label.rfind("Scalar", 0) != 0)
      solute = nullptr;
    if (solute != nullptr)
      registry.solve_together_with(solute->name);
    else if (!parameters.is_empty(entries[2]))
      parameters.add_mistake(entries[2],
                             "no Scalar has the Name '" +
                               parameters.get_text(entries[2]) + "'.");
    for (Expression &part : parts)
      {
        part = part.substitute(own, extra_variable(1));
        if (solute != nullptr)
          part =
            part.substitute(registry.variable(solute->name), extra_variable(0));
      }
    registry.add_formulas(parameters, gamma, parts);
    law    = {std::make_shared<Formula>(parts),
              "Surfactant/Adsorption or Diffusion coefficient"};
    slopes = std::make_shared<Formula>(
      std::vector<Expression>{parts[0].derivative(extra_variable(0)),
                              parts[0].derivative(extra_variable(1))});
    initial_value = {std::make_shared<Formula>(std::vector<Expression>{
                       parameters.get_coefficient(entries[0])}),
                     entries[0]};

    if (const Expression sigma = fluid.surface_tension.get_expression();
        sigma.depends_on(own))
      {
        const Coefficient::Law elasticity{positive_part(-sigma.derivative(own) *
                                                        own),
                                          "The slope of Fluid/Surface tension"};
        fluid.elasticity.emplace(elasticity, elasticity, true);
      }
    registry.add_state("masses of the surfactant", earlier_masses = {});
  }

  void
  Surfactant::complete_start(const ActiveSpace &space,
                             FieldValues       &values) const
  {
    if (values.on_surface.count(gamma.name) > 0)
      return;
    const TimeLevel  &level = space.get_level();
    const SplineSpace splines(
      level.get_boundary(),
      level.get_coordinates(),
      [&](const BoundaryId id) { return fluid.stokes.is_free(id); },
      true);
    const auto sample = [&](const unsigned int cell, double *found) {
      PointCloud points;
      initial_value.evaluate(
        level.place(cell, level.surface_rule(cell), points), found);
    };
    values.on_surface[gamma.name] =
      splines.at_markers(project_trace(splines, level, sample));
  }

  std::unique_ptr<Assembler>
  Surfactant::make_assembler(const Step &step, const FieldGroup &group) const
  {
    if (solute != nullptr)
      return nullptr;
    return std::make_unique<SurfaceSystem>(
      get_registry(), step, group, [this, &step] {
        return SurfactantBalance(*this, step).solve_alone();
      });
  }

  void
  Surfactant::assemble(const Step &step, Assembler &assembler) const
  {
    if (auto *const system = dynamic_cast<TransportSystem *>(&assembler))
      system->set_coupling(*solute,
                           std::make_shared<SurfactantBalance>(*this, step));
  }

  double
  Surfactant::mass_of(const FieldValues &values) const
  {
    const TimeLevel &level = values.get_level();
    return MarkerField(level.get_boundary(), values.on_surface.at(gamma.name))
      .integral(level.get_boundary(), level.get_coordinates());
  }

  void
  Surfactant::after_solve(const Step &step)
  {
    earlier_masses.insert(earlier_masses.begin(),
                          mass_of(step.previous_values));
    earlier_masses.resize(
      std::min(earlier_masses.size(), step.get_markers().get_entries().size()));
  }

  void
  Surfactant::add_statistics(const Solution &solution,
                             Statistics     &statistics) const
  {
    constexpr unsigned int n_samples = 8;

    const Boundary   &boundary = solution.get_level().get_boundary();
    const MarkerField field(boundary,
                            solution.values.on_surface.at(gamma.name));
    double            least = NAN, greatest = NAN;
    for (const Boundary::Stretch &stretch : boundary.stretches())
      for (unsigned int i = stretch.begin;
           i < stretch.end && fluid.stokes.is_free(stretch.id);
           ++i)
        for (unsigned int s = 0; s <= n_samples; ++s)
          {
            const double value =
              field.value({stretch.loop, i, double(s) / n_samples})[0];
            least    = std::fmin(least, value);
            greatest = std::fmax(greatest, value);
          }
    statistics.insert(statistics.end(),
                      {{"Surfactant mass", mass_of(solution.values)},
                       {"Least surfactant", least},
                       {"Greatest surfactant", greatest}});
  }
} // namespace marscut::internal
