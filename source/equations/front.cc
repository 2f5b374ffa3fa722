#include <marscut/base/exceptions.h>
#include <marscut/equations/front.h>

#include "front_motion.h"
#include "materials.h"
#include "transport.h"

namespace marscut
{
  namespace
  {
    using internal::FrontLaw;
    using internal::FrontMotion;

    /** The shortest chord sets the step, so chords are kept this even. */
    constexpr double least_fraction_of_fronts = 0.4;

    /** The order is lowered if that spares a run more steps than this. */
    constexpr double most_explicit_steps = 1e5;

    /** The expression of a scalar formula, and else zero. */
    Expression
    expression_of(const BatchFunction &function)
    {
      return function.get_formula() != nullptr ?
               function.get_formula()->get_expressions()[0] :
               Expression();
    }
  } // namespace

  Front::Front()
    : Simulation(
        {"marscut-front",
         "Solves c du/dt - div(nu grad u) = f beside a front that moves by the flux, the value or the curvature.",
         false})
  {}

  void
  Front::declare_parameters(Parameters &parameters)
  {
    Simulation::declare_parameters(parameters);
    parameters.declare_numbered(
      "Boundary", [](Parameters &prm, const std::string &name) {
        prm.declare_formula(
          name + "/Value",
          "",
          "The condition's g, which may use the curvature kappa. nx, ny points out of the inside for dirichlet, and else out of the side where u lives. If empty, it is derived from the exact solution, or else is 0.",
          {"x", "y", "t", "nx", "ny", "kappa"});
        prm.declare_bool(
          name + "/Moves",
          "true",
          "Whether this boundary is a front. If not, it stays put.");
      });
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
    parameters.declare_formula(
      "Front/Speed",
      "flux",
      "The speed along the outward normal nx, ny. flux is what arrives at the front: -nu du/dn inside plus nu du/dn outside. kappa is the curvature, positive on a disk.",
      {"x", "y", "t", "nx", "ny", "kappa", "flux", "u"});
    internal::offer_solution(parameters,
                             {"Equation/Diffusion coefficient",
                              "Equation/Outer diffusion coefficient"});
  }

  void
  Front::parse_parameters(Parameters &parameters, Problem &problem)
  {
    Settings &settings           = problem.settings;
    problem.n_components         = 1;
    problem.flow                 = {std::make_shared<Formula>("0; 0"), "Rest"};
    problem.markers_have_history = true;
    settings.tracking.is_front   = true;

    // At rest, interpolation is exact.
    if (!parameters.was_set("Finite element/History transfer"))
      settings.finite_element.project_history = false;

    // A front has no volume to keep, and a boundary that stays put is rigid.
    problem.reconnection.keep_volume = false;
    problem.reconnection.may_merge =
      [this, alike = problem.reconnection.may_merge](const BoundaryId a,
                                                     const BoundaryId b) {
        return law->moves[a] && (is_wall(b) || law->moves[b]) && alike(a, b);
      };

    if (!parameters.was_set("Tracking/Least fraction"))
      settings.tracking.least_fraction = least_fraction_of_fronts;
    if (settings.time_stepping.exact_start)
      parameters.add_mistake(
        "Time stepping/Start",
        "the Exact solution does not say where the front is. Start from the initial value, which keeps the order too.");

    std::shared_ptr<Formula> formula = parameters.get_formula("Front/Speed");
    if (!formula || formula->n_components != 1)
      {
        parameters.add_mistake("Front/Speed", "One formula is needed.");
        formula = std::make_shared<Formula>("0");
      }
    const Expression speed = formula->get_expressions()[0];
    implicit_step.reset();
    law               = std::make_shared<FrontLaw>();
    law->speed        = {formula, "Front/Speed"};
    law->speed_slopes = std::make_shared<Formula>(std::vector<Expression>{
      speed.derivative(FrontLaw::kappa),
      speed.derivative(FrontLaw::flux),
      speed.derivative(FrontLaw::u),
      Expression(Variable::nx) * speed.derivative(Variable::ny) -
        Expression(Variable::ny) * speed.derivative(Variable::nx)});

    transport                     = std::make_shared<internal::Transport>();
    transport->form.ghost_penalty = settings.finite_element.ghost_penalty;
    parse_materials(parameters, problem);
    parse_conditions(parameters, problem);
  }

  void
  Front::parse_materials(Parameters &parameters, Problem &problem)
  {
    const std::string side = parameters.get_text("Front/Side");
    if (side == "outside")
      problem.sides = {Side::outside};
    else if (side == "both")
      problem.sides = {Side::inside, Side::outside};

    // The entries for the inside and for the outside.
    const auto entries = [&](const std::string &inner,
                             const std::string &outer) {
      const std::string outside =
        internal::outer_entry(parameters, inner, outer);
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
    transport->form.capacities = {parameters.get_real(c.first),
                                  parameters.get_real(c.second)};
    transport->set_coefficients({{internal::read_law(parameters, nu.first),
                                  internal::read_law(parameters, nu.second),
                                  false}});

    internal::bind_source(parameters, problem);
    if (problem.must_derive_source(parameters))
      {
        refuse_derived_source(parameters);
        problem.set_derived_source(transport->apply_to(
          problem, problem.exact_solution.get_formula()->get_expressions()));
      }
    transport->reaction.set_source(problem.source);

    // Without capacity, the history only gives a nonlinear step its first
    // guess.
    const bool has_capacity = transport->form.capacities.inside > 0 ||
                              transport->form.capacities.outside > 0;
    problem.fields_have_history =
      has_capacity || has_terms() || transport->is_nonlinear();
    if (!has_capacity && problem.initial_value)
      parameters.add_mistake(
        "Initial value/Function expression",
        "at Capacity = 0 there is no initial value: u follows from the shape.");
  }

  void
  Front::parse_conditions(Parameters &parameters, Problem &problem)
  {
    problem.derive_boundary_values();
    for (auto &[id, condition] : problem.conditions)
      {
        if (is_wall(id))
          continue;
        const std::string name = problem.subsection_of(id);

        const Expression g = expression_of(condition.value_function);
        law->moves.push_back(parameters.get_bool(name + "/Moves"));
        law->value_slopes.emplace_back();

        // Each level has its own curvature. This one serves to check the input.
        if (g.depends_on(FrontLaw::kappa))
          condition.curvature = [h = problem.settings.mesh.cell_size](
                                  const BoundarySite &) { return 1 / h; };
        if (condition.curvature && !law->moves[id])
          parameters.add_mistake(name + "/Value",
                                 "only a boundary that moves may use kappa.");

        if (condition.type != ConditionKind::dirichlet)
          {
            if (problem.sides.size() == 2 && law->moves[id] &&
                problem.initial_boundary.n_loops() > 0 &&
                problem.initial_boundary.curve_measures()[id].length > 0)
              parameters.add_mistake(
                name + "/Condition",
                "a front with u on both sides needs its value. Choose dirichlet.");
            continue;
          }
        law->value_slopes[id] =
          std::make_shared<Formula>(std::vector<Expression>{
            g.derivative(FrontLaw::kappa),
            Expression(Variable::nx) * g.derivative(Variable::x) +
              Expression(Variable::ny) * g.derivative(Variable::y)});

        // Both sides must get the same value.
        if (g.depends_on(Variable::nx) || g.depends_on(Variable::ny))
          condition.use_inner_normal();
      }
    transport->form.conditions = problem.conditions;
  }

  void
  Front::check_input(Parameters &parameters, const TimeLevel &level) const
  {
    try
      {
        transport->require_unique_solution(level);
      }
    catch (const RunError &error)
      {
        parameters.add_mistake("Equation/Capacity", error.what());
      }
  }

  void
  Front::run()
  {
    while (!is_at_end())
      {
        const TimeStep step = propose_step();
        implicit_step = step.is_implicit ? std::optional(step) : std::nullopt;

        // The markers move by their own history, and all else is at rest.
        const std::unique_ptr<FlowMap> identity = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*identity, step));
        transport->require_unique_solution(space.get_level());

        History    history;
        const auto find_past = [&] {
          history = carry_history(*identity, space);
          return transport->past_of(history, step, has_terms());
        };
        CellField solution =
          transport_on(space.get_level())
            .solve({space,
                    step.a[0] / step.size,
                    find_past,
                    get_problem().solver_settings,
                    [&](const LinearSystem &system) { observe(system); },
                    term_assembler(space, get_problem().solver)})
            .solution;
        const bool is_accepted =
          accept_step(step, space, std::move(history), std::move(solution));
        implicit_step.reset();
        if (is_accepted)
          output_results();
      }
  }

  internal::Transport
  Front::transport_on(const TimeLevel &level) const
  {
    internal::Transport                         result = *transport;
    std::function<double(const BoundarySite &)> curvature;
    for (auto &[id, condition] : result.form.conditions)
      if (condition.curvature)
        {
          if (!curvature)
            {
              const auto space =
                std::make_shared<internal::SplineSpace>(level.get_boundary(),
                                                        law->moves);
              curvature = [space,
                           kappa = internal::project_curvature(*space, level)](
                            const BoundarySite &site) {
                return space->value(kappa, site);
              };
            }
          condition.curvature = curvature;
        }
    return result;
  }

  CellField
  Front::complete_start(const ActiveSpace &space, CellField value) const
  {
    // A side without capacity has no initial value of its own.
    const BySide &c = transport->form.capacities;
    if (c.inside == 0 || c.outside == 0)
      {
        const CellField steady =
          transport_on(space.get_level())
            .solve_without_capacity(value,
                                    {space,
                                     0,
                                     {},
                                     get_problem().solver_settings,
                                     {},
                                     term_assembler(space,
                                                    get_problem().solver)});
        value = BySide(c.inside > 0, c.outside > 0) * value;
        value.add(1, BySide(c.inside == 0, c.outside == 0) * steady);
      }

    // A Speed that is not finite is a mistake in the input.
    marker_velocities(value);
    return value;
  }

  MarkerField::Values
  Front::marker_velocities(const CellField &solution) const
  {
    const FrontMotion motion(*law, transport->form_at(solution), solution);
    if (!implicit_step)
      return motion.velocities();
    return motion.implicit_velocities(
      MarkerField(solution.get_level().get_boundary(),
                  get_moved_markers().predicted_velocity(*implicit_step)),
      *implicit_step);
  }

  StabilityLimits
  Front::stability_limits(const CellField &solution) const
  {
    const TimeSteppingSettings &time = get_problem().settings.time_stepping;

    // Two fronts must not pass the Reconnect distance within one step.
    const double           h   = solution.get_level().least_cell_size();
    const double           gap = get_problem().reconnection.distance;
    FrontMotion::Stability stability =
      FrontMotion(*law, transport->form_at(solution), solution)
        .stability(time.order,
                   time.surface == SurfaceStepping::implicit_motion ?
                     StabilityLimits::none :
                     time.end_time / most_explicit_steps,
                   gap > 0 ? std::min(h, gap / 2) : h);

    // A starting value need not meet its conditions, and then has no true flux.
    if (get_last_step_rate() > 0 && stability.growth_rate * time.end_time > 1)
      warn_once(
        "unstable front",
        std::string("the front is unstable by nature") +
          (stability.feels_curvature ?
             ", and its curvature term does not damp the shortest waves. Check the sign of that term, or lower Tracking/Marker spacing." :
             ": it advances into the side that drives it, and has no curvature term. Ripples grow the faster the finer the mesh is, so the result does not converge. Let its Value or Speed depend on kappa."));
    transport->restrict_steps(solution, stability.limits);
    return stability.limits;
  }

  BoundaryIntegrals
  Front::boundary_fluxes(const CellField &solution, const bool is_solved) const
  {
    auto fluxes = transport_on(solution.get_level())
                    .form_at(solution)
                    .fluxes(solution, is_solved);
    if (is_solved)
      add_fluxes_of_terms(get_mesh(), solution, fluxes);
    return fluxes;
  }

  void
  Front::add_diagnostics(const CellField &solution,
                         Statistics      &statistics) const
  {
    // The other side's share, which the boundaries' own columns leave out.
    const TimeLevel &level = solution.get_level();
    if (level.get_sides().size() == 1)
      return;
    auto fluxes =
      transport_on(level).form_at(solution).fluxes(solution,
                                                   get_last_step_rate() > 0,
                                                   Side::outside);
    if (get_last_step_rate() > 0)
      add_fluxes_of_terms(get_mesh(), solution, fluxes, Side::outside);
    for (BoundaryId id = 0; id < level.get_boundary().n_boundary_ids(); ++id)
      statistics.emplace_back("Outer flux through boundary " +
                                std::to_string(id + 1),
                              fluxes[id][0]);
  }
} // namespace marscut
