#ifndef marscut_non_matching_quadtree_h
#define marscut_non_matching_quadtree_h

#include <marscut/non_matching/cell_index.h>

#include <algorithm>
#include <array>
#include <vector>

namespace marscut::NonMatching
{
  /**
   * Which cells of a Grid are split into four. p4est balances the tree, so
   * leaves that touch, even in a vertex, differ by one level at most. It never
   * changes, and every rank has all of it.
   */
  class Quadtree
  {
  public:
    /**
     * The coarsest balanced tree in which the given @p cells are split. There
     * are @p n_cells on level zero, which fit into a square of $2^r$ for these
     * @p n_root_levels $r$. MPI must be running.
     */
    Quadtree(const std::array<unsigned int, 2> &n_cells,
             const int                          n_root_levels,
             const std::vector<CellIndex>      &cells);

    /** The level of the finest leaves. */
    int
    depth() const
    {
      return splits.empty() ? 0 : splits.back().level + 1;
    }

    /** The cells that are split, sorted. */
    const std::vector<CellIndex> &
    get_splits() const
    {
      return splits;
    }

    /** The level of the leaf that holds a @p cell of the grid, or one more than
     * its own if it is split. */
    int
    leaf_level(const CellIndex cell) const
    {
      unsigned int node = 0;
      for (int shift = n_root_levels + cell.level - 1; shift >= 0; --shift)
        if (node = nodes[node][child_number(cell, shift)]; node == 0)
          return std::max(0, cell.level - shift);
      return cell.level + 1;
    }

  private:
    /** Which child of its parent the ancestor is that lies @p shift levels
     * above @p cell. */
    static int
    child_number(const CellIndex cell, const int shift)
    {
      return (cell.i >> shift & 1) + 2 * (cell.j >> shift & 1);
    }

    /** Split a @p cell and its ancestors. */
    void
    insert(const CellIndex cell);

    int n_root_levels;

    /** For the square and each cell that is split, the nodes of its children;
     * zero for a leaf. */
    std::vector<std::array<unsigned int, 4>> nodes;
    std::vector<CellIndex>                   splits;
  };
} // namespace marscut::NonMatching

#endif
