#include <marscut/base/exceptions.h>
#include <marscut/postprocess/norms.h>
#include <marscut/space/field_evaluator.h>
#include <marscut/space/integrals.h>

#include "run.h"

// How a Run goes on after its boundary has changed its topology.

namespace marscut::internal
{
  namespace
  {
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

    /** For each region of a @p level, whether one of the @p events changed it.
     */
    std::vector<bool>
    find_changed_regions(const TimeLevel                       &level,
                         const std::vector<Reconnector::Event> &events)
    {
      // The ends of a broken neck lie around its place.
      constexpr unsigned int n_directions = 8;
      constexpr double       reach        = 2;

      const NonMatching::CellParts &parts =
        level.get_parts(level.get_sides()[0]);
      std::vector<bool> is_changed(level.n_regions());
      for (const Reconnector::Event &event : events)
        for (unsigned int i = 0; i < n_directions; ++i)
          {
            const double angle = 2 * dealii::numbers::PI * i / n_directions;
            const Point  point =
              event.place + reach * level.cell_size() *
                              Point(std::cos(angle), std::sin(angle));
            is_changed[parts.region(parts.locate(point))] = true;
          }
      return is_changed;
    }

    /**
     * Give a @p field the @p integrals that it had, by a constant on the
     * regions that the @p events changed.
     */
    void
    restore_integrals(const Problem                         &problem,
                      const std::vector<double>             &integrals,
                      const std::vector<Reconnector::Event> &events,
                      CellField                             &field)
    {
      const TimeLevel        &level      = field.get_level();
      const std::vector<bool> is_changed = find_changed_regions(level, events);
      CellField               one(field.get_shared_level(), 1);
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (is_changed[level.region(cell)])
          std::fill(one.block(cell), one.block(cell + 1), 1.);
      const double volume = Norms::integrals_and_energy(one)[0];

      // A radial velocity carries no momentum.
      const Fields::Field      *velocity = problem.fields.velocity();
      const std::vector<double> found    = Norms::integrals_and_energy(field);
      for (unsigned int c = 0; c < field.n_components(); ++c)
        if (velocity == nullptr || c != velocity->first_component ||
            level.get_coordinates() == Coordinates::planar)
          field.add((integrals[c] - found[c]) / volume, one, 0, c, 1);
    }
  } // namespace

  void
  Run::reconnect()
  {
    if (problem.reconnection.distance == 0)
      return;
    const PhaseTimer::Scope scope("tracking");
    const CellField        &before = state->history.get_entries()[0].value;
    const double            time   = before.get_level().get_time();
    const auto [boundary, events, postponed] =
      Reconnector(problem.reconnection)
        .reconnect(before.get_level().get_boundary());
    if (events.empty())
      return;

    const ActiveSpace space(
      *mesh,
      std::make_shared<TimeLevel>(
        *mesh, boundary, time, problem.settings.finite_element.degree));
    CellField value =
      continue_field(before, space, state->history_data.projection);
    if (problem.reconnection.keep_volume && problem.sides.size() == 1)
      restore_integrals(problem,
                        Norms::integrals_and_energy(before),
                        events,
                        value);

    // No point has a past on the new domain, so the scheme starts again.
    state->solution       = simulation.complete_start(space, std::move(value));
    state->last_step_rate = 0;
    restart_history();

    solved_step.reset();
    state->watchdog.volumes.clear();
    state->watchdog.integrals.clear();
    measure(/*is_interpolated=*/true);
    watch();

    const double volume = boundary.volume(problem.settings.mesh.coordinates);
    for (const Reconnector::Event &event : events)
      if (event.kind != Reconnector::Event::Kind::rounding)
        recorder->results.note_event(
          "At t = " + to_text(time) + ", " + event.describe() +
          ". That moved " + to_text(std::abs(event.volume_change) / volume) +
          " of the volume, and changed it by " +
          to_text(event.volume_error / volume) +
          ". Bodies: " + std::to_string(boundary.bodies().size()) + ".");
  }
} // namespace marscut::internal
