#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>

#include "front_geometry.h"
#include "front_law.h"

namespace marscut::internal
{
  namespace
  {
    /** Markers that crowd would cap the step, so chords are kept this even. */
    constexpr double least_fraction_of_fronts = 0.4;

    /** The share of a chord that a step may close, of a cell that it may cross,
     * and of a radian by which it may turn the phase of a wave. */
    constexpr double greatest_advance = 0.5;
  } // namespace

  FrontLaw::FrontLaw(FrontField &field)
    : field(field)
  {}

  void
  FrontLaw::declare_parameters(Parameters &parameters)
  {
    parameters.declare_numbered(
      "Boundary", [](Parameters &prm, const std::string &name) {
        prm.declare_formula(
          name + "/Value",
          "",
          "The condition's g, which may use the curvature kappa and the front's speed. nx, ny points out of the inside for dirichlet, and else out of the side where u lives. If empty, it is derived from the exact solution, or else is 0.",
          {"x", "y", "t", "nx", "ny", "kappa", "speed"});
        prm.declare_formula(
          name + "/Robin coefficient",
          "1",
          "The alpha of a Robin condition, which may use kappa and speed too.",
          {"x", "y", "t", "nx", "ny", "kappa", "speed"});
        prm.declare_bool(
          name + "/Moves",
          "true",
          "Whether this boundary is a front. If not, it stays put.");
      });
    parameters.declare_formula(
      "Front/Speed",
      "flux",
      "The speed along the outward normal nx, ny. flux is what arrives at the front: -nu du/dn inside plus nu du/dn outside. kappa is the curvature, positive on a disk.",
      {"x", "y", "t", "nx", "ny", "kappa", "flux", "u"});
    get_registry().offer_fields(parameters, "Front/Speed", true);
  }

  void
  FrontLaw::setup(Parameters &parameters, Registry &registry)
  {
    Problem  &problem              = registry.get_problem();
    Settings &settings             = problem.settings;
    settings.tracking.is_front     = true;
    settings.time_stepping.surface = SurfaceStepping::implicit_motion;
    if (!parameters.was_set("Tracking/Least fraction"))
      settings.tracking.least_fraction = least_fraction_of_fronts;

    problem.motion = {BoundaryMotion::Kind::solved};
    for (const auto &[id, condition] : problem.conditions)
      if (!is_wall(id) &&
          !parameters.get_bool(problem.subsection_of(id) + "/Moves"))
        problem.motions[id] = {BoundaryMotion::Kind::at_rest};

    // A front has no volume to keep, and a boundary that stays put is rigid.
    problem.reconnection.keep_volume = false;
    problem.reconnection.may_merge =
      [this, alike = problem.reconnection.may_merge](const BoundaryId a,
                                                     const BoundaryId b) {
        return formulas.is_front(a) && (is_wall(b) || formulas.is_front(b)) &&
               alike(a, b);
      };

    registry.add_terms_to(field.u.name, /*are_in_source=*/true);
    if (const std::shared_ptr<Formula> law =
          parameters.get_formula("Front/Speed"))
      registry.add_formulas(parameters, field.u, law->get_expressions());
    registry.add_state("longest step of the front",
                       longest_step = {StabilityLimits::none});
    registry.add_state("growth of the front's waves", growth = {0});
  }

  void
  FrontLaw::derive_data(Parameters &parameters, Problem &problem)
  {
    BoundaryConditions of_fronts;
    for (const auto &[id, condition] : problem.conditions)
      {
        if (is_wall(id))
          continue;
        const std::string name = problem.subsection_of(id);
        if (problem.motion_of(id).kind == BoundaryMotion::Kind::solved)
          of_fronts[id] = condition;
        else if (condition.extras)
          parameters.add_mistake(
            name + (condition.value_function.depends_on_extras() ?
                      "/Value" :
                      "/Robin coefficient"),
            "only a boundary that moves may use kappa or speed.");
        if (of_fronts.count(id) > 0 &&
            condition.type != ConditionKind::dirichlet &&
            problem.sides.size() == 2 &&
            problem.initial_boundary.n_loops() > 0 &&
            problem.initial_boundary.curve_measures()[id].length > 0)
          parameters.add_mistake(
            name + "/Condition",
            "a front with u on both sides needs its value. Choose dirichlet.");
      }

    std::shared_ptr<Formula> law = parameters.get_formula("Front/Speed");
    if (!law || law->n_components != 1)
      {
        parameters.add_mistake("Front/Speed", "One formula is needed.");
        law = std::make_shared<Formula>("0");
      }
    formulas = {{law, "Front/Speed"}, of_fronts};
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      {
        const std::string name        = boundary_name(wall_id(wall));
        formulas.contact_angles[wall] = dealii::numbers::PI_2;
        if (formulas.feels_curvature &&
            parameters.was_set(name + "/Contact angle"))
          {
            const auto angle =
              problem.settings.walls[wall].contact_law.get_constant();
            if (!angle)
              parameters.add_mistake(name + "/Contact angle",
                                     "for a front it is one number.");
            formulas.contact_angles[wall] =
              angle.value_or(dealii::numbers::PI_2);
          }
        else
          parameters.add_unused(name + "/Contact angle",
                                "Front/Speed",
                                "unless the front's Speed or Value uses kappa");
      }

    // The history gives a guess of each side's flux, and for Newton's method.
    if (problem.sides.size() == 2 || !formulas.is_linear)
      field.u.past = Field::Past::at_fixed_points;
  }

  void
  FrontLaw::assemble(const Step &step, Assembler &assembler) const
  {
    auto *const system = dynamic_cast<TransportSystem *>(&assembler);
    if (system == nullptr)
      return;
    const CellField         guess = step[field.u];
    const PhaseTimer::Scope scope("tracking");
    const auto              motion = std::make_shared<FrontMotion>(
      formulas,
      field.equation.form,
      FormulaState(guess,
                   get_registry()
                     .state_of(get_registry().group_of(field.u), step)
                     .fields));
    const BySide &capacities = field.equation.form.capacities;
    if (step.has_motion())
      motion->predict(step);
    else if (capacities.inside > 0 || capacities.outside > 0)
      motion->decouple();
    system->set_coupling(field.u, solved = motion);
  }

  void
  FrontLaw::add_marker_velocities(const Solution      &solution,
                                  MarkerField::Values &velocities)
  {
    const PhaseTimer::Scope      scope("tracking");
    std::shared_ptr<FrontMotion> motion = std::move(solved);
    if (solution.step == nullptr)
      {
        const FormulaState u(solution[field.u],
                             get_registry()
                               .state_of(get_registry().group_of(field.u),
                                         solution)
                               .fields);
        motion =
          std::make_shared<FrontMotion>(formulas, field.form_at(solution), u);
        motion->solve_for_speed();
      }
    const MarkerField::Values own = motion->velocities();
    std::transform(own.begin(),
                   own.end(),
                   velocities.begin(),
                   velocities.begin(),
                   std::plus<>());
    for (const Side side : get_problem().sides)
      field.front_fluxes[side == Side::inside ? 0 : 1] =
        motion->total_fluxes(side);

    // The history reaches only so far beyond the front, and two fronts must not
    // pass the Reconnect distance within one step.
    const TimeLevel &level = solution.get_level();
    const double     gap   = get_problem().reconnection.distance;

    const FrontMotion::Rates rates = motion->find_rates();
    longest_step[0] =
      std::min(StabilityLimits::none,
               greatest_advance /
                 std::max({rates.crossing,
                           gap > 0 ? 2 * rates.speed / gap : 0,
                           rates.oscillation,
                           greatest_closing_rate(level.get_boundary(), own)}));
    if (solution.step != nullptr)
      growth[0] += solution.step->size * rates.growth;
  }

  void
  FrontLaw::limit_step(const Solution & /*solution*/,
                       StabilityLimits &limits) const
  {
    StabilityLimits own;
    own.name = "the limit of the front's advance";
    own.implicit_steps.fill(longest_step[0]);
    limits.set_surface_limits(own);

    if (growth[0] > 1)
      get_registry().warn_once(
        "unstable front",
        std::string("the front is unstable by nature") +
          (formulas.feels_curvature ?
             ", and its curvature term does not damp the shortest waves. Check the sign of that term, or lower Tracking/Marker spacing." :
             ": it advances into the side that drives it, and has no curvature term. Ripples grow the faster the finer the mesh is, so the result does not converge. Let its Value or Speed depend on kappa."));
  }
} // namespace marscut::internal
