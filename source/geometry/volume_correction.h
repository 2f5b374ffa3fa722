#ifndef marscut_source_geometry_volume_correction_h
#define marscut_source_geometry_volume_correction_h

#include <marscut/geometry/marker_field.h>
#include <marscut/geometry/reconnector.h>

#include <vector>

namespace marscut::internal
{
  /** Whether the stretches with this @p id never change. */
  inline bool
  is_rigid(const BoundaryId id, const Reconnector::AdditionalData &data)
  {
    return is_wall(id) || (data.may_merge && !data.may_merge(id, id));
  }

  /**
   * Move the bodies that are nearest to @p places along their normals, so that
   * each grows by the same fraction, and all together by about @p volume. The
   * move is at most a quarter of the reconnect distance, and keeps @p boundary
   * valid. Returns the volume that was added.
   */
  double
  add_volume(Boundary                          &boundary,
             const std::vector<Point>          &places,
             const double                       volume,
             const Reconnector::AdditionalData &data);

  /**
   * The moves of the markers along their normals by which the bodies get these
   * @p volumes, once the markers have also made their @p pending moves. They
   * are a small share of the mean chord at most. The second result is the
   * volume that they add.
   */
  std::pair<MarkerField::Values, double>
  restoring_moves(const Boundary                    &boundary,
                  const std::vector<double>         &volumes,
                  const MarkerField::Values         &pending,
                  const Reconnector::AdditionalData &data);
} // namespace marscut::internal

#endif
