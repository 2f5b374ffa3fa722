#ifndef marscut_geometry_limits_h
#define marscut_geometry_limits_h

namespace marscut
{
  /** The most markers that a shape or a tracked boundary may have. */
  inline constexpr unsigned int max_markers = 2000000;

  /** The fewest markers on a loop whose count is chosen automatically. */
  inline constexpr unsigned int min_markers_per_loop = 16;
} // namespace marscut

#endif
