#ifndef marscut_source_non_matching_cell_table_h
#define marscut_source_non_matching_cell_table_h

#include <marscut/geometry/segment_tree.h>
#include <marscut/non_matching/grid.h>

#include <unordered_map>
#include <vector>

#include "cut_cell.h"
#include "images.h"

namespace marscut::NonMatching::internal
{
  /**
   * The intersected cells of a Grid, with their arcs. The coarsest cells are
   * kept row by row, and any other of these shares its winding number with the
   * gap of its row that it lies in. The children of a cell that is split are
   * cut anew. The strip lies around one side of the boundary, whose cells are
   * active.
   */
  class CellTable
  {
  public:
    CellTable(const Grid  &grid,
              Boundary     outline,
              const double strip_width,
              const Side   side);

    /** Whether points with this @p winding number are on the table's side. */
    bool
    covers(const int winding) const
    {
      return (winding > 0) == (side == Side::inside);
    }

    /** The intersected leaves and coarsest cells, sorted. */
    const std::vector<CellIndex> &
    get_cells() const
    {
      return cells;
    }

    /** What is known of a cell. */
    struct Lookup
    {
      /** The index among the intersected cells, or -1. */
      int index;

      /** The winding number on the left face; off the grid, of the other side.
       */
      int winding;
    };

    /** For a leaf, a coarsest cell, or one off the grid, but not beyond a
     * periodic side. */
    Lookup
    find(const CellIndex cell) const;

    /** The active leaves that are not among the coarsest cells, sorted. */
    const std::vector<CellIndex> &
    get_active_fine_cells() const
    {
      return active_fine_cells;
    }

    CutCell
    cut_cell(const CellIndex cell) const;

    /** Call `visit(j, begin, end)` for runs of the coarsest active cells, split
     * or not, in their order. */
    template <typename Visit>
    void
    for_each_active_run(const Visit &visit) const
    {
      const int n_columns = grid.n_cells(0), n_rows = grid.n_cells(1);
      for (int j = 0; j < first_row && covers(0); ++j)
        visit(j, 0, n_columns);
      int j = first_row;
      for (std::size_t r = 0; r + 1 < rows.size(); ++r, ++j)
        {
          int i       = 0;
          int winding = rows[r].winding;
          for (int k = rows[r].first_cell; k < rows[r + 1].first_cell; ++k)
            {
              visit(j, covers(winding) ? i : cells[k].i, cells[k].i + 1);
              i       = cells[k].i + 1;
              winding = entries[k].winding_after;
            }
          if (covers(winding))
            visit(j, i, n_columns);
        }
      for (; j < n_rows && covers(0); ++j)
        visit(j, 0, n_columns);
    }

    const Grid     grid;
    const Boundary boundary;
    const Side     side;
    const double   strip_width;

  private:
    /** Leaves with their arcs and winding numbers, in any order. */
    struct FineCell;

    void
    cut_coarsest_cells(const Images &images);

    /** Append the leaves in a @p cell, unless it is one and on level zero. */
    void
    split(FineCell                              cell,
          const marscut::internal::SegmentTree &tree,
          const Images                         &images,
          std::vector<FineCell>                &leaves) const;

    struct Entry
    {
      int first_arc;
      int n_arcs;
      int winding_after;
    };

    struct Row
    {
      int first_cell;

      /** The winding number at the grid's left edge. */
      int winding;
    };

    int                    first_row = 0;
    std::vector<Row>       rows;
    std::vector<CellIndex> cells;
    std::vector<Entry>     entries;
    std::vector<Arc>       arcs;

    std::unordered_map<CellIndex, Lookup, CellHash> fine_cells;
    std::vector<CellIndex>                          active_fine_cells;
  };
} // namespace marscut::NonMatching::internal

#endif
