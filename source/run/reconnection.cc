#include <marscut/base/exceptions.h>
#include <marscut/space/field_evaluator.h>

#include "conservation.h"
#include "run.h"

// How a Run goes on after its boundary has changed its topology.

namespace marscut::internal
{
  namespace
  {
    using Event = Reconnector::Event;

    /** The distance, in cells, that acts at outlets if none is given. */
    constexpr double outlet_distance = 0.1;

    /** A body that can shrink has gone at this share of the mesh's reach. */
    constexpr double last_share = 0.01;

    /** The polynomials of the @p old field, continued to a new @p space. */
    CellField
    continue_field(const CellField                  &old,
                   const ActiveSpace                &space,
                   const Projection::AdditionalData &data)
    {
      const auto sample = [&](const PointCloud &points, const Side side) {
        return FieldEvaluator(old, side).evaluate(points);
      };
      return Projection::interpolate_by_side(space, sample, data);
    }

    /**
     * The size of what the mesh no longer resolves: a cell, unless the user has
     * started with something thinner, inside or outside.
     */
    double
    mesh_reach(const Problem &problem)
    {
      const Boundary &initial = problem.initial_boundary;
      const Box      &box     = problem.settings.tracking.box;
      const auto      sides   = box.upper - box.lower;

      double reach = problem.settings.mesh.cell_size;
      for (const Spline &loop : initial.get_loops())
        reach = std::min(reach, std::abs(loop.area()) / loop.length());
      if (const double length = initial.length(); length > 0)
        reach =
          std::min(reach,
                   std::abs(sides[0] * sides[1] - initial.area()) / length);
      return reach;
    }

    bool
    can_shrink(const Problem &problem)
    {
      return !problem.is_incompressible || problem.may_dilate;
    }

    /** Problem::reconnection, with what follows from the other entries. */
    Reconnector::AdditionalData
    reconnector_data(const Problem &problem, const double time)
    {
      Reconnector::AdditionalData data = problem.reconnection;
      data.acts_everywhere             = data.distance > 0;
      if (!data.acts_everywhere)
        data.distance = outlet_distance * problem.settings.mesh.cell_size;
      data.least_size =
        (can_shrink(problem) ? last_share : 1) * mesh_reach(problem);
      data.is_outlet = [&problem, time](const unsigned int wall,
                                        const Point       &point) {
        return problem.is_outlet(wall, point, time);
      };
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        data.pins[wall] =
          problem.settings.walls[wall].condition == ConditionKind::dirichlet;
      return data;
    }

    /** Whether a @p boundary leaves one of the @p sides of a solution empty. */
    bool
    leaves_nothing(const Boundary &boundary, const std::vector<Side> &sides)
    {
      return boundary.n_loops() == 0 ||
             (sides.back() == Side::outside && boundary.length() == 0);
    }

    /** The sentences on an @p event, in a domain of the given @p volume. */
    std::string
    tell_of(const Event &event, const double time, const double volume)
    {
      const std::string share = to_text(std::abs(event.volume_change) / volume);
      return "At t = " + to_text(time) + ", " + event.describe() +
             (event.kind == Event::Kind::outflow ?
                ". That was " + share +
                  " of the volume, and counts as outflow." :
                ". That moved " + share + " of the volume, and changed it by " +
                  to_text(event.volume_error / volume) + ".");
    }
  } // namespace

  void
  Run::reconnect()
  {
    if (!problem.settings.tracking.adjust_markers || problem.domain_is_at_rest)
      return;
    const PhaseTimer::Scope scope("tracking");
    const CellField        &before = state->history.get_entries()[0].value;
    const double            time   = before.get_level().get_time();
    const double            volume = before.get_level().get_boundary().volume(
      problem.settings.mesh.coordinates);
    const auto [boundary, events, postponed] =
      Reconnector(reconnector_data(problem, time))
        .reconnect(before.get_level().get_boundary());
    if (events.empty())
      return;

    double outflow = 0;
    for (const Event &event : events)
      if (event.kind == Event::Kind::outflow)
        outflow -= event.volume_change;
    if (leaves_nothing(boundary, problem.sides))
      {
        if (!can_shrink(problem) && outflow == 0)
          throw RunError(
            "All that is left of the fluid is thinner than the reconnect distance, at " +
            to_text(events.back().place) +
            ". Lower that distance, or Mesh/Cell size.");
        throw LastBodyGone{"At t = " + to_text(time) + ", " +
                           events.back().describe() + "."};
      }

    const ActiveSpace space(
      *mesh,
      std::make_shared<TimeLevel>(
        *mesh, boundary, time, problem.settings.finite_element.degree));
    CellField value =
      continue_field(before, space, state->history_data.projection);
    if (problem.reconnection.keep_volume)
      restore_integrals(before, problem.fields.carried(), outflow != 0, value);

    // No point has a past on the new domain, so the scheme starts again.
    state->solution       = simulation.complete_start(space, std::move(value));
    state->last_step_rate = 0;
    restart_history();

    solved_step.reset();
    state->watchdog.volumes.clear();
    state->watchdog.integrals.clear();
    state->watchdog.set_outflow(state->watchdog.outflow.expected[0] + outflow);
    book();
    measure(/*is_interpolated=*/true);
    watch();

    for (const Event &event : events)
      if (event.kind != Event::Kind::rounding)
        recorder->results.note_event(
          tell_of(event, time, volume) +
          " Bodies: " + std::to_string(boundary.bodies().size()) + ".");
  }
} // namespace marscut::internal
