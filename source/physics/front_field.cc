#include "boundary_residuals.h"
#include "front_law.h"
#include "materials.h"

namespace marscut::internal
{
  FrontField::FrontField()
    : Transport({"u"})
  {}

  void
  FrontField::declare_parameters(Parameters &parameters)
  {
    parameters.declare_real(
      "Equation/Capacity",
      "1",
      "The factor c. At 0, u is quasi-steady and takes no Initial value.",
      Bounds::non_negative());
    parameters.declare_coefficient(
      "Equation/Diffusion coefficient",
      "1",
      "The coefficient nu. Like the Source, it may use the solution u.",
      Bounds::positive());
    parameters.declare_real(
      "Equation/Outer capacity",
      "",
      "The factor c outside. If empty, it is the Capacity.",
      Bounds::non_negative());
    parameters.declare_coefficient(
      "Equation/Outer diffusion coefficient",
      "",
      "The coefficient nu outside. If empty, it is the Diffusion coefficient.",
      Bounds::positive());
    parameters.declare_choice(
      "Front/Side",
      "inside",
      "inside|outside|both",
      "Where u lives. The outside fills the box, which then needs walls all round.");
    offer_solution(parameters,
                   get_registry(),
                   {"Equation/Diffusion coefficient",
                    "Equation/Outer diffusion coefficient"});
  }

  void
  FrontField::setup(Parameters &parameters, Registry &registry)
  {
    Problem &problem       = registry.get_problem();
    equation               = {};
    const std::string side = parameters.get_text("Front/Side");
    if (side == "outside")
      problem.sides = {Side::outside};
    else if (side == "both")
      problem.sides = {Side::inside, Side::outside};

    // The entries for the inside and for the outside.
    const auto entries = [&](const std::string &inner,
                             const std::string &outer) {
      const std::string outside = outer_entry(parameters, inner, outer);
      if (side == "both")
        return std::pair(inner, outside);
      if (side == "inside")
        parameters.add_unused(outer,
                              "Front/Side",
                              "where Front/Side is inside");
      else if (outside != inner)
        parameters.add_unused(inner,
                              "Front/Side",
                              "where Front/Side is outside and " + outer +
                                " is given");
      return side == "inside" ? std::pair(inner, inner) :
                                std::pair(outside, outside);
    };
    const auto c  = entries("Equation/Capacity", "Equation/Outer capacity");
    const auto nu = entries("Equation/Diffusion coefficient",
                            "Equation/Outer diffusion coefficient");
    equation.form.capacities = {parameters.get_real(c.first),
                                parameters.get_real(c.second)};
    set_coefficients(parameters,
                     registry,
                     {{read_law(parameters, nu.first),
                       read_law(parameters, nu.second),
                       false}});

    bind_source(parameters, problem);

    const bool has_capacity = equation.form.capacities.inside > 0 ||
                              equation.form.capacities.outside > 0;
    u.past = has_capacity ? Field::Past::at_fixed_points : Field::Past::none;
    if (!has_capacity && problem.initial_value)
      parameters.add_mistake(
        "Initial value/Function expression",
        "at Capacity = 0 there is no initial value: u follows from the shape.");

    u.is_balanced = equation.form.capacities.inside > 0 &&
                    equation.form.capacities.outside > 0;
    front_fluxes = {};
    registry.add_state("fluxes from the inside", front_fluxes[0]);
    registry.add_state("fluxes from the outside", front_fluxes[1]);

    // At rest, interpolation is exact.
    if (!parameters.was_set("Finite element/History transfer"))
      problem.settings.finite_element.project_history = false;

    // The other side's share, which the boundaries' own columns leave out.
    if (problem.sides.size() == 2)
      registry.add_columns(
        [this](const Solution &solution, Statistics &statistics) {
          for (const auto &[id, flux] : all_fluxes(solution, Side::outside))
            if (!is_wall(id))
              statistics.emplace_back("Outer flux through boundary " +
                                        std::to_string(id + 1),
                                      flux[0]);
        });
  }

  void
  FrontField::derive_data(Parameters &parameters, Problem &problem)
  {
    problem.derive_boundary_values();
    for (auto &[id, condition] : problem.conditions)
      {
        const BatchFunction &g = condition.value_function;
        if (is_wall(id))
          continue;

        // Each step has its own curvature and speed. These serve to check the
        // input.
        if (g.depends_on_extras() ||
            condition.robin_coefficient.depends_on_extras())
          condition.extras =
            [h = problem.settings.mesh.cell_size](const BoundarySite &) {
              return std::array<double, 2>{{1 / h, 0}};
            };

        // Both sides must get the same value.
        if (condition.type == ConditionKind::dirichlet &&
            g.get_formula() != nullptr &&
            !g.is_free_of({Variable::nx, Variable::ny}))
          condition.use_inner_normal();
      }
    Transport::derive_data(parameters, problem);

    // Without capacity, the history only gives a nonlinear step its first
    // guess.
    if (equation.is_nonlinear())
      u.past = Field::Past::at_fixed_points;
  }

  BoundaryIntegrals
  FrontField::all_fluxes(Solution                  solution,
                         const std::optional<Side> side) const
  {
    const std::vector<double> &known =
      front_fluxes[side.value_or(get_problem().sides[0]) == Side::inside ? 0 :
                                                                           1];
    solution.is_solved             = solution.is_solved && !known.empty();
    BoundaryIntegrals       result = fluxes(solution, side);
    const BoundaryIntegrals of_terms =
      solution.is_solved ?
        boundary_residuals(
          get_registry(), solution, u, /*by_component=*/true, side) :
        BoundaryIntegrals();
    for (BoundaryId id = 0; id < known.size(); ++id)
      if (get_problem().motion_of(id).kind == BoundaryMotion::Kind::solved)
        result[id][0] = known[id] + (of_terms.empty() ? 0 : of_terms.at(id)[0]);
    return result;
  }

  BoundaryIntegrals
  FrontField::boundary_fluxes(const Solution &solution,
                              const Field & /*field*/) const
  {
    return all_fluxes(solution, {});
  }

} // namespace marscut::internal
