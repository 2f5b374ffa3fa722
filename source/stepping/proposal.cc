#include <marscut/base/exceptions.h>

#include "stepper.h"

// How a Stepper proposes a step, from the data and the solution.

namespace marscut::internal
{
  namespace
  {
    /** The height, over a datum's range, of a pulse that steps must meet. */
    constexpr double least_pulse = 0.05;

    /** That of one which a given step is said to miss. */
    constexpr double least_missed_pulse = 0.5;

    /** Singular data shorten a first step to this share of the run. */
    constexpr double least_first_step = 1e-11;

    /**
     * The markers' errors do not show what happens at contact points, as where
     * a body passes a wall. The volume does, so its drift bounds the next step,
     * if less tightly where it is restored, and least at a mirror, where the
     * flow is smooth.
     */
    double
    step_for_contact_points(const SteppingData &data, const State &state)
    {
      const std::vector<ContactPoint> contacts =
        state.solution.get_level().get_boundary().contact_points();
      const bool only_mirrors = std::all_of(
        contacts.begin(), contacts.end(), [&](const ContactPoint &contact) {
          return data.tracking.box.is_seam(contact.support) ||
                 data.dynamics.wall_is_mirror[wall_of(contact.support)];
        });
      const double accuracy = data.control.errors.accuracy;
      const double share_per_step =
        (data.restores_volume() ? 0.05 : 0.01) * (only_mirrors ? 3 : 1);
      constexpr double least_factor = 0.5;

      const double change = std::abs(state.watchdog.drift_change);
      if (change == 0 || !state.control.is_adaptive() || contacts.empty())
        return StabilityLimits::none;
      return state.control.get_sequence().get_last_step() *
             std::max(least_factor,
                      std::sqrt(share_per_step * accuracy / change));
    }

    /**
     * The errors of a step are means, in which a small feature counts for
     * little. On a mesh that adapts, the correction of each marker is therefore
     * held to a share of its own cell.
     */
    double
    step_for_markers(const SteppingData &data, const State &state)
    {
      const double share =
        0.01 *
        std::min(1., std::pow(data.control.errors.accuracy / 1e-3, 0.75));
      constexpr double least_factor = 0.5;
      if (!data.refinement.resolution.adapts || !data.markers_have_history() ||
          !state.control.is_adaptive())
        return StabilityLimits::none;

      const TimeLevel &level    = state.solution.get_level();
      const Boundary  &boundary = level.get_boundary();
      auto   correction = state.markers.get_entries()[0].displacement.begin();
      double greatest   = 0;
      for (unsigned int l = 0; l < boundary.n_loops(); ++l)
        for (unsigned int i = 0; i < boundary.loop(l).n_segments();
             ++i, ++correction)
          {
            const Cubic &segment = boundary.loop(l).segment(i);
            const auto   tangent = segment.derivative(0);
            greatest =
              std::max(greatest,
                       std::abs(cross(*correction, tangent)) / tangent.norm() /
                         level.get_grid().cell_size_at(segment.value(0)));
          }
      return greatest > 0 ?
               state.control.get_sequence().get_last_step() *
                 std::max(least_factor, std::cbrt(share / greatest)) :
               StabilityLimits::none;
    }

    /** Twice the root mean square of the speed at which points move, and of
     * that over their cell's size. Collective. */
    std::pair<double, double>
    typical_speeds(const SteppingData &data, const State &state)
    {
      const Dynamics  &dynamics = data.dynamics;
      const TimeLevel &level    = state.solution.get_level();
      const Field     *velocity = dynamics.fields.velocity();

      // For each side, the number of points and the two sums of squares.
      std::vector<double> sums(6);
      const auto          add =
        [&](const Side side, const double square, const double h) {
          double *own = &sums[side == Side::inside ? 0 : 3];
          own[0] += 1;
          own[1] += square;
          own[2] += square / (h * h);
        };
      if (data.markers_have_history() && velocity == nullptr)
        {
          auto value = state.markers.get_entries()[0].velocity.begin();
          for (const Point &marker : level.get_boundary().markers())
            add(Side::inside,
                (value++)->norm_square(),
                level.get_grid().cell_size_at(marker));
        }
      else
        {
          // One point in each cell is enough. A given flow need not hold at t =
          // 0.
          PointCloud                points;
          std::vector<unsigned int> cells;
          std::vector<double>       values;
          for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
            if (const NonMatching::VolumeRule &rule =
                  level.compressed_rule(cell);
                rule.size() > 0)
              {
                const NonMatching::VolumeRule middle{{rule.x[rule.size() / 2]},
                                                     {rule.y[rule.size() / 2]},
                                                     {}};
                if (dynamics.flow)
                  {
                    level.append_points(cell, middle.x, middle.y, points);
                    cells.push_back(cell);
                  }
                else if (velocity != nullptr)
                  {
                    state.solution.evaluate(cell, middle, values);
                    add(level.side(cell),
                        Point(values[velocity->first_component],
                              values[velocity->first_component + 1])
                          .norm_square(),
                        level.cell_size(cell));
                  }
              }
          if (dynamics.flow)
            level.get_communicator().all_or_none([&] {
              values.resize(2 * points.size());
              dynamics.flow.evaluate({points.size(),
                                      points.x.data(),
                                      points.y.data(),
                                      level.get_time()},
                                     values.data());
              for (std::size_t p = 0; p < cells.size(); ++p)
                add(level.side(cells[p]),
                    Point(values[p], values[cells.size() + p]).norm_square(),
                    level.cell_size(cells[p]));
            });
          level.get_communicator().reduce(sums, MPI_SUM);
        }
      const auto typical = [&](const std::size_t i) {
        return 2 * std::sqrt(std::max(sums[i] / std::max(sums[0], 1.),
                                      sums[3 + i] / std::max(sums[3], 1.)));
      };
      return {typical(1), typical(2)};
    }

  } // namespace

  TimeStep
  Stepper::propose_step()
  {
    if (state.is_eulerian && !hooks.allows_eulerian_step(get_solution()))
      {
        state.is_eulerian = false;
        restart_history();
        hooks.say(
          "From t = " + to_text(state.time()) +
          " steps follow the characteristics, since the flow is too fast for Eulerian ones on this mesh.");
      }

    StabilityLimits limits = hooks.limit_step(get_solution());
    limits.restrict_to(step_for_contact_points(data, state),
                       "the limit of the volume's drift");

    limits.restrict_to(step_for_markers(data, state),
                       "the limit of the markers' corrections");

    const auto [speed, rate]   = typical_speeds(data, state);
    const TimeLevel     &level = state.solution.get_level();
    StepControl::Outlook ahead{limits};
    if (speed > 0)
      ahead.passing_time = 1 / (2 * level.get_basis().get_degree() * rate);
    ahead.find_jump = [&](const double time) {
      return scanner.find_jump(level.get_time(), time);
    };
    if (state.control.is_adaptive())
      ahead.find_earlier_end = [&](const double time) -> std::optional<double> {
        // No estimate judges the first steps, whose error is about the square
        // of the data's change.
        const double now = level.get_time();
        if (state.control.get_progress().is_starting &&
            time - now > least_first_step * data.control.sequence.end_time &&
            10 * std::pow(scanner.find_change(now, time, level.get_boundary()),
                          2) >
              data.control.errors.accuracy)
          return now + (time - now) / 4;
        const DataScanner::Pulse pulse =
          scanner.find_pulse(now, time, level.get_boundary());
        return pulse.height > least_pulse ? std::optional(pulse.time) :
                                            std::nullopt;
      };

    const StepControl::Plan plan = state.control.propose(ahead);
    proposal                     = {plan.time, limits, speed};
    if (!plan.remark.empty())
      hooks.say(plan.remark);
    if (!state.control.is_adaptive())
      if (const DataScanner::Pulse pulse = scanner.find_pulse(
            level.get_time(), plan.time, level.get_boundary());
          pulse.height > least_missed_pulse)
        hooks.warn_once(
          "pulse",
          "the data peak near t = " + to_text(pulse.time) +
            ", unseen between two steps. Shorten Time stepping/Time step, or set it to auto.");

    const bool is_raised = plan.order > data.history.order &&
                           plan.order == state.markers.get_entries().size();
    TimeStep step    = is_raised ? state.markers.make_step(plan.time) :
                                   state.history.make_step(plan.time, plan.order);
    step.is_implicit = plan.is_implicit;
    return step;
  }
} // namespace marscut::internal
