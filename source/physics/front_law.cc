#include <marscut/base/exceptions.h>

#include "front_law.h"

namespace marscut::internal
{
  namespace
  {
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

  FrontLaw::FrontLaw(const FrontField &field)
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
          "The condition's g, which may use the curvature kappa. nx, ny points out of the inside for dirichlet, and else out of the side where u lives. If empty, it is derived from the exact solution, or else is 0.",
          {"x", "y", "t", "nx", "ny", "kappa"});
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
  }

  void
  FrontLaw::setup(Parameters &parameters, Registry &registry)
  {
    Problem  &problem          = registry.get_problem();
    Settings &settings         = problem.settings;
    settings.tracking.is_front = true;
    formulas                   = {};
    problem.motion             = {BoundaryMotion::Kind::solved};
    for (const auto &[id, condition] : problem.conditions)
      if (!is_wall(id))
        {
          formulas.moves.push_back(
            parameters.get_bool(problem.subsection_of(id) + "/Moves"));
          if (!formulas.moves[id])
            problem.motions[id] = {BoundaryMotion::Kind::at_rest};
        }

    // A front has no volume to keep, and a boundary that stays put is rigid.
    problem.reconnection.keep_volume = false;
    problem.reconnection.may_merge =
      [this, alike = problem.reconnection.may_merge](const BoundaryId a,
                                                     const BoundaryId b) {
        return formulas.moves[a] && (is_wall(b) || formulas.moves[b]) &&
               alike(a, b);
      };

    if (!parameters.was_set("Tracking/Least fraction"))
      settings.tracking.least_fraction = least_fraction_of_fronts;
    std::shared_ptr<Formula> formula = parameters.get_formula("Front/Speed");
    if (!formula || formula->n_components != 1)
      {
        parameters.add_mistake("Front/Speed", "One formula is needed.");
        formula = std::make_shared<Formula>("0");
      }
    const Expression speed = formula->get_expressions()[0];

    formulas.speed        = {formula, "Front/Speed"};
    formulas.speed_slopes = std::make_shared<Formula>(std::vector<Expression>{
      speed.derivative(FrontFormulas::kappa),
      speed.derivative(FrontFormulas::flux),
      speed.derivative(FrontFormulas::u),
      Expression(Variable::nx) * speed.derivative(Variable::ny) -
        Expression(Variable::ny) * speed.derivative(Variable::nx)});
  }

  void
  FrontLaw::derive_data(Parameters &parameters, Problem &problem)
  {
    for (const auto &[id, condition] : problem.conditions)
      {
        if (is_wall(id))
          continue;
        const std::string name = problem.subsection_of(id);
        const Expression  g    = expression_of(condition.value_function);
        if (condition.curvature && !formulas.moves[id])
          parameters.add_mistake(name + "/Value",
                                 "only a boundary that moves may use kappa.");

        formulas.value_slopes.emplace_back();
        if (condition.type == ConditionKind::dirichlet)
          formulas.value_slopes[id] =
            std::make_shared<Formula>(std::vector<Expression>{
              g.derivative(FrontFormulas::kappa),
              Expression(Variable::nx) * g.derivative(Variable::x) +
                Expression(Variable::ny) * g.derivative(Variable::y)});
        else if (problem.sides.size() == 2 && formulas.moves[id] &&
                 problem.initial_boundary.n_loops() > 0 &&
                 problem.initial_boundary.curve_measures()[id].length > 0)
          parameters.add_mistake(
            name + "/Condition",
            "a front with u on both sides needs its value. Choose dirichlet.");
      }
  }

  void
  FrontLaw::add_marker_velocities(const Solution      &solution,
                                  MarkerField::Values &velocities) const
  {
    const FrontMotion         motion = field.motion(formulas, solution);
    const MarkerField::Values own =
      solution.step == nullptr || !solution.step->is_implicit ?
        motion.velocities() :
        motion.implicit_velocities(
          MarkerField(solution.get_level().get_boundary(),
                      solution.markers->predicted_velocity(*solution.step)),
          *solution.step);
    std::transform(own.begin(),
                   own.end(),
                   velocities.begin(),
                   velocities.begin(),
                   std::plus<>());
  }

  void
  FrontLaw::limit_step(const Solution &solution, StabilityLimits &limits) const
  {
    const TimeSteppingSettings &time = get_problem().settings.time_stepping;

    // Two fronts must not pass the Reconnect distance within one step.
    const double                 h   = solution.get_level().least_cell_size();
    const double                 gap = get_problem().reconnection.distance;
    const FrontMotion::Stability stability =
      field.motion(formulas, solution)
        .stability(time.order,
                   time.surface == SurfaceStepping::implicit_motion ?
                     StabilityLimits::none :
                     time.end_time / most_explicit_steps,
                   gap > 0 ? std::min(h, gap / 2) : h);

    // A starting value need not meet its conditions, and then has no true flux.
    if (solution.rate > 0 && stability.growth_rate * time.end_time > 1)
      get_registry().warn_once(
        "unstable front",
        std::string("the front is unstable by nature") +
          (stability.feels_curvature ?
             ", and its curvature term does not damp the shortest waves. Check the sign of that term, or lower Tracking/Marker spacing." :
             ": it advances into the side that drives it, and has no curvature term. Ripples grow the faster the finer the mesh is, so the result does not converge. Let its Value or Speed depend on kappa."));
    limits.set_surface_limits(stability.limits);
  }
} // namespace marscut::internal
