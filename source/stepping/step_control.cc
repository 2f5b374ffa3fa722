#include <marscut/base/exceptions.h>
#include <marscut/stepping/step_control.h>

#include <cmath>
#include <utility>

namespace marscut
{
  namespace
  {
    /** Unless a step is given, a run has so many, which cost an easy one
     * little.
     */
    constexpr double fewest_steps = 32;

    /** The first adaptive step, over the end time and the accuracy. */
    constexpr double first_share = 1e-2;

    /** No step is tried again below this share of the usual one. */
    constexpr double least_share = 1e-3;

    /** The factor on a step that has failed outright, and the least on any. */
    constexpr double retreat_factor = 0.25;

    /** Noise lengthens no step beyond this share of the run. */
    constexpr double greatest_mesh_share = 1e-2;

    /** Nor beyond so many of the steps that resolve the shortest waves. */
    constexpr double waves_per_mesh_time = 3;

    /** To land evenly, a step may exceed the accurate one by this factor. */
    constexpr double landing_slack = 1.15;

    /** An adaptive start is at least this much shorter than the usual step. */
    constexpr double least_ramp = 16;
  } // namespace

  StepControl::StepControl(const AdditionalData &data)
    : data(data)
    , controller(data.errors)
    , sequence(data.sequence)
  {
    progress.order       = data.sequence.order;
    progress.is_starting = !data.exact_start;
  }

  const StepSequence &
  StepControl::get_sequence() const
  {
    return sequence;
  }

  bool
  StepControl::is_adaptive() const
  {
    return !data.given_step || data.errors.tolerance > 0;
  }

  double
  StepControl::longest_step() const
  {
    return data.given_step.value_or(data.sequence.end_time / fewest_steps);
  }

  double
  StepControl::first_step(const double usual) const
  {
    const double end_time = data.sequence.end_time;
    const double step     = std::min(usual, sequence.get_interval());
    if (is_adaptive())
      return std::min(
        {first_share * data.errors.accuracy * end_time,
         step / least_ramp,
         progress.usual_step > 0 ? progress.usual_step / least_ramp : step});

    // The low orders of the start then leave no more than the full order does.
    const unsigned int order = data.sequence.order;
    return order == 1 ? step :
                        step * std::pow(step / end_time, order / 2. - 1) / 4;
  }

  StepControl::Plan
  StepControl::propose(const Outlook &outlook)
  {
    const unsigned int full = data.sequence.order;
    const double       time = sequence.get_time();
    const double       last = sequence.get_last_step();
    const SchemeChoice choice(full, data.surface, outlook.limits);

    SchemeChoice::Advice advice = progress.advice;
    if (!is_adaptive() || advice[0].accurate == 0)
      advice =
        choice.advise_like(longest_step(),
                           last == 0 ?
                             longest_step() :
                             last * (is_adaptive() ? 1 : StepSequence::growth));
    const unsigned int best = progress.order =
      choice.best_order(advice, longest_step(), progress.order);
    const unsigned int order =
      choice.growing_order(advice, longest_step(), best);
    std::string remark;
    if (!is_adaptive())
      remark = tell_of_stability(choice,
                                 std::min(choice.stable_step(best),
                                          advice[best - 1].accurate),
                                 choice.stable_step(best) <
                                     outlook.limits.general_step ?
                                   outlook.limits.name :
                                   outlook.limits.general_name);

    const double usual    = std::min(longest_step(), choice.stable_step(best));
    const StepAdvice &own = advice[order - 1];
    const double      longest = std::min(
      {usual,
            progress.retry_step,
       is_adaptive() ? std::max(own.next, landing_slack * own.accurate) :
                            own.accurate});
    const double wanted =
      std::min(longest, progress.is_starting ? first_step(usual) : own.next);

    // Two steps ahead, so that the last before a jump is no sliver.
    const std::optional<double> jump =
      outlook.find_jump ? outlook.find_jump(time + 2 * wanted) : std::nullopt;
    proposed_time = sequence.next_time(wanted,
                                       progress.is_starting ? wanted : longest,
                                       jump.value_or(StabilityLimits::none));
    while (const std::optional<double> earlier =
             outlook.find_earlier_end ?
               outlook.find_earlier_end(proposed_time) :
               std::nullopt)
      {
        // What is still rejected on the way there is no jump.
        proposed_time       = *earlier;
        progress.usual_step = std::min(progress.usual_step, *earlier - time);
      }
    ends_at_jump =
      jump && proposed_time > *jump - 1e-14 * data.sequence.end_time;
    mesh_time =
      std::min({outlook.passing_time,
                std::min(outlook.limits.wave_step, data.sequence.end_time) *
                  waves_per_mesh_time,
                greatest_mesh_share * data.sequence.end_time});

    const double step        = proposed_time - time;
    const bool   is_implicit = choice.is_implicit(best, step);
    const bool   is_raised =
      is_implicit && order == 4 && is_adaptive() &&
      choice.allows_fifth_order(step, sequence.get_progress().recent_steps);
    return {proposed_time, is_raised ? 5 : order, is_implicit, remark};
  }

  StepControl::Verdict
  StepControl::judge(const unsigned int order, const ErrorsByOrder &errors)
  {
    const unsigned int           full = data.sequence.order;
    const double                 step = proposed_time - sequence.get_time();
    const ErrorController::Trial trial{step,
                                       proposed_time - progress.start_time,
                                       mesh_time};
    bool restarts = is_adaptive() && progress.is_starting;
    if (is_adaptive() && !errors.empty())
      {
        // Until the history is full, the errors are those of the start itself.
        const bool           is_full = errors.size() >= full;
        SchemeChoice::Advice advice{};
        for (unsigned int q = 1; q <= full; ++q)
          {
            const unsigned int known = std::min<std::size_t>(q, errors.size());
            advice[q - 1] = controller.advise(trial, known, errors[known - 1]);
            advice[q - 1].next =
              std::clamp(advice[q - 1].next,
                         is_full ? 0 : step,
                         step * ErrorController::greatest_growth(q));
            if (!is_full)
              advice[q - 1].accurate = std::max(advice[q - 1].accurate, step);
          }

        const unsigned int own =
          std::min<std::size_t>({order, full, errors.size()});
        progress.advice = advice;
        if (is_full && controller.rejects(trial, errors[own - 1]))
          {
            if (step > least_share * progress.usual_step)
              {
                ++progress.n_rejected;
                progress.retry_step =
                  std::max(advice[own - 1].accurate, retreat_factor * step);
                for (StepAdvice &each : progress.advice)
                  each = {std::max(each.accurate, retreat_factor * step), step};
                return Verdict::reject;
              }
            restarts = true;
          }
      }

    // The usual step follows the solution down, but not rejections.
    if (progress.retry_step == StabilityLimits::none && !progress.is_starting &&
        !ends_at_jump)
      progress.usual_step *= std::min(1., step / sequence.get_last_step());
    progress.usual_step = std::max(progress.usual_step, step);

    advance();
    if (restarts)
      {
        progress.start_time = sequence.get_time();
        progress.advice     = {};
      }
    if (ends_at_jump)
      restart();
    return restarts || ends_at_jump ? Verdict::accept_and_restart :
                                      Verdict::accept;
  }

  bool
  StepControl::retry()
  {
    const double step = proposed_time - sequence.get_time();
    if (progress.usual_step == 0)
      progress.usual_step = step;
    if (step <= least_share * progress.usual_step)
      return false;
    ++progress.n_rejected;
    progress.retry_step = retreat_factor * step;
    return true;
  }

  void
  StepControl::advance()
  {
    sequence.advance(proposed_time);
    progress.is_starting = false;
    progress.retry_step  = StabilityLimits::none;
  }

  void
  StepControl::restart()
  {
    progress.is_starting = true;
    progress.start_time  = sequence.get_time();
    progress.advice      = {};
  }

  std::string
  StepControl::tell_of_stability(const SchemeChoice &choice,
                                 const double        step,
                                 const char         *limit_name)
  {
    const unsigned int full   = data.sequence.order;
    const double       stable = choice.stable_step(progress.order);
    if ((progress.order == full && stable >= longest_step()) ||
        std::exchange(progress.has_told_of_stability, true))
      return "";
    const std::string when = " At t = " + to_text(sequence.get_time());
    if (progress.order < full)
      return "The time order is lowered wherever order " +
             std::to_string(full) +
             " would be unstable for the surface's waves." + when + " it is " +
             std::to_string(progress.order) + ", with steps up to " +
             to_text(step) + ".";
    return "The time step is shortened wherever " + to_text(longest_step()) +
           " passes " + limit_name + ", which follows the solution." + when +
           " it allows steps up to " + to_text(stable) + ".";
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
    sequence.set_progress(progress.steps);

    // The user may have chosen other steps since they failed.
    progress.retry_step = StabilityLimits::none;
  }
} // namespace marscut
