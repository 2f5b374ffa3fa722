#ifndef marscut_source_geometry_topology_h
#define marscut_source_geometry_topology_h

#include <marscut/geometry/boundary.h>

#include <optional>
#include <string>
#include <vector>

namespace marscut::internal
{

  /** Two segments that cross or touch; both are the same if it has a knot. */
  struct Crossing
  {
    std::array<unsigned int, 2> loops;
    std::array<unsigned int, 2> segments;
    Point                       place;
  };

  /** Up to @p most places where @p loops cross or touch, to within the rounding
   * of their coordinates. */
  std::vector<Crossing>
  find_crossings(const std::vector<Spline> &loops, const std::size_t most);

  /** For each of @p loops, which do not cross, the one directly around it, or
   * -1. */
  std::vector<int>
  find_parents(const std::vector<Spline> &loops);
} // namespace marscut::internal

#endif
