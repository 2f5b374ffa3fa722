#ifndef marscut_source_geometry_approaches_h
#define marscut_source_geometry_approaches_h

#include <marscut/geometry/proximity.h>
#include <marscut/geometry/segment_tree.h>

#include <optional>
#include <vector>

namespace marscut::internal
{
  /** A gap or a neck, between free curves or between one and a wall. */
  struct Approach
  {
    Gap gap;

    /** What lies between the two. */
    Side side;

    /** The nearest points. Against a wall, both are the free curve's. */
    std::array<BoundarySite, 2> sites;
  };

  /**
   * As find_gap(), but between free curves alone, and with all the places along
   * a narrow film.
   */
  std::vector<Approach>
  find_free_gaps(const Boundary &boundary,
                 const double    distance,
                 const Side      side);

  /**
   * The local minima of the free curves' distances from the walls that are less
   * than @p distance. The width is negative where a curve has passed the wall.
   * A curve's end counts only for a wall that it faces.
   */
  std::vector<Approach>
  find_wall_gaps(const Boundary &boundary,
                 const Box      &box,
                 const double    distance);

  /** The parameter at which @p cubic is most curved. */
  double
  sharpest_parameter(const Cubic &cubic);

  /**
   * The free point of @p boundary, whose @p tree is given, that is nearest to
   * @p point, if any is closer than @p radius.
   */
  std::optional<BoundarySite>
  nearest_site(const Boundary    &boundary,
               const SegmentTree &tree,
               const Point       &point,
               double             radius);

  /** The point at @p site. */
  inline Point
  position_of(const Boundary &boundary, const BoundarySite &site)
  {
    return boundary.loop(site.loop).segment(site.segment).value(site.s);
  }
} // namespace marscut::internal

#endif
