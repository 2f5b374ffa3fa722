#ifndef marscut_base_time_factors_h
#define marscut_base_time_factors_h

#include <marscut/base/formula.h>

#include <optional>

namespace marscut
{
  /**
   * The parts of some expressions that depend on time alone, such as the
   * condition and the sine in `if(t > 1, x*sin(t), 0)`. Their graphs tell where
   * they branch and where they turn, so a pulse of any width is found.
   */
  class TimeFactors
  {
  public:
    /** Find the largest such parts of the @p expressions. */
    explicit TimeFactors(const std::vector<Expression> &expressions);

    /** These parts. */
    const std::vector<Expression> &
    get_expressions() const
    {
      return factors;
    }

    /** What happens in an interval of time. */
    struct Events
    {
      /** The last time before the first jump of a factor, if there is one. */
      std::optional<double> jump;

      /** The times before that at which a part has an extremum or a kink. */
      std::vector<double> turns;
    };

    /**
     * The events between the first and the last of the rising @p times, each to
     * the given @p resolution. Between neighbours, no innermost part may turn
     * twice.
     */
    Events
    find_events(const std::vector<double> &times,
                const double               resolution) const;

  private:
    std::vector<Expression> factors;

    /** The factors, and for each part a number that changes at its events. */
    std::optional<Formula> values, indicators;
  };
} // namespace marscut

#endif
