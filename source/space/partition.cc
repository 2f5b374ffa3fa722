#include <marscut/space/partition.h>

namespace marscut
{
  Partition::Partition(const Communicator &communicator,
                       NonMatching::Grid   grid,
                       const std::uint64_t first_key)
    : communicator(communicator)
    , grid(std::move(grid))
    , first_keys(communicator.all_gather(first_key))
  {
    for (std::size_t r = first_keys.size() - 1; r > 0; --r)
      first_keys[r - 1] = std::min(first_keys[r - 1], first_keys[r]);
  }

  unsigned int
  Partition::owner(const NonMatching::CellIndex cell) const
  {
    if (first_keys.size() == 1)
      return 0;
    return std::upper_bound(first_keys.begin(),
                            first_keys.end(),
                            grid.morton_key(cell)) -
           first_keys.begin() - 1;
  }

  bool
  Partition::owns(const NonMatching::CellIndex cell) const
  {
    return owner(cell) == communicator.rank();
  }

  const Communicator &
  Partition::get_communicator() const
  {
    return communicator;
  }
} // namespace marscut
