#include <marscut/base/exceptions.h>
#include <marscut/base/step_control.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace marscut
{
  namespace
  {
    /** A run of fewer steps is over before a bad first choice would show. */
    constexpr double fewest_free_steps = 16;

    /** If data depend on time, they are sampled at least this often. */
    constexpr double fewest_steps_for_events = 1000;

    /**
     * By order, the estimated local error above which a step does not resolve
     * the solution: its rate of change times the step is then about 0.1 to 0.3.
     */
    constexpr std::array<double, 4> unresolved_error{{1e-2, 5e-3, 3e-3, 2e-3}};

    /** The share of the predicted step that is taken. */
    constexpr double safety_factor = 0.8;

    /** The bounds of the factor by which one estimate changes the step. */
    constexpr double least_factor    = 0.2;
    constexpr double greatest_factor = 100;

    /** The gain in step length that a change of order must bring. */
    constexpr double gain_to_change_order = 1.2;

    /**
     * The gain for which steps go beyond the trusted one. It covers the growth
     * of the first few, whose estimates say little; see judge().
     */
    constexpr double gain_to_leave_trusted_step = 2;

    /** BDF-2 is A-stable, so order 1 would gain little. */
    constexpr unsigned int lowest_order = 2;

    /** BDF-5 is zero-stable while steps grow by less than 1.127 each. */
    constexpr double growth_of_fifth_order = 1.12;

    bool
    grows_slowly(const std::vector<double> &recent_steps, const double step)
    {
      return !recent_steps.empty() &&
             step <= recent_steps.front() *
                       std::pow(growth_of_fifth_order, recent_steps.size());
    }

    /** The factor on a step that has failed outright. */
    constexpr double retreat_factor = 0.25;

    // A failure that shorter steps only put off must still end the run.
    constexpr unsigned int good_steps_per_retry = 20;
    constexpr unsigned int most_retries         = 8;
  } // namespace



  void
  StabilityLimits::restrict_to(const double step, const char *step_name)
  {
    if (step < explicit_step)
      {
        explicit_step = step;
        name          = step_name;
      }
    for (double &implicit_step : implicit_steps)
      implicit_step = std::min(implicit_step, step);
  }



  StepControl::StepControl(const AdditionalData &data)
    : data(data)
    , sequence(data.sequence)
  {
    progress.order = data.sequence.order;
  }



  const StepSequence &
  StepControl::get_sequence() const
  {
    return sequence;
  }



  bool
  StepControl::is_watched() const
  {
    return data.is_free && data.may_adapt;
  }



  double
  StepControl::get_tolerance() const
  {
    if (data.sequence.tolerance > 0)
      return data.sequence.tolerance;
    return is_watched() && progress.has_taken_over ? automatic_tolerance : 0;
  }



  bool
  StepControl::needs_sharp_estimates() const
  {
    return get_tolerance() > 0 || trusted_step() < largest_step();
  }



  double
  StepControl::trusted_step() const
  {
    const double step =
      std::min(data.sequence.largest_step, limits.explicit_step);
    const bool is_too_short = step * most_free_steps < data.sequence.end_time;
    return !data.is_free || (is_too_short && data.may_adapt) ?
             StabilityLimits::none :
             step;
  }



  double
  StepControl::largest_step() const
  {
    const double given    = data.sequence.largest_step;
    const double end_time = data.sequence.end_time;
    if (!is_watched())
      return std::min(given, trusted_step());

    const bool is_too_short = given * most_free_steps < end_time;
    if (data.has_steady_data && (is_too_short || get_tolerance() > 0))
      return end_time / fewest_free_steps;
    return is_too_short ? end_time / fewest_steps_for_events :
                          std::min(given, end_time / fewest_free_steps);
  }



  double
  StepControl::stable_step(const unsigned int order) const
  {
    const bool may_be_explicit =
      order == data.sequence.order &&
      (data.surface != SurfaceStepping::implicit_motion ||
       limits.implicit_steps[0] == 0);
    return std::max(may_be_explicit ? limits.explicit_step : 0,
                    data.surface == SurfaceStepping::explicit_motion ?
                      0 :
                      limits.implicit_steps[order - 1]);
  }



  double
  StepControl::usable_step(const unsigned int order) const
  {
    const unsigned int full     = data.sequence.order;
    double             accurate = progress.accurate_steps[order - 1];
    if (order < full && !needs_sharp_estimates())
      {
        // Errors go as (rate * step)^order. This one matches the user's choice.
        const double resolution =
          std::min(1., limits.slowest_rate * largest_step());
        accurate =
          largest_step() * std::pow(resolution, double(full) / order - 1);
      }
    else if (order < full && accurate == StabilityLimits::none)
      accurate = 0;
    return std::min({largest_step(), accurate, stable_step(order)});
  }



  StepControl::Plan
  StepControl::propose(const StabilityLimits &new_limits)
  {
    limits                   = new_limits;
    const double       given = data.sequence.largest_step;
    const unsigned int full  = data.sequence.order;
    if (is_watched())
      {
        if (trusted_step() == StabilityLimits::none)
          take_over(limits.explicit_step < given ?
                      "is unstable" :
                      "would take " + to_text(data.sequence.end_time / given) +
                        " steps");
        else if (trusted_step() * fewest_free_steps >
                 data.sequence.end_time * (1 + 1e-12))
          take_over("is long against the End time");
        else if (limits.explicit_step < given)
          tell_of_choice("exceeds " + std::string(limits.name) + ", " +
                         to_text(limits.explicit_step) +
                         ", up to which explicit terms are stable");
      }

    const auto merit = [&](const unsigned int order) {
      const bool is_preferred =
        order == progress.order ||
        (order == full && usable_step(full) == largest_step());
      return usable_step(order) * (is_preferred ? gain_to_change_order : 1);
    };
    unsigned int best = full;
    for (unsigned int order = full; order-- > lowest_order;)
      if (merit(order) > merit(best))
        best = order;
    progress.order = best;

    const double usable = usable_step(best);
    if (!is_watched() &&
        (best < full || std::min(stable_step(best), largest_step()) < given))
      tell_of_stability(usable);

    // The start is as accurate as that of the step that is trusted.
    const double time = sequence.next_time(
      std::min({largest_step(), trusted_step(), stable_step(best)}), usable);
    proposed_step = time - sequence.get_time();

    const bool is_offered = limits.implicit_steps[0] > 0 &&
                            data.surface != SurfaceStepping::explicit_motion;
    const bool is_implicit =
      is_offered &&
      (data.surface == SurfaceStepping::implicit_motion || best < full ||
       proposed_step > limits.explicit_step * (1 + 1e-6));
    const bool is_raised =
      is_implicit && best == 4 && needs_sharp_estimates() &&
      proposed_step <= limits.fifth_order_step &&
      grows_slowly(sequence.get_progress().recent_steps, proposed_step);
    return {time, is_raised ? 5 : best, is_implicit};
  }



  double
  StepControl::accurate_step(const unsigned int order, const double error) const
  {
    const auto step_for = [&](const double tolerance) {
      const double factor =
        std::pow(tolerance / std::max(error, 1e-300), 1. / (order + 1));
      return proposed_step *
             std::clamp(safety_factor * factor, least_factor, greatest_factor);
    };
    const double tolerance = get_tolerance();
    double       tight     = step_for(
      std::min(tolerance > 0 ? tolerance : HUGE_VAL, untrusted_tolerance()));
    if (is_trusted() && tight / gain_to_leave_trusted_step < trusted_step())
      tight = std::min(tight, trusted_step());
    if (tolerance > 0)
      return std::max(std::min(step_for(tolerance), trusted_step()), tight);
    return std::max(order == data.sequence.order ? trusted_step() : 0, tight);
  }



  double
  StepControl::untrusted_tolerance() const
  {
    return std::clamp(progress.spatial_error_rate * proposed_step,
                      tight_tolerance,
                      automatic_tolerance);
  }



  bool
  StepControl::is_trusted() const
  {
    return proposed_step / (1 + 1e-6) <= trusted_step();
  }



  bool
  StepControl::judge(const unsigned int   solved_order,
                     const ErrorEstimate &estimate)
  {
    const unsigned int full  = data.sequence.order;
    const unsigned int order = std::min(solved_order, full);
    if (!needs_sharp_estimates() && !(is_watched() && order == full))
      return true;

    const double error = estimate(order);
    if (order == full && error > unresolved_error[full - 1])
      take_over("does not resolve the solution in time");
    if (!needs_sharp_estimates())
      return true;

    // Where the surface turns implicit, its velocity jumps by the error in
    // space. Until that has left the history, the last explicit estimate holds.
    if (!is_trusted() && trusted_step() == limits.explicit_step &&
        progress.n_untrusted <= full &&
        error <= std::max(get_tolerance(), automatic_tolerance))
      {
        progress.spatial_error_rate =
          std::max(progress.n_untrusted > 0 ? progress.spatial_error_rate : 0,
                   error / proposed_step);
        return true;
      }

    double tolerance = get_tolerance() > 0 ? get_tolerance() : HUGE_VAL;
    if (!is_trusted())
      tolerance = std::min(tolerance, untrusted_tolerance());

    // Other orders are weighed only where stability makes them worth it.
    const bool is_starting = order < progress.order;
    const bool weigh_orders =
      progress.order < full ||
      stable_step(full) < std::min(largest_step(), accurate_step(order, error));
    for (unsigned int other = std::min(lowest_order, full); other <= full;
         ++other)
      if (double &step = progress.accurate_steps[other - 1];
          other == progress.order)
        step = is_starting && get_tolerance() == 0 ?
                 trusted_step() :
                 accurate_step(order, error);
      else if (weigh_orders && !is_starting && stable_step(other) > 0)
        step = accurate_step(other, estimate(other));
      else
        step = other < full ? StabilityLimits::none : proposed_step;

    if (error <= tolerance)
      return true;
    ++progress.n_rejected;
    for (double &step : progress.accurate_steps)
      if (step != StabilityLimits::none)
        step = std::min(step,
                        std::max(safety_factor * proposed_step,
                                 is_trusted() ? 0 : trusted_step()));
    if (!sequence.can_resolve(least_factor * proposed_step))
      throw RunError("A step of " + to_text(proposed_step) +
                     " still has a local error of " + to_text(error) +
                     ". Raise Time stepping/Tolerance, or refine the mesh.");
    return false;
  }



  bool
  StepControl::retry()
  {
    take_over("has failed");
    if ((get_tolerance() == 0 && !data.always_retries) ||
        progress.retry_debt >= most_retries * good_steps_per_retry)
      return false;
    progress.retry_debt += good_steps_per_retry;
    ++progress.n_rejected;
    progress.accurate_steps.fill(retreat_factor * proposed_step);
    return true;
  }



  void
  StepControl::take_over(const std::string &harm)
  {
    if (!is_watched())
      return;
    progress.has_taken_over = true;
    if (data.sequence.tolerance == 0 ||
        data.sequence.largest_step < largest_step())
      tell_of_choice(harm);
  }



  void
  StepControl::tell_of_choice(const std::string &why)
  {
    if (!std::exchange(progress.has_told_of_choice, true))
      remarks.push_back("From t = " + to_text(sequence.get_time()) +
                        " the program chooses the time step, since h = " +
                        to_text(data.sequence.largest_step) + " " + why + ".");
  }



  void
  StepControl::tell_of_stability(const double step)
  {
    if (std::exchange(progress.has_told_of_stability, true))
      return;
    const double given = data.sequence.largest_step;
    if (progress.order < data.sequence.order)
      remarks.push_back("The time order is lowered to " +
                        std::to_string(progress.order) + ", with steps up to " +
                        to_text(step) + ", since order " +
                        std::to_string(data.sequence.order) +
                        " would be unstable for the surface's waves.");
    else
      remarks.push_back(
        "The time step is shortened from " + to_text(given) + " to " +
        to_text(std::min(stable_step(progress.order), largest_step())) + ", " +
        limits.name + ", up to which the scheme is stable.");
  }



  void
  StepControl::restart()
  {
    sequence.restart();
    progress.accurate_steps.fill(StabilityLimits::none);
    progress.retry_debt = 0;
  }



  void
  StepControl::advance(const double new_time)
  {
    if (!needs_sharp_estimates())
      progress.accurate_steps.fill(StabilityLimits::none);
    sequence.advance(new_time);
    progress.n_untrusted = is_trusted() ? 0 : progress.n_untrusted + 1;
    progress.retry_debt -= std::min(progress.retry_debt, 1U);
  }



  std::vector<std::string>
  StepControl::take_remarks()
  {
    return std::exchange(remarks, {});
  }



  StepControl::Progress
  StepControl::get_progress() const
  {
    Progress all = progress;
    all.steps    = sequence.get_progress();
    return all;
  }



  void
  StepControl::set_progress(const Progress &saved)
  {
    progress = saved;
    if (progress.order == 0 || progress.order > data.sequence.order)
      progress.order = data.sequence.order;

    // A sequence that judged its own steps has left its bound.
    double &bound = progress.accurate_steps[data.sequence.order - 1];
    bound         = std::min(bound,
                     std::exchange(progress.steps.proposed_step,
                                   StabilityLimits::none));
    sequence.set_progress(progress.steps);
  }
} // namespace marscut
