#ifndef marscut_source_geometry_walls_h
#define marscut_source_geometry_walls_h

#include <marscut/geometry/boundary.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "parametric_curve.h"

namespace marscut::internal
{
  /** The distance within which a point counts as lying on a side of @p box. */
  double
  wall_tolerance(const Box &box);

  /** The distance of @p point from the nearest side; negative outside @p box.
   */
  double
  depth_in(const Box &box, const Point &point);

  /**
   * The point on the sides of @p box that is nearest to @p point. Within the
   * tolerance of a corner, it is that corner.
   */
  Point
  onto_sides(const Box &box, Point point);

  /** @p box, with each side that is no wall moved out beyond @p extent. */
  Box
  open_up(Box box, const dealii::BoundingBox<2> &extent);

  /** The parameter at which @p path leaves @p box between two given ones. */
  double
  exit_parameter(const Path  &path,
                 const Box   &box,
                 const double within,
                 const double beyond);

  /** The length of all four sides. */
  double
  perimeter(const Box &box);

  /** The way anticlockwise between two points on the sides of @p box. */
  double
  distance_along_walls(const Box &box, const Point &from, const Point &to);

  /** The side on which that way begins, and where it leaves that side or ends.
   */
  std::pair<unsigned int, Point>
  next_stop(const Box &box, const Point &from, const Point &to);

  /**
   * If @p boundary runs along a side of @p box that is no wall, a clause that
   * says so, which begins with "reaches".
   */
  std::optional<std::string>
  find_missing_wall(const Boundary &boundary, const Box &box);

  /** A place where a boundary crosses or touches itself. */
  struct Collision
  {
    /** The ids of the two segments, the lesser first. */
    std::array<BoundaryId, 2> ids;

    Point place;

    /** A clause that says which and where. */
    std::string
    describe() const;
  };

  /** One such place. If free segments are seen to meet, they are named first.
   * The images in a periodic @p box count too.
   */
  std::optional<Collision>
  find_collision(const Boundary &boundary, const Box &box = {});

  /** Throw InputError if there is one. */
  void
  require_simple(const Boundary &boundary, const Box &box = {});

  /**
   * A place where @p boundary is not simple or rightly nested, or passes a wall
   * by more than it did @p before a change elsewhere.
   */
  std::optional<Point>
  find_flaw(const Boundary &boundary,
            const Boundary &before,
            const Box      &box,
            const double    marker_spacing);

  /** The spline of a curve that touches a wall may pass it by this many chords.
   */
  inline constexpr double wall_slack = 1e-4;
} // namespace marscut::internal

#endif
