#ifndef marscut_run_budget_h
#define marscut_run_budget_h

#include <vector>

namespace marscut
{
  /**
   * What an equation adds in one step to the balance of a field,
   * @f[
   *   c \frac{d}{dt} \int_\Omega u = \int_\Omega f - \sum \mathrm{fluxes}
   *     + c \int_\Omega u \,\nabla\cdot w - c \int_{\mathrm{walls}} u\, w\cdot
   * n,
   * @f]
   * by which a Simulation watches its answer. It knows the other terms.
   */
  struct Budget
  {
    /** $\int_\Omega f$ by component. If empty, the balance is not watched. */
    std::vector<double> sources;

    /** The factor $c$. */
    double capacity = 1;

    /**
     * The rate, per unit of time, by which the fluxes magnify the rounding of
     * $\int_\Omega u$, as Nitsche's penalty does.
     */
    double stiffness = 0;

    /** About $\int_\Omega |f|$, of all components together. */
    double turnover = 0;
  };
} // namespace marscut

#endif
