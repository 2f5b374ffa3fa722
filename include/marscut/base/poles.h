#ifndef marscut_base_poles_h
#define marscut_base_poles_h

#include <marscut/base/formula.h>

namespace marscut
{
  /**
   * The values of its extra variables at which a formula is unbounded, such as
   * $u = -K$ in `u/(K + u)`. They are sought where a factor of a denominator
   * changes its sign, so the formula itself need not.
   */
  class Poles
  {
  public:
    /** None. */
    Poles() = default;

    /** Those of a @p formula. */
    explicit Poles(const Formula &formula);

    /** Whether the formula's form rules out any. */
    bool
    empty() const
    {
      return factors == nullptr;
    }

    /**
     * For each point, the fraction of the line segment @p from its place and
     * its
     * @p n_extras variables @p to others that comes before a pole; 1 if there
     * is none on the way.
     */
    std::vector<double>
    free_shares(const FormulaArguments &from,
                const FormulaArguments &to,
                const unsigned int      n_extras) const;

  private:
    std::shared_ptr<const Formula> values, factors;
  };
} // namespace marscut

#endif
