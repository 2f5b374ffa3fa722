#ifndef marscut_stepping_data_scanner_h
#define marscut_stepping_data_scanner_h

#include <marscut/base/batch_function.h>
#include <marscut/base/point_cloud.h>
#include <marscut/base/time_factors.h>
#include <marscut/geometry/boundary.h>

namespace marscut
{
  /**
   * Looks ahead in the data of a problem. A scheme sees them only at the ends
   * of its steps, so no estimate of its error knows of a pulse in between.
   *
   * Factors of time alone are followed exactly; see TimeFactors. Whole data are
   * sampled on the boundary and around it, #n_samples times in the run. All
   * ranks find the same, without communication.
   */
  class DataScanner
  {
  public:
    /** The number of equal intervals at whose ends data are sampled. */
    static constexpr unsigned int n_samples = 512;

    /** For the @p data of a run from this @p boundary up to the @p end_time. */
    DataScanner(std::vector<BatchFunction> data,
                const Boundary            &boundary,
                const double               end_time);

    /** The last time before the first jump after @p from and up to @p to. */
    std::optional<double>
    find_jump(const double from, const double to) const;

    /** An excursion of a datum beyond its values at both ends of a step. */
    struct Pulse
    {
      /** The time of its peak. */
      double time = 0;

      /** Its height, over the range of the datum in the whole run. */
      double height = 0;
    };

    /** The highest pulse within a step that starts on this @p boundary. */
    Pulse
    find_pulse(const double    from,
               const double    to,
               const Boundary &boundary) const;

    /** The greatest change of a datum within such a step, over its range. */
    double
    find_change(const double    from,
                const double    to,
                const Boundary &boundary) const;

    /**
     * The time until which all @p sources stay below a millionth of their
     * greatest size, near this @p boundary.
     */
    double
    find_onset(const std::vector<BatchFunction> &sources,
               const Boundary                   &boundary) const;

  private:
    /** These two times, and those of the samples between them. */
    std::vector<double>
    lattice(const double from, const double to) const;

    /** The same, and the times of the factors' events. */
    std::vector<double>
    sample_times(const double from, const double to) const;

    double      end_time;
    TimeFactors factors;

    /** The data that vary in time, and the factors. */
    std::vector<BatchFunction> signals;

    /** The range of each of their components. */
    std::vector<double> ranges;
  };
} // namespace marscut

#endif
