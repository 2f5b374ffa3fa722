#ifndef marscut_space_partition_h
#define marscut_space_partition_h

#include <marscut/base/communicator.h>
#include <marscut/non_matching/grid.h>

#include <cstdint>
#include <vector>

namespace marscut
{
  /**
   * Which rank owns which cell of the grid. p4est gives each rank a stretch of
   * the Morton curve, so any rank finds any cell's owner by arithmetic.
   */
  class Partition
  {
  public:
    /** Stands for the first key of a rank that owns no cell. */
    static constexpr std::uint64_t no_key = ~std::uint64_t(0);

    /** Collective. This rank's stretch of the @p grid starts at @p first_key.
     */
    Partition(const Communicator &communicator,
              NonMatching::Grid   grid,
              const std::uint64_t first_key);

    /** The rank that owns a @p cell of the grid. */
    unsigned int
    owner(const NonMatching::CellIndex cell) const;

    /** Whether this rank owns a @p cell of the grid. */
    bool
    owns(const NonMatching::CellIndex cell) const;

    /** The ranks. */
    const Communicator &
    get_communicator() const;

  private:
    Communicator               communicator;
    NonMatching::Grid          grid;
    std::vector<std::uint64_t> first_keys;
  };
} // namespace marscut

#endif
