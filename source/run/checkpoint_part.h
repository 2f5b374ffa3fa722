#ifndef marscut_run_checkpoint_part_h
#define marscut_run_checkpoint_part_h

#include <marscut/space/cell_field.h>

#include <map>

#include "checkpoint_record.h"

namespace marscut::internal
{
  /** Fields on one level, under their names in a checkpoint. */
  using NamedFields = std::map<std::string, CellField>;

  /** This rank's cells, and the values of each of the @p fields there. */
  CheckpointRecord
  write_part(const TimeLevel                                &level,
             const std::map<std::string, const CellField *> &fields);

  /**
   * Fills fields from the parts of a checkpoint. Whether a cell that only
   * touches the domain is active is decided by rounding, which differs in a
   * moved box or on another machine. If the checkpoint lacks such a cell, it
   * gets the polynomials of its fullest neighbour.
   */
  class PartReader
  {
  public:
    PartReader(const TimeLevel             &level,
               const NonMatching::CellIndex shift,
               NamedFields                 &fields);

    void
    read(const CheckpointRecord &part);

    bool
    has_filled_all() const;

  private:
    /** A stored cell, an owned one, and the step from the first to it. */
    struct Copy
    {
      std::size_t  source;
      unsigned int cell;
      int          di, dj;
    };

    // A source is rated by its area fraction, or else by these.
    static constexpr double no_source   = -1;
    static constexpr double cell_itself = 2;

    /** A cell with less of the domain only touches it. */
    static constexpr double touching_fraction = 1e-8;

    /** A stored cell without @p labels stands for all its inside parts. */
    std::vector<Copy>
    find_copies(const std::vector<std::int32_t> &cells,
                const std::vector<std::int32_t> &labels);

    /** Append the copies for which @p from is the best source so far. */
    void
    offer(const std::size_t        source,
          const NonMatching::Part &from,
          const Side               side,
          std::vector<Copy>       &copies);

    void
    fill(CellField &field, const Copy &copy, const double *block) const;

    const TimeLevel             &level;
    const NonMatching::CellIndex shift;
    NamedFields                 &fields;
    std::vector<double>          best_source;
  };
} // namespace marscut::internal

#endif
