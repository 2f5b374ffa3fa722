#ifndef marscut_geometry_proximity_h
#define marscut_geometry_proximity_h

#include <marscut/geometry/boundary.h>

#include <optional>
#include <utility>

namespace marscut
{
  /** A place where two stretches of boundary face each other. */
  struct Gap
  {
    /** The point midway between them. */
    Point place;

    /** Their distance. */
    double width;

    /** Their ids. A wall comes second. */
    BoundaryId ids[2] = {};
  };

  /**
   * The narrowest place where two separate stretches of @p boundary come within
   * @p distance of each other across the outside (a gap) or the inside (a
   * neck). Neighbours along a curve and the legs of a corner are not separate.
   *
   * A wall counts where a free curve has a local minimum of its distance from
   * it, so the wedge at a contact point does not. Dry walls are those of @p
   * box.
   */
  std::optional<Gap>
  find_gap(const Boundary &boundary,
           const double    distance,
           const Side      side,
           const Box      &box = {});

  /** The greatest absolute curvature, corners aside, and its place. */
  std::pair<double, Point>
  greatest_curvature(const Boundary &boundary);
} // namespace marscut

#endif
