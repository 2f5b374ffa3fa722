#ifndef marscut_geometry_marching_squares_h
#define marscut_geometry_marching_squares_h

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace marscut::internal
{
  /** The edges of a lattice that one contour crosses, in order. */
  struct LatticeContour
  {
    /** The inner and the outer node of each edge. */
    std::vector<std::pair<std::size_t, std::size_t>> edges;

    /** Whether it returns to its first edge, and does not end on the rim. */
    bool is_closed;
  };

  /**
   * The contours of the nodes for which @p is_inside is 1, with those on the
   * left; open contours come first. Nodes are numbered in rows of @p n_x. At a
   * saddle, @p center_is_inside is asked with the cell's lower left node.
   */
  std::vector<LatticeContour>
  march_squares(const std::vector<std::uint8_t>        &is_inside,
                const std::size_t                       n_x,
                const std::function<bool(std::size_t)> &center_is_inside);
} // namespace marscut::internal

#endif
