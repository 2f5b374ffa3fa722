#include <algorithm>
#include <cmath>
#include <map>

#include "workload.h"

namespace marscut::internal
{
  using NonMatching::CellIndex;
  using NonMatching::Grid;

  namespace
  {
    /** A cut cell has matrices of its own, and large fronts around it. */
    constexpr double cut_work = 8;

    /** A penalised face couples as many unknowns as this many plain faces. */
    constexpr double penalized_face_length = 4;

    /**
     * The share of a rank's time that a border takes, if it is as long as the
     * side of a square of that rank's cells.
     */
    constexpr double border_share = 0.4;

  } // namespace

  Workload::Workload(const std::vector<NonMatching::CutGrid> &cut_grids,
                     const unsigned int                       n_ranks)
    : families{{0, {0, 0}}}
  {
    // The increments of work and border along the Morton curve, summed below.
    std::map<std::uint64_t, Family> changes;
    const Grid                     &grid = cut_grids.at(0).get_grid();
    const auto change_at = [&](const CellIndex cell) -> Family & {
      const std::uint64_t key =
        grid.morton_key(cell) | (grid.n_keys(cell.level - 1) - 1);
      return changes.try_emplace(key, Family{key, cell}).first->second;
    };
    double n_cells = 0;
    for (const NonMatching::CutGrid &cut_grid : cut_grids)
      for (const CellIndex cell : cut_grid.active_cells())
        {
          const bool is_cut = !cut_grid.is_interior(cell);
          Family    &own    = change_at(cell);
          own.work += is_cut ? cut_work : 1;
          ++n_cells;
          for (const unsigned int face : {1, 3})
            for (const CellIndex next : grid.leaves_beyond(cell, face))
              if (cut_grid.is_active(next))
                {
                  const double length = is_cut || !cut_grid.is_interior(next) ?
                                          penalized_face_length :
                                          1;
                  own.border += length;
                  change_at(next).border -= length;
                }
        }
    for (auto &[key, family] : changes)
      {
        family.work += families.back().work;
        family.border += families.back().border;
        families.push_back(family);
      }

    const double share = families.back().work / n_ranks;
    for (Family &family : families)
      family.border *=
        border_share * share / std::sqrt(std::max(1., n_cells / n_ranks));

    // Each end is sought within half a share of the balanced one.
    std::size_t end = families.size() > 1 ? 1 : 0;
    for (unsigned int rank = 0; rank + 1 < n_ranks; ++rank)
      {
        const double balanced = (rank + 1) * share;
        const auto   delay    = [&](const std::size_t f) {
          const double imbalance = std::abs(families[f].work - balanced);
          return std::pair(std::max(imbalance, share / 2),
                           imbalance + families[f].border);
        };
        for (std::size_t f = end;
             f < families.size() && families[f].work < balanced + share;
             ++f)
          if (delay(f) < delay(end))
            end = f;
        best_ends.push_back(end);
      }
    best_ends.push_back(families.size() - 1);
  }

  std::vector<std::uint64_t>
  Workload::best_last_keys() const
  {
    std::vector<std::uint64_t> keys;
    keys.reserve(best_ends.size());
    for (const std::size_t end : best_ends)
      keys.push_back(families[end].last_key);
    return keys;
  }

  double
  Workload::time_lost(const Partition &partition) const
  {
    std::vector<std::size_t> ends;
    for (unsigned int rank = 0; rank < best_ends.size(); ++rank)
      ends.push_back(std::partition_point(families.begin() + 1,
                                          families.end(),
                                          [&](const Family &family) {
                                            return partition.owner(
                                                     family.cell) <= rank;
                                          }) -
                     families.begin() - 1);
    return std::max(0., time(ends) - time(best_ends));
  }

  double
  Workload::time(const std::vector<std::size_t> &ends) const
  {
    double      work   = 0;
    double      border = 0;
    std::size_t before = 0;
    for (const std::size_t end : ends)
      {
        work = std::max(work, families[end].work - families[before].work);
        border += families[end].border;
        before = end;
      }
    return work + border / std::max<std::size_t>(1, ends.size() - 1);
  }
} // namespace marscut::internal
