#ifndef marscut_base_time_step_h
#define marscut_base_time_step_h

#include <vector>

namespace marscut
{
  /**
   * One step of the semi-implicit backward difference formula SBDF-k, for any
   * sequence of step lengths. With $\tau = t_n - t_{n-1}$,
   * @f[
   *   \tau u'(t_n) \approx \sum_{i=0}^k a_i u(t_{n-i}), \qquad
   *   u(t_n) \approx \sum_{i=1}^k b_i u(t_{n-i}),
   * @f]
   * exactly for polynomials of degree $k$ and $k-1$.
   */
  struct TimeStep
  {
    /** The step to @p new_time from the @p past_times, the newest first. */
    TimeStep(const double new_time, const std::vector<double> &past_times);

    /** The time $t_n$ that the step reaches. */
    double time;

    /** The length $\tau$. */
    double size;

    /** The order $k$. */
    unsigned int order;

    /** The coefficients $a_0, \dots, a_k$. */
    std::vector<double> a;

    /** The coefficients $b_0 = 0, b_1, \dots, b_k$. */
    std::vector<double> b;

    /**
     * How the points that the solution drives are moved. Explicitly, they go to
     * $\sum_{i \ge 1} (\tau b_i u^{n-i} - a_i X^{n-i}) / a_0$. In an implicit
     * step they are predicted as $\sum_i b_i X^{n-i}$, and corrected once the
     * new velocity is known.
     */
    bool is_implicit = false;

    /** The weight of $u^{n-i}$ in that new position. */
    double
    velocity_weight(const unsigned int i) const
    {
      return is_implicit ? 0 : size * b[i] / a[0];
    }

    /** The weight of $X^{n-i}$ in it. */
    double
    position_weight(const unsigned int i) const
    {
      return is_implicit ? b[i] : -a[i] / a[0];
    }
  };
} // namespace marscut

#endif
