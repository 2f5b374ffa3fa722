#ifndef marscut_source_non_matching_part_table_h
#define marscut_source_non_matching_part_table_h

#include <marscut/non_matching/cell_parts.h>

#include "cell_table.h"
#include "connected_pieces.h"

namespace marscut::NonMatching::internal
{
  /** The parts of the intersected cells of a CellTable, and their regions. */
  class PartTable
  {
  public:
    /** A ConnectedPiece, by its cell and its number there. */
    using PieceId = Part;

    struct PartData
    {
      /** The pieces connected to it in the cells that touch its own, sorted. */
      ShortList<PieceId, 9> reach;

      /** Its arcs and winding number, if the cell has several parts. */
      std::vector<Arc> arcs;
      int              winding = 0;

      /** The share of its cell that it fills. */
      double fill = 0;

      /** Its node in the graph of the regions. */
      unsigned int node = 0;

      bool
      reaches(const PieceId &piece) const
      {
        return std::binary_search(reach.begin(), reach.end(), piece);
      }
    };

    struct CellData
    {
      ShortList<ConnectedPiece, 1> pieces;
      ShortList<unsigned int, 8>   piece_of_arc;
      ShortList<PartData, 1>       parts;
      bool                         is_near_gap = false;

      /** Whether each face neighbour has at most one part, joined to the only
       * one here. */
      bool is_joined_all_round = true;
    };

    /** The @p cells must outlive this object. */
    explicit PartTable(const CellTable &cells);

    /** Null unless @p cell is intersected. */
    const CellData *
    find(const CellIndex cell) const
    {
      const int index = cells.find(cell).index;
      return index < 0 ? nullptr : &data[index];
    }

    unsigned int
    n_parts(const CellIndex cell) const;

    bool
    are_joined(const Part &a, const Part &b) const;

    /** The number of the part of @p cell that reaches @p piece, or n_parts().
     */
    unsigned int
    part_reaching(const CellIndex cell, const PieceId &piece) const;

    unsigned int
    region(const Part &part) const
    {
      return region_of_node[node(part)];
    }

    CutCell
    cut_cell(const Part &part) const;

    const CellTable      &cells;
    std::vector<CellData> data;
    unsigned int          max_parts = 1;
    std::vector<double>   region_sizes;
    bool                  has_gaps = false;

  private:
    /** Uncut coarsest cells that follow each other in a row. */
    struct Run
    {
      CellIndex first;
      int       end;
    };

    /** The connected sets of the pieces in the cells that touch @p cell. */
    ShortList<PartData, 1>
    connect_window(const CellIndex cell) const;

    /** Whether a @p cell of the strip extends the pieces of @p part. */
    bool
    extends(const CellIndex cell,
            const PartData &part,
            const bool      is_alone) const;

    void
    make_parts(const CellIndex cell, CellData &cell_data);

    void
    find_regions();

    unsigned int
    node(const Part &part) const;

    std::vector<Run> runs;

    /** The uncut leaves within coarsest cells that are cut, sorted. */
    std::vector<CellIndex>    uncut_leaves;
    std::vector<unsigned int> region_of_node;
  };
} // namespace marscut::NonMatching::internal

#endif
