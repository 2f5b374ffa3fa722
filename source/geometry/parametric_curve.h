#ifndef marscut_source_geometry_parametric_curve_h
#define marscut_source_geometry_parametric_curve_h

#include <marscut/geometry/spline.h>

#include <functional>
#include <vector>

namespace marscut::internal
{
  /** A curve that is known only by its points. */
  using Path = std::function<Point(double)>;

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
