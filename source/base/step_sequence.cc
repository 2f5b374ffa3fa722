#include <marscut/base/exceptions.h>
#include <marscut/base/step_sequence.h>

#include <algorithm>
#include <cmath>

namespace marscut
{
  namespace
  {
    // Lengths that differ by less are equal but for rounding.
    constexpr double step_slack = 1e-8;
  } // namespace

  StepSequence::StepSequence(const AdditionalData &data)
    : data(data)
  {
    this->data.n_intervals = std::max(data.n_intervals, 1U);
  }

  double
  StepSequence::get_time() const
  {
    return time;
  }

  unsigned int
  StepSequence::get_step_number() const
  {
    return step_number;
  }

  double
  StepSequence::get_last_step() const
  {
    return recent_steps.empty() ? 0 : recent_steps.back();
  }

  double
  StepSequence::get_longest_step() const
  {
    return longest_step;
  }

  bool
  StepSequence::is_at_end() const
  {
    return time >= data.end_time * (1 - 1e-14);
  }

  bool
  StepSequence::is_at_interval_end() const
  {
    return time == interval_end(std::round(time / interval_end(1)));
  }

  double
  StepSequence::interval_end(const double number) const
  {
    return number >= data.n_intervals ?
             data.end_time :
             data.end_time * number / data.n_intervals;
  }

  double
  StepSequence::first_step(const double largest) const
  {
    if (!data.ramp || data.order == 1)
      return largest;
    return largest * std::pow(largest / data.end_time, data.order / 2. - 1) / 4;
  }

  double
  StepSequence::next_time() const
  {
    return next_time(data.largest_step,
                     std::min(data.largest_step, proposed_step));
  }

  bool
  StepSequence::can_resolve(const double step) const
  {
    // A transient at the start may be far shorter than the run.
    return step > 1e-13 * time && step > 1e-30 * data.end_time;
  }

  double
  StepSequence::next_time(const double usual, const double allowed) const
  {
    const double target =
      interval_end(std::floor(time / interval_end(1) + 1e-10) + 1);
    const double remaining = target - time;
    const double largest   = std::min(usual, interval_end(1));
    const double wanted =
      std::min(allowed,
               recent_steps.empty() ? first_step(largest) :
                                      growth * recent_steps.back());
    if (!can_resolve(wanted))
      throw RunError("The time step has shrunk to " + to_text(wanted) +
                     ", too short to reach the End time.");

    double n_steps = std::max(1., std::ceil(remaining / wanted - step_slack));

    // Going from n to n - 1 steps an interval takes a ratio above the usual
    // one if n is small. After equal steps, one such ratio is harmless.
    const auto is_usual = [&](const double step) {
      return std::abs(step * n_steps / remaining - 1) < step_slack;
    };
    if (n_steps > 1 && recent_steps.size() == data.order &&
        std::all_of(recent_steps.begin(), recent_steps.end(), is_usual) &&
        remaining / (n_steps - 1) <= allowed * (1 + step_slack))
      n_steps -= 1;

    return n_steps == 1 ? target : time + remaining / n_steps;
  }

  bool
  StepSequence::judge(const double       new_time,
                      const double       error,
                      const unsigned int order)
  {
    if (data.tolerance == 0)
      return true;

    const double step = new_time - time;
    const double factor =
      0.8 *
      std::pow(data.tolerance / std::max(error, 1e-300), 1. / (order + 1));
    proposed_step = step * std::clamp(factor, 0.2, 4.);
    if (error <= data.tolerance)
      return true;
    if (!can_resolve(proposed_step))
      throw RunError("A step of " + to_text(step) +
                     " still has a local error of " + to_text(error) +
                     ". Raise Time stepping/Tolerance, or refine the mesh.");
    return false;
  }

  void
  StepSequence::retreat(const double new_time)
  {
    proposed_step = (new_time - time) / 4;
  }

  void
  StepSequence::restart()
  {
    data.ramp = true;
    recent_steps.clear();
  }

  void
  StepSequence::advance(const double new_time)
  {
    recent_steps.push_back(new_time - time);
    if (recent_steps.size() > data.order)
      recent_steps.erase(recent_steps.begin());
    longest_step = std::max(longest_step, recent_steps.back());
    time         = new_time;
    ++step_number;
  }

  StepSequence::Progress
  StepSequence::get_progress() const
  {
    return {time, step_number, longest_step, proposed_step, recent_steps};
  }

  void
  StepSequence::set_progress(const Progress &progress)
  {
    time          = progress.time;
    step_number   = progress.step_number;
    longest_step  = progress.longest_step;
    proposed_step = progress.proposed_step;
    recent_steps  = progress.recent_steps;
  }
} // namespace marscut
