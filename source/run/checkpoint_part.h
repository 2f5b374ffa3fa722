#ifndef marscut_run_checkpoint_part_h
#define marscut_run_checkpoint_part_h

#include <marscut/space/cell_field.h>

#include <map>

#include "checkpoint_record.h"

namespace marscut::internal
{
  /** The columns, rows and levels of some @p cells. */
  CheckpointRecord
  write_cells(const std::vector<NonMatching::CellIndex> &cells);

  /** The way back, on a grid whose coarsest cells are numbered this @p shift
   * higher. A @p record without levels is of a uniform mesh. */
  std::vector<NonMatching::CellIndex>
  read_cells(const CheckpointRecord      &record,
             const NonMatching::CellIndex shift);


  /** Fields on one level, under their names in a checkpoint. */
  using NamedFields = std::map<std::string, CellField>;

  /** This rank's cells, and the values of each of the @p fields there. */
  CheckpointRecord
  write_part(const TimeLevel                                &level,
             const std::map<std::string, const CellField *> &fields);

  /** The rating of a cell that no part has filled yet. */
  constexpr double no_source = -1;

  /**
   * Fill the @p fields from a @p part whose cells have moved by a @p shift.
   * Whether a cell that only touches the domain is active is decided by
   * rounding, which differs in a moved box or on another machine. If the
   * checkpoint lacks such a cell, it gets the polynomials of its fullest
   * neighbour. From part to part, @p best_source rates what each cell has got.
   */
  void
  read_part(const CheckpointRecord      &part,
            const NonMatching::CellIndex shift,
            NamedFields                 &fields,
            std::vector<double>         &best_source);
} // namespace marscut::internal

#endif
