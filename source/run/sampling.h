#ifndef marscut_run_sampling_h
#define marscut_run_sampling_h

#include <marscut/input/settings.h>
#include <marscut/output/snapshot.h>
#include <marscut/space/cell_field.h>

namespace marscut::internal
{
  /**
   * The @p solution at n @p points, as `values[c * n + q]`, with NaN outside
   * the domain. Collective.
   */
  std::vector<double>
  sample_in_domain(const CellField &solution, const std::vector<Point> &points);

  /** The @p solution along the lines of the @p settings. Collective. */
  std::vector<Snapshot::LineCut>
  cut_lines(const CellField &solution, const OutputSettings &settings);
} // namespace marscut::internal

#endif
