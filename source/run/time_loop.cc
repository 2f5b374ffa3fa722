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

    /**
     * A velocity that moves the domain by this fraction of its size in the
     * whole run is as good as rest, and no error is relative to less.
     */
    constexpr double negligible_travel = 1e-4;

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
              "The solution is not finite near " +
              to_text(level.get_cut_grid().get_grid().corner(
                level.get_cells()[cell])) +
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
     * Fail a step that leaps from a wide gap to one so narrow that no bridge
     * may fit, so that a shorter one is tried.
     */
    void
    require_gradual_approach(const Reconnector::AdditionalData &data,
                             const Boundary                    &before,
                             const Boundary                    &after)
    {
      constexpr double least_share = 0.1;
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

    /** The norm of a displacement by the domain's size. */
    double
    size_of(const TimeLevel &level)
    {
      const Boundary &boundary = level.get_boundary();
      return std::sqrt(boundary.area() *
                       boundary.volume(level.get_coordinates()));
    }

    /** The scales of each field of a history that has this newest @p value. */
    std::vector<History::ErrorScales>
    error_scales(const Problem       &problem,
                 const TimeStep      &step,
                 const CellField     &value,
                 std::vector<double> &greatest_norms)
    {
      const Fields fields   = problem.fields.carried();
      const double size     = size_of(value.get_level());
      const double end_time = problem.settings.time_stepping.end_time;
      greatest_norms.resize(fields.get().size());

      std::vector<History::ErrorScales> all;
      for (const Fields::Field &field : fields.get())
        {
          History::ErrorScales &scales = all.emplace_back();
          scales.first_component       = field.first_component;
          scales.n_components          = field.n_components;
          scales.on_all_sides = field.role != Fields::Role::moves_domain;

          double &norm        = greatest_norms[all.size() - 1];
          norm                = std::max(norm, scales.norm(value));
          scales.value        = norm;
          scales.displacement = size;
          if (field.role == Fields::Role::moves_domain)
            {
              scales.value =
                std::max(norm, negligible_travel * size / end_time);
              scales.displacement = std::min(size, scales.value * end_time);
              scales.persistence  = 1 / (1 + step.size / problem.memory_time);
            }
        }
      return all;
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
                     " steps. Raise Time stepping/Tolerance.");

    current->reconnect();
    current->check_eulerian_steps();
    const StepControl::Plan plan =
      state.control.propose(stability_limits(state.solution));
    current->open_step = plan.time;
    current->pass_on_remarks();
    state.history.set_estimate_errors(state.control.needs_sharp_estimates());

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
        get_history().displacement(step));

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
    const auto move = [&](std::vector<Point>              &points,
                          const std::vector<BoundarySite> &sites) {
      const std::vector<Point> unmoved = points;
      if (displacement)
        for (std::size_t p = 0; p < points.size(); ++p)
          points[p] += displacement->value(sites[p]);
      else
        flow_map.move_markers(points);
      move_driven_points(*current, step, sites, unmoved, points);
    };
    const auto [boundary, origins] =
      Tracker(settings.tracking).track(before, move);
    if (get_problem().reconnection.distance > 0)
      require_gradual_approach(get_problem().reconnection, before, boundary);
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
                                       settings.finite_element.degree);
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
  Simulation::accept_step(const TimeStep     &step,
                          const ActiveSpace  &space,
                          History             history,
                          CellField           solution,
                          std::vector<Budget> budgets)
  {
    const PhaseTimer::Scope scope("norms");
    internal::State        &state = *current->state;
    require_finite_solution(solution);

    // A rejected step counts too: the first steps from a state of rest look
    // alike at any length, and would never be accepted otherwise.
    CellField value = get_problem().fields.carried_part(solution);
    const std::vector<History::ErrorScales> scales =
      error_scales(get_problem(), step, value, state.greatest_norms);

    MarkerField::Values velocities;
    if (get_problem().markers_have_history)
      velocities = marker_velocities(solution);

    const auto estimate = [&](const unsigned int order) {
      const TimeStep trial = history.make_step(step.time, order);
      // Where a field moves the domain, its history covers the markers too.
      const bool markers_count = get_problem().markers_have_history &&
                                 (!get_problem().fields_have_history ||
                                  get_problem().fields.velocity() == nullptr);
      const double marker_error =
        markers_count ? current->moved_markers.local_error(trial, velocities) *
                          std::sqrt(space.get_level().get_boundary().volume(
                            space.get_level().get_coordinates())) /
                          scales[0].displacement :
                        0;
      if (!get_problem().fields_have_history)
        return marker_error;

      // Shorter steps cannot undercut the error of carrying the history, so
      // that is added to the tolerance.
      const double tolerance = state.control.get_tolerance();
      double       error     = marker_error;
      for (const History::ErrorScales &field : scales)
        {
          const double allowed =
            field.value *
            (tolerance > 0 ? tolerance : StepControl::automatic_tolerance);
          const double noise =
            2 * history.get_transfer_error(field.first_component,
                                           field.n_components);
          error = std::max(error,
                           (noise > 0 ? allowed / (allowed + noise) : 1) *
                             history.local_error(trial, value, field));
        }
      return error;
    };
    const bool is_accurate = state.control.judge(step.order, estimate);
    current->open_step.reset();
    current->pass_on_remarks();
    if (!is_accurate)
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
    state.advance(std::move(history), std::move(solution));
    current->norm_scales.clear();
    for (const History::ErrorScales &field : scales)
      current->norm_scales.push_back(field.value);
    current->solved_step = {step, std::move(budgets)};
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
