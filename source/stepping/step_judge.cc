#include <marscut/space/integrals.h>

#include "step_judge.h"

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

    /** Whether only the markers know how the domain has moved. */
    bool
    follows_markers(const SteppingData &data)
    {
      return data.markers_have_history() &&
             (!data.dynamics.fields.have_history() ||
              !data.history.drives_flow);
    }

    template <typename Entry>
    std::vector<double>
    times_of(const TimeStep &step, const std::vector<Entry> &entries)
    {
      std::vector<double> times = {step.time};
      for (const Entry &entry : entries)
        times.push_back(entry.time);
      return times;
    }
  } // namespace

  StepJudge::StepJudge(const SteppingData &data)
    : data(data)
    , dynamics(data.dynamics)
    , scanner(data.signals,
              dynamics.initial_boundary,
              data.control.sequence.end_time)
    , onset(scanner.find_onset(data.sources, dynamics.initial_boundary))
  {
    for (const Field &field : dynamics.fields)
      if (field.is_carried())
        {
          const bool moves = field.role == Field::Role::moves_domain;
          for (unsigned int c = 0; c < (moves ? 1 : field.n_components); ++c)
            for (const Side side : dynamics.sides)
              {
                quantities.push_back({field.first_in_history + c, moves, side});
                is_balanced.push_back(
                  field.is_balanced && !follows_markers(data) &&
                  field.past != Field::Past::at_fixed_points);
              }
        }
  }

  double
  StepJudge::typical_speed(const State &state) const
  {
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

  StepControl::Outlook
  StepJudge::outlook(const State           &state,
                     const StabilityLimits &limits,
                     const double           speed) const
  {
    const TimeLevel     &level = state.solution.get_level();
    StepControl::Outlook ahead{limits};
    if (speed > 0)
      ahead.passing_time =
        level.least_cell_size() / (2 * level.get_basis().get_degree() * speed);
    ahead.find_jump = [this, &level](const double time) {
      return scanner.find_jump(level.get_time(), time);
    };
    if (state.control.is_adaptive())
      ahead.find_earlier_end =
        [this, &level, is_starting = state.control.get_progress().is_starting](
          const double time) -> std::optional<double> {
        // No estimate judges the first steps, whose error is about the square
        // of the data's change.
        const double now = level.get_time();
        if (is_starting &&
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

    return ahead;
  }

  std::optional<double>
  StepJudge::find_missed_pulse(const State &state, const double new_time) const
  {
    const TimeLevel         &level = state.solution.get_level();
    const DataScanner::Pulse pulse =
      scanner.find_pulse(level.get_time(), new_time, level.get_boundary());
    return pulse.height > least_missed_pulse ? std::optional(pulse.time) :
                                               std::nullopt;
  }

  StepJudge::Findings
  StepJudge::examine(std::vector<ErrorGauge>    gauges,
                     const TimeStep            &step,
                     const CellField           &value,
                     const History             &history,
                     const MarkerField::Values &velocities,
                     const MarkerHistory       &markers,
                     const StabilityLimits     &limits) const
  {
    const TimeLevel   &level    = value.get_level();
    const Boundary    &boundary = level.get_boundary();
    const double       length   = std::sqrt(boundary.area());
    const double       end_time = data.control.sequence.end_time;
    const unsigned int order    = std::min(step.order, data.history.order);
    Findings findings{StepControl::ErrorsByOrder(std::min<std::size_t>(
                        history.get_entries().size() - 1, data.history.order)),
                      std::move(gauges),
                      {}};
    findings.gauges.resize(quantities.size() + 1);
    const auto enter = [&](const ErrorGauge::Context &context,
                           const Observation         &observation,
                           ErrorGauge                &gauge) {
      gauge.rescale(context, observation);
      gauge.book(context, observation, order);
      for (unsigned int q = 1; q <= findings.errors.size(); ++q)
        for (const LocalError &error :
             gauge.local_errors(context, observation, q))
          findings.errors[q - 1].push_back(error);
    };

    const std::vector<Observation> observations =
      dynamics.fields.have_history() ?
        observe(quantities, value, history, step) :
        std::vector<Observation>();
    for (std::size_t i = 0; i < observations.size(); ++i)
      {
        ErrorGauge::Context context{times_of(step, history.get_entries()),
                                    end_time};
        if (quantities[i].is_velocity)
          {
            context.length       = length;
            context.memory_time  = dynamics.memory_time;
            context.slowest_rate = limits.slowest_rate;
          }
        else
          context.onset = onset;
        const Observation &seen = observations[i];
        enter(context, seen, findings.gauges[i]);
        if (!is_balanced[i])
          continue;
        for (unsigned int d = 0; d < (quantities[i].is_velocity ? 2 : 1); ++d)
          findings.changes.push_back(
            {quantities[i].first_component + d,
             quantities[i].side,
             seen.rate[d],
             seen.rate_size,
             std::max(std::hypot(seen.mean.norm(), seen.deviation),
                      findings.gauges[i].scale)});
      }

    if (follows_markers(data))
      enter({times_of(step, markers.get_entries()),
             end_time,
             length,
             0,
             limits.slowest_rate == StabilityLimits::none ?
               0 :
               limits.slowest_rate},
            observe(velocities, level, markers),
            findings.gauges.back());
    return findings;
  }
} // namespace marscut::internal
