#ifndef marscut_input_limits_h
#define marscut_input_limits_h

#include <cstddef>

/**
 * Limits on the input, well above real use. Past them the input is refused
 * before anything is allocated. See also marscut::max_markers,
 * marscut::max_ripples, and the limits on formulas in Expression.
 */
namespace marscut::Limits
{
  /** Cells of the mesh's box in each direction. */
  inline constexpr unsigned int cells_per_direction = 1U << 20U;

  /** Cells that the initial domain covers. */
  inline constexpr unsigned int domain_cells = 1U << 22U;

  /** The least Accuracy. */
  inline constexpr double accuracy = 1e-12;

  /** Time steps. */
  inline constexpr unsigned int steps = 10000000;

  /** Intervals between written states. */
  inline constexpr unsigned int snapshots = 100000;

  /** Probes. */
  inline constexpr unsigned int probes = 1000;

  /** Line cuts. */
  inline constexpr unsigned int line_cuts = 100;

  /** Points on a line cut. */
  inline constexpr unsigned int line_cut_points = 10001;

  /** Refinements of a convergence study. */
  inline constexpr unsigned int refinements = 12;

  /** Numbered subsections of one name, such as boundaries. */
  inline constexpr unsigned int numbered_subsections = 1000;

  /** Threads of one rank. */
  inline constexpr unsigned int threads = 1024;

  /** Bytes of a parameter file and all that it includes. */
  inline constexpr std::size_t parameter_bytes = std::size_t(4) << 20U;

  /** Files included, in all. */
  inline constexpr unsigned int includes = 1000;

  /** Depth of subsections, of JSON objects and of included files. */
  inline constexpr unsigned int nesting = 32;

  /** Bytes of a point file. */
  inline constexpr std::size_t point_file_bytes = std::size_t(64) << 20U;

  /** Points in a point file. */
  inline constexpr unsigned int points = 1000000;

  /** Outlines in a point file. */
  inline constexpr unsigned int outlines = 10000;
} // namespace marscut::Limits

#endif
