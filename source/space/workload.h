#ifndef marscut_space_workload_h
#define marscut_space_workload_h

#include <marscut/non_matching/cut_grid.h>
#include <marscut/space/partition.h>

namespace marscut::internal
{
  /**
   * A model of the time that a step takes on several ranks, in units of the
   * work on an uncut cell. It is that of the busiest rank, plus that of the
   * Schur complement on the borders between ranks. So a short border that
   * avoids the ghost penalty's faces is worth some imbalance.
   */
  class Workload
  {
  public:
    /** For the active cells of all @p cut_grids. */
    Workload(const std::vector<NonMatching::CutGrid> &cut_grids,
             const unsigned int                       n_ranks);

    /**
     * The Morton key at which each rank's stretch ends in the best partition.
     */
    std::vector<std::uint64_t>
    best_last_keys() const;

    /** The time that a @p partition loses against the best one. */
    double
    time_lost(const Partition &partition) const;

  private:
    /** Four sibling cells, which p4est keeps on one rank. */
    struct Family
    {
      std::uint64_t          last_key;
      NonMatching::CellIndex cell;

      /** The work up to and with this family. */
      double work = 0;

      /** The time spent on a border that follows this family. */
      double border = 0;
    };

    /** The time of a step, with these last families of the ranks. */
    double
    time(const std::vector<std::size_t> &ends) const;

    /** In Morton order. The first is empty, for ranks that have no cell. */
    std::vector<Family>      families;
    std::vector<std::size_t> best_ends;
  };
} // namespace marscut::internal

#endif
