#ifndef marscut_input_noisy_outline_h
#define marscut_input_noisy_outline_h

#include <optional>

#include "curve_fit.h"

namespace marscut::internal
{
  /** The angle between two directions, from 0 to pi. */
  inline double
  angle_between(const dealii::Tensor<1, 2> &a, const dealii::Tensor<1, 2> &b)
  {
    return std::abs(signed_angle(a, b));
  }

  /** Finds the corners of an outline with unit noise, and fits the rest. */
  class NoisyOutline
  {
  public:
    NoisyOutline(const std::vector<Point> &points, const double corner_angle);

    /** Points along the fitted curve, and which of them are corners. */
    std::pair<std::vector<Point>, std::vector<unsigned int>>
    fit() const;

  private:
    /** Indices of samples go on round the loop in both directions. */
    using Index = std::ptrdiff_t;

    struct Candidate
    {
      Index  index;
      double turn;
    };

    const Point &
    point(const Index i) const;

    /** The samples from @p first to @p last, both included. */
    std::vector<OutlineSample>
    slice(const Index first, const Index last) const;

    /** The steps in @p direction to a sample at least @p distance away. */
    Index
    reach(const Index i, const Index direction, const double distance) const;

    /** The samples at which the turn between two arms has a peak. */
    void
    find_candidates();

    /** The sample of candidate number @p c, which may be -1 or the count. */
    Index
    index_of(const Index c) const;

    /** The best sample for candidate @p c, if a corner beats a smooth bend. */
    std::optional<Index>
    confirm(const Index c) const;

    /** Drop the candidates that are no corners. */
    void
    weed();

    /** The fit between two corners, without the samples at them if it can. */
    CurveFit
    fit_between(const Index first, const Index last) const;

    /** Where the curves @p before and @p after sample @p i meet. */
    Point
    apex(const CurveFit &before, const Index i, const CurveFit &after) const;

    const std::vector<OutlineSample> samples;
    const Index                      n;
    const double                     corner_angle;

    /** The length over which noise cannot fake a turn by the corner angle. */
    const double arm;

    std::vector<Candidate> candidates;
  };
} // namespace marscut::internal

#endif
