#ifndef marscut_source_characteristics_strays_h
#define marscut_source_characteristics_strays_h

#include <marscut/space/cell_field.h>

// A boundary need not move exactly with the flow, so a characteristic may start
// in one body and end nearer to another. It is then called a stray, and must
// not carry a value between the two.

namespace marscut::internal
{
  /**
   * Where one of the @p feet has strayed from the body that holds its point on
   * the new @p level, replace the @p values by that body's own @p old field,
   * continued. Collective.
   */
  void
  reclaim_stray_feet(const CellField  &old,
                     const TimeLevel  &level,
                     const PointCloud &feet,
                     const PointCloud &points,
                     Columns          &values);

  /** Give no weight to the pushed @p points that have strayed. */
  void
  drop_stray_points(const TimeLevel     &old_level,
                    const TimeLevel     &level,
                    const PointCloud    &feet,
                    const PointCloud    &points,
                    std::vector<double> &weights);
} // namespace marscut::internal

#endif
