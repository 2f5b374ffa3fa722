#include <marscut/stepping/scheme_choice.h>

#include <cmath>

namespace marscut
{
  namespace
  {
    /** BDF-2 is A-stable, so order 1 would gain little. */
    constexpr unsigned int lowest_order = 2;

    /** The gain in step length that a change of order must bring. */
    constexpr double gain_to_change_order = 1.2;

    /** BDF-5 is zero-stable while steps grow by less than 1.127 each. */
    constexpr double growth_of_fifth_order = 1.12;
  } // namespace

  SchemeChoice::SchemeChoice(const unsigned int     full_order,
                             const SurfaceStepping  surface,
                             const StabilityLimits &limits)
    : full_order(full_order)
    , surface(surface)
    , limits(limits)
  {}

  bool
  SchemeChoice::offers_implicit_steps() const
  {
    return limits.implicit_steps[0] > 0 &&
           surface != SurfaceStepping::explicit_motion;
  }

  double
  SchemeChoice::stable_step(const unsigned int order) const
  {
    const bool may_be_explicit =
      order == full_order &&
      (surface != SurfaceStepping::implicit_motion || !offers_implicit_steps());
    return std::max(may_be_explicit ? limits.explicit_step : 0,
                    offers_implicit_steps() ? limits.implicit_steps[order - 1] :
                                              0);
  }

  SchemeChoice::Advice
  SchemeChoice::advise_like(const double step, const double next) const
  {
    const double resolution = std::min(1., limits.slowest_rate * step);
    Advice       advice{};
    for (unsigned int order = 1; order <= full_order; ++order)
      advice[order - 1] = {step * std::pow(resolution,
                                           double(full_order) / order - 1),
                           next};
    return advice;
  }

  unsigned int
  SchemeChoice::best_order(const Advice      &advice,
                           const double       longest,
                           const unsigned int present_order) const
  {
    const auto merit = [&](const unsigned int order) {
      const double step =
        std::min({longest, advice[order - 1].accurate, stable_step(order)});
      const bool is_preferred =
        order == present_order || (order == full_order && step == longest);
      return step * (is_preferred ? gain_to_change_order : 1);
    };
    unsigned int best = full_order;
    for (unsigned int order = full_order; order-- > lowest_order;)
      if (merit(order) > merit(best))
        best = order;
    return best;
  }

  unsigned int
  SchemeChoice::growing_order(const Advice      &advice,
                              const double       longest,
                              const unsigned int best) const
  {
    const auto next = [&](const unsigned int order) {
      return std::min({longest, advice[order - 1].next, stable_step(best)});
    };
    unsigned int fastest = best;
    for (unsigned int order = best; order-- > lowest_order;)
      if (next(order) > next(fastest) &&
          advice[order - 1].accurate * ErrorController::greatest_growth(order) >
            ErrorController::leap * advice[order - 1].next)
        fastest = order;
    return fastest;
  }

  bool
  SchemeChoice::is_implicit(const unsigned int best, const double step) const
  {
    return offers_implicit_steps() &&
           (surface == SurfaceStepping::implicit_motion || best < full_order ||
            step / (1 + 1e-6) > limits.explicit_step);
  }

  bool
  SchemeChoice::allows_fifth_order(
    const double               step,
    const std::vector<double> &recent_steps) const
  {
    return step <= limits.fifth_order_step && !recent_steps.empty() &&
           step <= recent_steps.front() *
                     std::pow(growth_of_fifth_order, recent_steps.size());
  }
} // namespace marscut
