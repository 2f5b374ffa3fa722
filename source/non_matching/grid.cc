#include <marscut/base/exceptions.h>
#include <marscut/non_matching/grid.h>

#include <cmath>

namespace marscut::NonMatching
{
  Grid::Grid(const Point       &lower_corner,
             const double       h,
             const unsigned int n_x,
             const unsigned int n_y)
    : origin(lower_corner)
    , h(h)
    , inverse_h(1 / h)
    , counts{{n_x, n_y}}
  {
    if (!(h > 0 && std::isfinite(h)))
      throw InputError("The cell size must be positive and finite, not " +
                       to_text(h) + ".");
    if (std::min(n_x, n_y) == 0 || std::max(n_x, n_y) >= 1000000000)
      throw InputError(
        "A grid must have at least 1 cell, and fewer than 1e9, in each direction.");
    if (!(h > 1e-14 * std::max(origin.norm(), upper_corner().norm())))
      throw InputError("Cells of size " + to_text(h) + " at " +
                       to_text(origin) +
                       " are lost in the rounding of their coordinates.");
  }

  std::uint64_t
  Grid::morton_key(const CellIndex cell)
  {
    const auto spread = [](std::uint64_t bits) {
      bits = (bits | bits << 16U) & 0x0000ffff0000ffffU;
      bits = (bits | bits << 8U) & 0x00ff00ff00ff00ffU;
      bits = (bits | bits << 4U) & 0x0f0f0f0f0f0f0f0fU;
      bits = (bits | bits << 2U) & 0x3333333333333333U;
      return (bits | bits << 1U) & 0x5555555555555555U;
    };
    return spread(std::max(cell.i, 0)) | spread(std::max(cell.j, 0)) << 1U;
  }
} // namespace marscut::NonMatching
