#ifndef marscut_stepping_data_sampler_h
#define marscut_stepping_data_sampler_h

#include <marscut/space/time_level.h>

#include <unordered_map>

namespace marscut::internal
{
  /** Samples a formula on cells, more finely than their nodes would, to find
   * what they miss of it. */
  class DataSampler
  {
  public:
    /** How a formula enters the problem. */
    enum class Kind
    {
      load,
      coefficient,
      initial_value
    };

    /** A formula in x, y and t, and where it acts. */
    struct Datum
    {
      Expression expression;

      /** The boundary or wall; none for the domain. */
      std::optional<BoundaryId> boundary = {};

      Kind kind = Kind::load;

      Side side = Side::inside;
    };

    /** Means over one cell. */
    struct Sample
    {
      /** Of the formula, of its distance from that mean, and of its distance
       * from its interpolant. */
      double mean = 0, deviation = 0, misfit = 0;

      /** Its least value. */
      double least = HUGE_VAL;
    };

    /** For elements of this @p degree, in a domain of this @p size. */
    DataSampler(Datum datum, const unsigned int degree, const double size);

    /** Sample a @p cell of a @p grid. Undefined values count as zero. */
    const Sample &
    sample(const NonMatching::Grid     &grid,
           const NonMatching::CellIndex cell,
           const double                 time) const;

    /** Whether the datum acts in a @p cell, which need not be a leaf of the @p
     * level. */
    bool
    acts_in(const TimeLevel &level, const NonMatching::CellIndex cell) const;

    const Datum datum;

  private:
    const Formula      formula;
    const unsigned int degree;
    const double       size;

    mutable std::
      unordered_map<NonMatching::CellIndex, Sample, NonMatching::CellHash>
                   known;
    mutable double known_time = 0;
  };
} // namespace marscut::internal

#endif
