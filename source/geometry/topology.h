#ifndef marscut_source_geometry_topology_h
#define marscut_source_geometry_topology_h

#include <marscut/geometry/boundary.h>

#include <optional>
#include <string>
#include <vector>

namespace marscut::internal
{
  /**
   * If @p loops cross or touch, to within the rounding of their coordinates, a
   * clause that says which and where. The @p ids are by loop and segment;
   * without them, loops are named by their numbers.
   */
  std::optional<std::string>
  find_crossing(const std::vector<Spline>                  &loops,
                const std::vector<std::vector<BoundaryId>> &ids = {});

  /** For each of @p loops, which do not cross, the one directly around it, or
   * -1. */
  std::vector<int>
  find_parents(const std::vector<Spline> &loops);
} // namespace marscut::internal

#endif
