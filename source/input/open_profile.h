#ifndef marscut_input_open_profile_h
#define marscut_input_open_profile_h

#include <marscut/geometry/box.h>
#include <marscut/geometry/spline.h>

#include <optional>

#include "point_rows.h"

namespace marscut::internal
{
  /** How the sides of the box close points that run from wall to wall. */
  struct WallClosure
  {
    /** The last point, any corners of the box, and the first point. */
    std::vector<Point> path;

    /** For example: the Top wall and the Left wall. */
    std::string walls;

    /** The same @p curve from the first point to the last, then the #path. */
    Spline
    apply_to(const Spline &curve) const;
  };

  /**
   * The closure of a @p profile whose ends are within @p tolerance of walls of
   * the @p box, or beyond them. It passes the fewest corners of the box. There
   * is none if the profile does not reach the walls.
   *
   * @throws InputError if it is in doubt what closes the profile.
   */
  std::optional<WallClosure>
  find_wall_closure(const Polygon &profile,
                    const Box     &box,
                    const double   tolerance);
} // namespace marscut::internal

#endif
