#ifndef marscut_non_matching_grid_h
#define marscut_non_matching_grid_h

#include <marscut/geometry/cubic.h>

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace marscut::NonMatching
{
  /** A cell of a Grid. */
  struct CellIndex
  {
    /** The column. */
    int i;

    /** The row. */
    int j;

    /** Whether both are the same cell. */
    bool
    operator==(const CellIndex &other) const
    {
      return i == other.i && j == other.j;
    }

    /** Whether the cells differ. */
    bool
    operator!=(const CellIndex &other) const
    {
      return !(*this == other);
    }

    /** Order by row, then by column. */
    bool
    operator<(const CellIndex &other) const
    {
      return j != other.j ? j < other.j : i < other.i;
    }
  };

  /** A hash of cells, for unordered containers. */
  struct CellHash
  {
    /** The hash of @p cell. */
    std::size_t
    operator()(const CellIndex &cell) const noexcept
    {
      return static_cast<std::uint32_t>(cell.j) * std::size_t(1000003) +
             static_cast<std::uint32_t>(cell.i);
    }
  };

  /**
   * A uniform grid of square cells. Other modules leave all arithmetic on a
   * CellIndex to it.
   */
  class Grid
  {
  public:
    /** @p n_x by @p n_y cells of size @p h. Throws InputError if empty. */
    Grid(const Point       &lower_corner,
         const double       h,
         const unsigned int n_x,
         const unsigned int n_y);

    /** The side of a cell. */
    double
    cell_size() const
    {
      return h;
    }

    /** The number of cells along x (0) or y (1). */
    unsigned int
    n_cells(const unsigned int direction) const
    {
      return counts[direction];
    }

    /** The grid's lower left corner. */
    Point
    lower_corner() const
    {
      return origin;
    }

    /** The grid's upper right corner. */
    Point
    upper_corner() const
    {
      return corner({static_cast<int>(counts[0]), static_cast<int>(counts[1])});
    }

    /** The lower left corner of @p cell. */
    Point
    corner(const CellIndex cell) const
    {
      return {origin[0] + h * cell.i, origin[1] + h * cell.j};
    }

    /** The center of @p cell. */
    Point
    center(const CellIndex cell) const
    {
      return corner(cell) + Point(h / 2, h / 2);
    }

    /** The cell that is @p offset columns and rows from @p cell. */
    static CellIndex
    shifted(const CellIndex cell, const CellIndex offset)
    {
      return {cell.i + offset.i, cell.j + offset.j};
    }

    /** The cell beyond a @p face of @p cell, numbered as in deal.II. */
    static CellIndex
    neighbor(const CellIndex cell, const unsigned int face)
    {
      const int step = face % 2 == 0 ? -1 : 1;
      return shifted(cell, face < 2 ? CellIndex{step, 0} : CellIndex{0, step});
    }

    /**
     * The cells of the rectangle from @p first to @p last, widened by @p margin
     * cells all round, row by row. They may lie off the grid.
     */
    static boost::container::small_vector<CellIndex, 25>
    cells_between(const CellIndex first,
                  const CellIndex last,
                  const int       margin = 0)
    {
      boost::container::small_vector<CellIndex, 25> cells;
      for (int j = first.j - margin; j <= last.j + margin; ++j)
        for (int i = first.i - margin; i <= last.i + margin; ++i)
          cells.push_back({i, j});
      return cells;
    }

    /** The place of @p cell on the Morton curve. Negative indices count as 0.
     */
    static std::uint64_t
    morton_key(const CellIndex cell);

    /** The cell on the grid that is nearest to @p cell. */
    CellIndex
    clamp(const CellIndex cell) const
    {
      return {std::clamp<int>(cell.i, 0, counts[0] - 1),
              std::clamp<int>(cell.j, 0, counts[1] - 1)};
    }

    /** The coordinates of @p point on the unit cell of @p cell. */
    Point
    to_unit(const CellIndex cell, const Point &point) const
    {
      return Point((point - corner(cell)) / h);
    }

    /** The column and the row of @p cell. */
    static std::array<int, 2>
    position(const CellIndex cell)
    {
      return {{cell.i, cell.j}};
    }

    /**
     * The cell that holds @p point. It may lie off the grid, and does if the
     * point is not finite.
     */
    CellIndex
    locate(const Point &point) const
    {
      return {to_index((point[0] - origin[0]) * inverse_h),
              to_index((point[1] - origin[1]) * inverse_h)};
    }

    /** Whether @p cell is on the grid. */
    bool
    contains(const CellIndex cell) const
    {
      return static_cast<unsigned int>(cell.i) < counts[0] &&
             static_cast<unsigned int>(cell.j) < counts[1];
    }

  private:
    /** Round down, within the range of an int. */
    static int
    to_index(const double coordinate)
    {
      const double bounded   = std::min(1e9, std::max(-1e9, coordinate));
      const int    truncated = static_cast<int>(bounded);
      return truncated - (bounded < truncated ? 1 : 0);
    }

    Point                       origin;
    double                      h;
    double                      inverse_h;
    std::array<unsigned int, 2> counts;
  };
} // namespace marscut::NonMatching

#endif
