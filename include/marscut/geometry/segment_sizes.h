#ifndef marscut_geometry_segment_sizes_h
#define marscut_geometry_segment_sizes_h

#include <marscut/geometry/boundary.h>

namespace marscut
{
  /** A length for each segment of a Boundary, by loop. */
  using SegmentSizes = std::vector<std::vector<double>>;

  /** The radius of curvature in the plane, from the turn of each half of a
   * segment. It is infinite on a straight one, and corners do not count. */
  SegmentSizes
  radii_of_curvature(const Boundary &boundary);

  /** Lower the @p sizes until they grow along the @p boundary by no more than
   * this @p slope. */
  void
  grade(const Boundary &boundary, const double slope, SegmentSizes &sizes);

  /** The same curves and corners with fewer markers, which are at most these @p
   * spacings apart. They are closer if curves would cross. */
  Boundary
  thin_markers(const Boundary &boundary, SegmentSizes spacings);
} // namespace marscut

#endif
