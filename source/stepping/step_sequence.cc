#include <marscut/base/exceptions.h>
#include <marscut/stepping/step_sequence.h>

#include <algorithm>
#include <cmath>

namespace marscut
{
  namespace
  {
    // Lengths that differ by less are equal but for rounding.
    constexpr double step_slack = 1e-8;

    // So are times that differ by less than this share of the end time.
    constexpr double time_slack = 1e-14;
  } // namespace

  StepSequence::StepSequence(const AdditionalData &data)
    : data(data)
  {
    this->data.n_intervals = std::max(data.n_intervals, 1U);
  }

  double
  StepSequence::get_time() const
  {
    return progress.time;
  }

  double
  StepSequence::get_last_step() const
  {
    return progress.recent_steps.empty() ? 0 : progress.recent_steps.back();
  }

  double
  StepSequence::get_interval() const
  {
    return interval_end(1);
  }

  bool
  StepSequence::is_at_end() const
  {
    return progress.time >= data.end_time * (1 - time_slack);
  }

  bool
  StepSequence::is_at_interval_end() const
  {
    const double end = interval_end(std::round(progress.time / get_interval()));
    return std::abs(progress.time - end) <=
           (end > 0 ? time_slack * data.end_time : 0);
  }

  double
  StepSequence::interval_end(const double number) const
  {
    return number >= data.n_intervals ?
             data.end_time :
             data.end_time * number / data.n_intervals;
  }

  double
  StepSequence::next_time(const double wanted,
                          const double longest,
                          const double stop) const
  {
    // A transient at the start may be far shorter than the run.
    const double time = progress.time;
    if (!(wanted > 1e-13 * time && wanted > 1e-30 * data.end_time))
      throw RunError("The time step has shrunk to " + to_text(wanted) +
                     ", too short to reach the End time.");

    const double number    = is_at_interval_end() ?
                               std::round(time / get_interval()) :
                               std::floor(time / get_interval());
    const double target    = std::min(stop, interval_end(number + 1));
    const double remaining = target - time;
    const double tolerable =
      std::min(longest, std::max(wanted, growth * get_last_step()));
    double n_steps = std::max({1.,
                               std::round(remaining / wanted),
                               std::ceil(remaining / tolerable - step_slack)});

    const std::vector<double> &recent   = progress.recent_steps;
    const auto                 is_usual = [&](const double step) {
      return std::abs(step * n_steps / remaining - 1) < step_slack;
    };

    if (n_steps > 1 &&
        remaining / (n_steps - 1) <= longest * (1 + step_slack) &&
        recent.size() == data.order &&
        std::all_of(recent.begin(), recent.end(), is_usual))

      n_steps -= 1;

    return n_steps == 1 ? target : time + remaining / n_steps;
  }

  void
  StepSequence::advance(const double new_time)
  {
    std::vector<double> &recent = progress.recent_steps;
    recent.push_back(new_time - progress.time);
    while (recent.size() > data.order)
      recent.erase(recent.begin());
    progress.longest_step = std::max(progress.longest_step, recent.back());
    progress.time         = new_time;
    ++progress.step_number;
  }

  const StepSequence::Progress &
  StepSequence::get_progress() const
  {
    return progress;
  }

  void
  StepSequence::set_progress(const Progress &saved)
  {
    progress = saved;
  }
} // namespace marscut
