#ifndef marscut_source_geometry_topology_h
#define marscut_source_geometry_topology_h

#include <marscut/geometry/spline.h>

#include <optional>
#include <string>
#include <vector>

namespace marscut::internal
{
  /** How messages name loop number @p loop: "Boundary 1" for the first. */
  std::string
  loop_name(const unsigned int loop);

  /**
   * If @p loops cross or touch, to within the rounding of their coordinates, a
   * clause that says which and where.
   */
  std::optional<std::string>
  find_crossing(const std::vector<Spline> &loops);

  /** For each of @p loops, which do not cross, the one directly around it, or
   * -1. */
  std::vector<int>
  find_parents(const std::vector<Spline> &loops);
} // namespace marscut::internal

#endif
