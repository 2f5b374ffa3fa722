#ifndef marscut_source_geometry_parametric_curve_h
#define marscut_source_geometry_parametric_curve_h

#include <marscut/geometry/spline.h>

#include <functional>
#include <vector>

namespace marscut::internal
{
  /** A curve that is known only by its points. */
  using Path = std::function<Point(double)>;

  /** A spline as a function of the sum of its knot spacings. */
  class SplinePath
  {
  public:
    /** Keeps a reference to @p spline. */
    explicit SplinePath(const Spline &spline);

    /** The parameter of marker @p i, or the period if @p i is their number. */
    double
    knot(const unsigned int i) const
    {
      return knots[i];
    }

    /** The parameter at which the curve closes. */
    double
    period() const
    {
      return knots.back();
    }

    /** The segment and its own parameter, for up to two periods. */
    std::pair<unsigned int, double>
    locate(double parameter) const;

    /** The point at @p parameter, which is at most two periods. */
    Point
    operator()(const double parameter) const;

  private:
    const Spline       &spline;
    std::vector<double> knots;
  };

  /** The arc length along part of a Path, and its inverse. */
  class ArcLengthTable
  {
  public:
    /**
     * Measure from parameter @p begin to @p end, starting with @p n_panels.
     * Throws InputError if the path jumps or oscillates without end.
     */
    ArcLengthTable(const Path        &path,
                   const double       begin,
                   const double       end,
                   const unsigned int n_panels);

    /** The whole length. */
    double
    length() const
    {
      return lengths.back();
    }

    /** The parameter at the distance @p arc_length from the start. */
    double
    parameter(const double arc_length) const;

  private:
    /** Append the ends of two half panels, or halve further. */
    void
    extend(const Path        &path,
           const double       a,
           const double       b,
           const Point       &at_a,
           const Point       &at_b,
           const unsigned int depth);

    std::vector<double> parameters;
    std::vector<double> lengths;
    double              longest_jump = 0;
    Point               jump_place;
  };

  /**
   * Whether @p path, from 0 to 1, has more than max_ripples ripples: pairs of
   * inflections, or full turns. Detail below a billionth of @p size is ignored.
   */
  bool
  has_too_many_ripples(const Path &path, const double size);

  /**
   * The parameters in [0, 1), rising, at which the tangent of the closed
   * @p path jumps by more than a thousandth of a radian.
   */
  std::vector<double>
  find_corners(const Path &path);
} // namespace marscut::internal

#endif
