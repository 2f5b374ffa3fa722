#ifndef marscut_non_matching_cell_index_h
#define marscut_non_matching_cell_index_h

#include <boost/container/small_vector.hpp>

#include <cstddef>
#include <cstdint>
#include <tuple>

namespace marscut::NonMatching
{
  /** A cell of a Grid. */
  struct CellIndex
  {
    /** The column, among the cells of its level. */
    int i;

    /** The row, likewise. */
    int j;

    /** How often the grid's coarsest cells were halved to give it. */
    int level = 0;

    /** The cell of a level up to its own that holds it. */
    CellIndex
    ancestor(const int coarser_level) const
    {
      const int shift = level - coarser_level;
      return {i >> shift, j >> shift, coarser_level};
    }

    /** One of its four children, numbered as in deal.II. */
    CellIndex
    child(const int number) const
    {
      return {2 * i + number % 2, 2 * j + number / 2, level + 1};
    }

    /** Which child of its parent it is. */
    int
    child_number() const
    {
      return (i & 1) + 2 * (j & 1);
    }

    /** Whether both are the same cell. */
    bool
    operator==(const CellIndex &other) const
    {
      return i == other.i && j == other.j && level == other.level;
    }

    /** Whether the cells differ. */
    bool
    operator!=(const CellIndex &other) const
    {
      return !(*this == other);
    }

    /** Order by level, then by row, then by column. */
    bool
    operator<(const CellIndex &other) const
    {
      return std::tie(level, j, i) < std::tie(other.level, other.j, other.i);
    }
  };

  /** A short list of cells. */
  using Cells = boost::container::small_vector<CellIndex, 25>;

  /** A hash of cells, for unordered containers. */
  struct CellHash
  {
    /** The hash of @p cell. */
    std::size_t
    operator()(const CellIndex &cell) const noexcept
    {
      return static_cast<std::uint32_t>(cell.j) * std::size_t(1000003) +
             static_cast<std::uint32_t>(cell.i + 37 * cell.level);
    }
  };
} // namespace marscut::NonMatching

#endif
