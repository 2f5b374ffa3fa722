#ifndef marscut_base_power_series_h
#define marscut_base_power_series_h

#include "expression_node.h"

namespace marscut::internal
{
  /**
   * A function of $s \to 0^+$, as $\sum_i c_i s^{e_i} + O(s^r)$ with real
   * exponents $e_i < r$. A series without terms and with $r = -\infty$ stands
   * for a function of which nothing is known.
   */
  class PowerSeries
  {
  public:
    /** value + slope s, exactly. */
    PowerSeries(const double value = 0, const double slope = 0);

    /** One operation on series. */
    static PowerSeries
    compute(const Operation    operation,
            const PowerSeries &a,
            const PowerSeries &b,
            const PowerSeries &c);

    /** The limit; NaN if it is infinite or unknown. */
    double
    limit() const;

    /** Whether the function is not real for small s. */
    bool
    is_outside_domain() const
    {
      return outside_domain;
    }

  private:
    struct Term
    {
      double exponent;
      double coefficient;
    };

    /** Sort and merge @p all terms, and drop those that cancel or are too
     * small. */
    PowerSeries(std::vector<Term> all, const double remainder);

    /** $O(s^e)$ */
    static PowerSeries
    of_order(const double exponent);

    static PowerSeries
    unknown(const bool outside_domain = false);

    /** The lowest exponent that may occur. */
    double
    order() const;

    /** The sign for small s; NaN if it is unknown. */
    double
    sign() const;

    PowerSeries
    operator+(const PowerSeries &other) const;

    PowerSeries
    operator*(const PowerSeries &other) const;

    /** $\sum_k a_k f^k$, for this $f$, which tends to zero. */
    PowerSeries
    substituted_in(const std::vector<double> &a) const;

    /** This over its leading term, less one. */
    PowerSeries
    relative_rest() const;

    PowerSeries
    power(const double exponent) const;

    PowerSeries
    logarithm() const;

    /** A smooth function of this. */
    PowerSeries
    function(const Operation operation) const;

    std::vector<Term> terms;
    double            remainder      = std::numeric_limits<double>::infinity();
    bool              outside_domain = false;
  };
} // namespace marscut::internal

#endif
