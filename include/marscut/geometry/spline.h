#ifndef marscut_geometry_spline_h
#define marscut_geometry_spline_h

#include <deal.II/base/bounding_box.h>

#include <marscut/geometry/cubic.h>

#include <vector>

namespace marscut
{
  /**
   * A closed cubic spline through markers, accurate to fourth order in their
   * spacing. Segment $i$ runs from marker $i$ to the next one.
   *
   * Without corners the spline is periodic and twice differentiable. Corners
   * break it into stretches with not-a-knot end conditions. A stretch of one
   * segment is a line, and one of two segments a parabola. So is an end
   * segment that is over 100 times as long as its neighbour.
   */
  class Spline
  {
  public:
    /**
     * Fit with the chords' lengths as knot spacings. The first marker is not
     * repeated at the end, and @p corners are indices of markers. Throws
     * InputError for fewer than three markers, for one that is not finite, and
     * for neighbours that coincide.
     */
    explicit Spline(std::vector<Point>        markers,
                    std::vector<unsigned int> corners = {});

    /** Fit with given positive @p knot_spacings, one for each segment. */
    Spline(std::vector<Point>        markers,
           std::vector<unsigned int> corners,
           std::vector<double>       knot_spacings);

    /** The markers. */
    const std::vector<Point> &
    get_markers() const
    {
      return markers;
    }

    /** The indices of the markers that are corners, in rising order. */
    const std::vector<unsigned int> &
    get_corners() const
    {
      return corners;
    }

    /** Whether marker @p i is a corner. */
    bool
    is_corner(const unsigned int i) const;

    /** The knot spacings. With markers and corners they fix every bit. */
    const std::vector<double> &
    get_knot_spacings() const
    {
      return knot_spacings;
    }

    /** The number of segments, which is that of the markers. */
    unsigned int
    n_segments() const
    {
      return static_cast<unsigned int>(segments.size());
    }

    /** The segment that starts at marker @p i. */
    const Cubic &
    segment(const unsigned int i) const
    {
      return segments[i];
    }

    /**
     * The segments of the spline through other @p values, one for each marker,
     * with these knots and corners.
     */
    std::vector<Cubic>
    interpolate(const std::vector<Point> &values) const;

    /** The same curve run the other way, from the same first marker. */
    Spline
    reversed() const;

    /** The enclosed area, positive if the curve runs anticlockwise. */
    double
    area() const;

    /** The arc length. */
    double
    length() const;

    /** The smallest box that holds the curve. */
    dealii::BoundingBox<2>
    bounding_box() const;

    /** Whether the curve encloses @p point. Visits every segment. */
    bool
    contains(const Point &point) const;

  private:
    /** Check the data and compute the segments. */
    void
    fit();

    std::vector<Point>        markers;
    std::vector<unsigned int> corners;
    std::vector<double>       knot_spacings;
    std::vector<Cubic>        segments;
  };
} // namespace marscut

#endif
