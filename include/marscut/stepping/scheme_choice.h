#ifndef marscut_stepping_scheme_choice_h
#define marscut_stepping_scheme_choice_h

#include <marscut/base/surface_stepping.h>
#include <marscut/stepping/error_controller.h>
#include <marscut/stepping/stability_limits.h>

namespace marscut
{
  /**
   * The choice of a step's order and kind: the order that allows the longest
   * accurate and stable step, with a fifth in favour of the present one.
   */
  class SchemeChoice
  {
  public:
    /** For the orders 1 to 4. */
    using Advice = std::array<StepAdvice, 4>;

    /** For a scheme of the @p full_order, under the given @p limits. */
    SchemeChoice(const unsigned int     full_order,
                 const SurfaceStepping  surface,
                 const StabilityLimits &limits);

    /** The longest stable step of an @p order, explicit or implicit. */
    double
    stable_step(const unsigned int order) const;

    /**
     * The advice for a given @p step of the full order $k$. Errors go as
     * $(r\tau)^q$ with the slowest rate $r$, so the order $q$ is as accurate
     * with $\tau\,(r\tau)^{k/q - 1}$. At any order, the @p next step is that.
     */
    Advice
    advise_like(const double step, const double next) const;

    /** The best order for steps up to the @p longest. Of equals, the highest.
     */
    unsigned int
    best_order(const Advice      &advice,
               const double       longest,
               const unsigned int present_order) const;

    /**
     * The order for the next step while steps grow towards those of the @p best
     * order: a lower one, if that lets them grow faster.
     */
    unsigned int
    growing_order(const Advice      &advice,
                  const double       longest,
                  const unsigned int best) const;

    /** Whether a @p step towards those of the @p best order is implicit. */
    bool
    is_implicit(const unsigned int best, const double step) const;

    /**
     * Whether an implicit @p step of order 4, after the @p recent_steps, is
     * stable at order 5 too.
     */
    bool
    allows_fifth_order(const double               step,
                       const std::vector<double> &recent_steps) const;

  private:
    bool
    offers_implicit_steps() const;

    unsigned int    full_order;
    SurfaceStepping surface;
    StabilityLimits limits;
  };
} // namespace marscut

#endif
