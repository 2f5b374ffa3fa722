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
     * a body passes a wall. The volume does, so its drift bounds the next step.
     */
    double
    step_for_contact_points(const State &state, const double accuracy)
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

    /** Twice the root mean square of the speed at which points move.
     * Collective. */
    double
    typical_speed(const SteppingData &data, const State &state)
    {
      const Dynamics  &dynamics = data.dynamics;
      const TimeLevel &level    = state.solution.get_level();
      const Field     *velocity = dynamics.fields.velocity();
      double           square   = 0;
      if (data.markers_have_history() && velocity == nullptr)
        {
          const MarkerField::Values &all =
            state.markers.get_entries()[0].velocity;
          for (const dealii::Tensor<1, 2> &value : all)
            square += value.norm_square() / all.size();
          return 2 * std::sqrt(square);
        }

      // One point in each cell is enough. A given flow need not hold at t = 0.
      std::array<double, 4>              sums{};
      std::array<PointCloud, 2>          points;
      std::array<std::vector<double>, 2> values;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
            rule.size() > 0)
          {
            const NonMatching::VolumeRule middle{{rule.x[rule.size() / 2]},
                                                 {rule.y[rule.size() / 2]},
                                                 {}};
            const bool is_inside = level.side(cell) == Side::inside;
            if (dynamics.flow)
              level.append_points(cell, middle.x, middle.y, points[0]);
            else if (velocity != nullptr)
              {
                state.solution.evaluate(cell, middle, values[0]);
                sums[is_inside ? 0 : 2] +=
                  Point(values[0][velocity->first_component],
                        values[0][velocity->first_component + 1])
                    .norm_square();
              }
            sums[is_inside ? 1 : 3] += 1;
          }
      if (dynamics.flow)
        level.get_communicator().all_or_none([&] {
          values[0].resize(2 * points[0].size());
          dynamics.flow.evaluate({points[0].size(),
                                  points[0].x.data(),
                                  points[0].y.data(),
                                  level.get_time()},
                                 values[0].data());
          for (const double value : values[0])
            sums[0] += value * value;
        });
      level.get_communicator().reduce(dealii::make_array_view(sums.begin(),
                                                              sums.end()),
                                      MPI_SUM);
      return 2 * std::sqrt(std::max(sums[0] / std::max(sums[1], 1.),
                                    sums[2] / std::max(sums[3], 1.)));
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
    limits.restrict_to(step_for_contact_points(state,
                                               data.control.errors.accuracy),
                       "the limit of the volume's drift");

    const double         speed = typical_speed(data, state);
    const TimeLevel     &level = state.solution.get_level();
    StepControl::Outlook ahead{limits};
    if (speed > 0)
      ahead.passing_time =
        level.least_cell_size() / (2 * level.get_basis().get_degree() * speed);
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
