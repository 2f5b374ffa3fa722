#ifndef marscut_input_outline_repair_h
#define marscut_input_outline_repair_h

#include <marscut/geometry/shapes.h>

#include <optional>

#include "../geometry/topology.h"
#include "point_rows.h"

/** What keeps outlines from crossing where their points do not mean them to. */
namespace marscut::internal
{
  /** The greatest distance from the first vertex. */
  double
  extent_of(const Polygon &polygon);

  /** The distance up to which two of these points are the same. */
  double
  rounding_of(const Polygon &polygon);

  /** Drop the rows that are within @p tolerance of the one before. */
  void
  drop_repeats(std::vector<PointRow> &rows, const double tolerance);

  /** @p polygon without the repetition of its first point. */
  Polygon
  opened(Polygon polygon, const double tolerance);

  /** The vertices alone. */
  std::vector<Point>
  points_of(const Polygon &polygon);

  /** Where the straight sides of @p polygons cross or touch. */
  std::vector<Crossing>
  crossings_of(const std::vector<Polygon> &polygons);

  /**
   * Cut off the parts of @p polygon that lie beyond a place where it meets
   * itself, and are on average no wider than @p width. Returns the first and
   * last line of each. Nothing is cut if another crossing encloses a wider
   * part.
   */
  std::vector<std::array<unsigned int, 2>>
  drop_tails(Polygon &polygon, const double width);

  /** Curves that do not cross. */
  struct Uncrossed
  {
    std::vector<Spline> loops;

    /** The sides that were made straight, and a point on the first of them. */
    unsigned int n_sides = 0;
    Point        place;
  };

  /** Gives splines other markers. */
  using Resampler =
    std::function<std::vector<Spline>(const std::vector<Spline> &)>;

  /**
   * Make segments of @p outlines straight until they do not cross, or, given
   * @p resample, until its result does not. Nothing if that does not help.
   */
  std::optional<Uncrossed>
  uncross(std::vector<Spline> outlines, const Resampler &resample = {});
} // namespace marscut::internal

#endif
