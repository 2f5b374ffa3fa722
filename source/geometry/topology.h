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

  /** Two segments that cross or touch; both are the same if it has a knot. */
  struct Crossing
  {
    std::array<unsigned int, 2> loops;
    std::array<unsigned int, 2> segments;
    Point                       place;
  };

  /** As find_crossing(), but a list of up to @p most of them. */
  std::vector<Crossing>
  find_crossings(const std::vector<Spline> &loops, const std::size_t most);

  /** For each of @p loops, which do not cross, the one directly around it, or
   * -1. */
  std::vector<int>
  find_parents(const std::vector<Spline> &loops);
} // namespace marscut::internal

#endif
