#ifndef marscut_geometry_clusters_h
#define marscut_geometry_clusters_h

#include <marscut/geometry/boundary.h>

namespace marscut::internal
{
  /** The loops of a @p boundary in groups, in the order of their first loops.
   * The bounding boxes of loops in different groups are more than the @p
   * distance apart. */
  std::vector<std::vector<unsigned int>>
  find_clusters(const Boundary &boundary, const double distance);
} // namespace marscut::internal

#endif
