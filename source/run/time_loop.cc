#include <marscut/base/exceptions.h>
#include <marscut/characteristics/displacement_map.h>
#include <marscut/characteristics/given_flow_map.h>
#include <marscut/geometry/proximity.h>
#include <marscut/input/limits.h>

#include "run.h"

// The parts of which an equation builds its time loop.

namespace marscut
{
  namespace
  {
    /** The error of tracing a given flow, relative to the domain's size. */
    constexpr double tracing_tolerance = 1e-7;

    void
    require_finite_solution(const CellField &solution)
    {
      const TimeLevel &level = solution.get_level();
      level.get_communicator().all_or_none([&] {
        // Beyond this, squares overflow.
        const auto is_wild = [](const double value) {
          return !(std::abs(value) < 1e150);
        };
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          if (std::any_of(solution.block(cell),
                          solution.block(cell + 1),
                          is_wild))
            throw RunError(
              "The solution is not finite near " + to_text(level.corner(cell)) +
              ". Check the data for growth without bound, or shorten Time stepping/Time step.");
      });
    }

    GivenFlowMap
    map_of(const BatchFunction &velocity,
           const Boundary      &boundary,
           const internal::Run &run,
           const TimeStep      &step)
    {
      const double tolerance = run.problem.settings.time_stepping.tolerance;
      return {velocity,
              run.state->control.get_sequence().get_time(),
              step.time,
              boundary,
              run.communicator,
              tolerance > 0 ? std::min(tolerance, tracing_tolerance) :
                              tracing_tolerance};
    }

    /** Move the @p points whose boundary has a velocity of its own. */
    void
    move_driven_points(const internal::Run             &run,
                       const TimeStep                  &step,
                       const std::vector<BoundarySite> &sites,
                       const std::vector<Point>        &unmoved,
                       std::vector<Point>              &points)
    {
      const Boundary &boundary = run.state->solution.get_level().get_boundary();
      std::map<unsigned int, std::vector<std::size_t>> driven_by_loop;
      for (std::size_t p = 0; p < sites.size(); ++p)
        if (run.problem.loop_velocities.count(
              boundary.boundary_id(sites[p].loop, sites[p].segment)) > 0)
          driven_by_loop[sites[p].loop].push_back(p);

      for (const auto &[id, velocity] : run.problem.loop_velocities)
        for (const auto &[loop, driven] : driven_by_loop)
          {
            std::vector<std::size_t> numbers;
            std::vector<Point>       own;
            for (const std::size_t p : driven)
              if (boundary.boundary_id(loop, sites[p].segment) == id)
                {
                  numbers.push_back(p);
                  own.push_back(unmoved[p]);
                }
            if (own.empty())
              continue;
            map_of(velocity, boundary.subset({loop}), run, step)
              .move_markers(own);
            for (std::size_t i = 0; i < own.size(); ++i)
              points[numbers[i]] = own[i];
          }
    }

    /**
     * The markers' errors do not show what happens at contact points, as where
     * a body passes a wall. The volume does, so its drift bounds the next step.
     */
    double
    step_for_contact_points(const internal::State &state, const double accuracy)
    {
      constexpr double share_per_step = 0.01;
      constexpr double least_factor   = 0.5;

      const double change = std::abs(state.watchdog.drift_change);
      if (change == 0 || !state.control.is_adaptive() ||
          state.solution.get_level().get_boundary().contact_points().empty())
        return StabilityLimits::none;
      return state.control.get_sequence().get_last_step() *
             std::max(least_factor,
                      std::sqrt(share_per_step * accuracy / change));
    }

    /**
     * Fail a step that leaps from a wide gap to one so narrow that no bridge
     * may fit, so that a shorter one is tried. A gap may also appear without
     * that much @p travel, as the sides of a wedge turn to face each other.
     */
    void
    require_gradual_approach(const Reconnector::AdditionalData &data,
                             const Boundary                    &before,
                             const Boundary                    &after,
                             const double                       travel)
    {
      constexpr double least_share = 0.1;
      if (2 * travel < (1 - least_share) * data.distance)
        return;
      for (const Side side : {Side::inside, Side::outside})
        if (const auto gap =
              find_gap(after, least_share * data.distance, side, data.box);
            gap &&
            data.may_merge(std::min(gap->ids[0], gap->ids[1]),
                           std::max(gap->ids[0], gap->ids[1])) &&
            !find_gap(before, data.distance, side, data.box))
          throw RunError(
            "Boundaries all but touch at " + to_text(gap->place) +
            " within one step. Shorten Time stepping/Time step, or raise Tracking/Reconnect distance.");
    }

  } // namespace

  bool
  Simulation::is_at_end() const
  {
    return current->state->control.get_sequence().is_at_end() ||
           current->signal != 0;
  }

  TimeStep
  Simulation::propose_step()
  {
    internal::State &state = *current->state;
    if (state.n_solved + state.control.get_progress().n_rejected >=
        Limits::steps)
      throw RunError("The run has reached the limit of " +
                     std::to_string(Limits::steps) +
                     " steps. Raise the Accuracy, or Time stepping/Tolerance.");

    current->reconnect();
    current->check_eulerian_steps();
    current->limits = stability_limits(state.solution);
    current->limits.restrict_to(
      step_for_contact_points(state, get_problem().settings.accuracy),
      "the limit of the volume's drift");
    current->speed               = current->step_judge->typical_speed(state);
    const StepControl::Plan plan = state.control.propose(
      current->step_judge->outlook(state, current->limits, current->speed));
    current->open_step = plan.time;
    current->pass_on_remarks();
    if (!state.control.is_adaptive())
      if (const auto pulse =
            current->step_judge->find_missed_pulse(state, plan.time))
        warn_once(
          "pulse",
          "the data peak near t = " + to_text(*pulse) +
            ", unseen between two steps. Shorten Time stepping/Time step, or set it to auto.");

    const bool is_raised = plan.order > state.history_data.order &&
                           plan.order == state.markers.get_entries().size();
    TimeStep step    = is_raised ? state.markers.make_step(plan.time) :
                                   state.history.make_step(plan.time, plan.order);
    step.is_implicit = plan.is_implicit;
    return step;
  }

  bool
  Simulation::is_eulerian() const
  {
    return current->state->is_eulerian;
  }

  std::unique_ptr<FlowMap>
  Simulation::make_flow_map(const TimeStep &step) const
  {
    const PhaseTimer::Scope scope("tracking");
    if (is_eulerian())
      return std::make_unique<DisplacementMap>(
        CellField(current->state->solution.get_shared_level(), 2));
    if (!get_problem().flow)
      return std::make_unique<DisplacementMap>(
        get_history().displacement(step), get_problem().settings.tracking.box);

    return std::make_unique<GivenFlowMap>(
      map_of(get_problem().flow,
             current->state->solution.get_level().get_boundary(),
             *current,
             step));
  }

  std::shared_ptr<const TimeLevel>
  Simulation::move_domain(const FlowMap &flow_map, const TimeStep &step)
  {
    const PhaseTimer::Scope scope("tracking");
    const Settings         &settings = get_problem().settings;
    const internal::State  &state    = *current->state;
    const Boundary         &before = state.solution.get_level().get_boundary();
    if (is_eulerian())
      {
        current->moved_markers = state.markers;
        return std::make_shared<TimeLevel>(state.solution.get_level(),
                                           step.time);
      }

    std::optional<MarkerField> displacement;
    if (get_problem().markers_have_history)
      displacement.emplace(before, state.markers.displacement(step));
    // Waves count as motion: with too little mass, those in slivers would
    // outrun their stable step.
    const TimeLevel &level  = state.solution.get_level();
    const double     k      = settings.finite_element.degree;
    double           travel = step.size * std::max(current->speed,
                                         2 * level.least_cell_size() / (k * k) /
                                           current->limits.wave_step);
    const auto       move   = [&](std::vector<Point>              &points,
                          const std::vector<BoundarySite> &sites) {
      const std::vector<Point> unmoved = points;
      if (displacement)
        for (std::size_t p = 0; p < points.size(); ++p)
          points[p] += displacement->value(sites[p]);
      else
        flow_map.move_markers(points);
      move_driven_points(*current, step, sites, unmoved, points);
      for (std::size_t p = 0; p < points.size(); ++p)
        travel = std::max(travel, points[p].distance(unmoved[p]));
    };
    const auto [boundary, origins] =
      Tracker(settings.tracking).track(before, move);
    if (get_problem().reconnection.distance > 0)
      require_gradual_approach(get_problem().reconnection,
                               before,
                               boundary,
                               travel);
    if (displacement)
      current->moved_markers =
        state.markers.carry(before, origins, *displacement);

    if (boundary.area() > 4. * Limits::domain_cells * settings.mesh.cell_size *
                            settings.mesh.cell_size)
      throw RunError("The domain around " + to_text(boundary.centroid()) +
                     " has grown past the limit of " +
                     std::to_string(4 * Limits::domain_cells) +
                     " cells. Raise Mesh/Cell size.");
    return std::make_shared<TimeLevel>(*current->mesh,
                                       boundary,
                                       step.time,
                                       settings.finite_element.degree,
                                       travel);
  }

  History
  Simulation::carry_history(const FlowMap     &flow_map,
                            const ActiveSpace &space) const
  {
    if (!get_problem().fields_have_history)
      return get_history().carry_times(space.get_shared_level());
    return is_eulerian() ?
             get_history().carry_in_place(space.get_shared_level()) :
             get_history().carry(flow_map, space);
  }

  const MarkerHistory &
  Simulation::get_moved_markers() const
  {
    return current->moved_markers;
  }

  void
  Simulation::observe(const LinearSystem &system) const
  {
    if (!user_data->system_observer)
      return;
    const PhaseTimer::Scope scope("observer");
    user_data->system_observer(system);
  }

  bool
  Simulation::accept_step(const TimeStep    &step,
                          const ActiveSpace &space,
                          History            history,
                          CellField          solution)
  {
    const PhaseTimer::Scope scope("norms");
    internal::State        &state = *current->state;
    require_finite_solution(solution);

    CellField           value = get_problem().fields.carried_part(solution);
    MarkerField::Values velocities;
    if (get_problem().markers_have_history)
      velocities = marker_velocities(solution);

    internal::StepJudge::Findings findings =
      current->step_judge->examine(state.gauges,
                                   step,
                                   value,
                                   history,
                                   velocities,
                                   current->moved_markers,
                                   current->limits);
    const StepControl::Verdict verdict =
      state.control.judge(step.order, findings.errors);
    current->open_step.reset();
    if (verdict == StepControl::Verdict::reject)
      return false;

    ++state.n_solved;
    state.last_step_rate = step.a[0] / step.size;
    state.most_unknowns =
      std::max<std::uint64_t>(state.most_unknowns,
                              space.get_layout().n_global());
    if (get_problem().markers_have_history)
      {
        current->moved_markers.push(step, std::move(velocities));
        state.markers = std::move(current->moved_markers);
      }
    history.push(step, std::move(value));
    if (verdict == StepControl::Verdict::accept_and_restart)
      {
        history.forget();
        state.markers.forget();
      }
    state.history  = std::move(history);
    state.solution = std::move(solution);
    state.gauges   = std::move(findings.gauges);

    current->solved_step = {step, std::move(findings.changes)};
    return true;
  }

  void
  Simulation::output_results()
  {
    current->record();
  }

  void
  Simulation::warn_once(const std::string &topic, const std::string &text) const
  {
    current->warn_once(topic, text);
  }
} // namespace marscut
