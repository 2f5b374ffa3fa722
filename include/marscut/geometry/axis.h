#ifndef marscut_geometry_axis_h
#define marscut_geometry_axis_h

#include <marscut/geometry/box.h>

namespace marscut
{
  /** Whether @p id is that of a left wall which stands for the axis. */
  inline bool
  is_axis(const BoundaryId id, const Box &box, const Coordinates coordinates)
  {
    return coordinates == Coordinates::axisymmetric && id == wall_id(0) &&
           box.lower[0] == 0;
  }
} // namespace marscut

#endif
