#ifndef marscut_geometry_limits_h
#define marscut_geometry_limits_h

namespace marscut
{
  /** The most markers that a shape or a tracked boundary may have. */
  inline constexpr unsigned int max_markers = 2000000;

  /** The most ripples, or loops, of a curve that is given by a function. */
  inline constexpr unsigned int max_ripples = 10000;

  /** The fewest markers on a loop whose count is chosen automatically. */
  inline constexpr unsigned int min_markers_per_loop = 16;

  /** The fewest segments on such a curve that ends on walls. */
  inline constexpr unsigned int min_segments_between_walls = 4;

  /** The most contours of a level set. */
  inline constexpr unsigned int max_level_set_contours = 500;

  /** The most values of a level set that its contours may take to find. */
  inline constexpr unsigned int max_level_set_values = 20000000;
} // namespace marscut

#endif
