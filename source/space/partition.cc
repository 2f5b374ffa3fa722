#include <marscut/space/partition.h>

namespace marscut
{
  Partition::Partition(const Communicator &communicator,
                       const std::uint64_t first_key)
    : communicator(communicator)
    , first_keys(communicator.all_gather(first_key))
  {
    for (std::size_t r = first_keys.size() - 1; r > 0; --r)
      first_keys[r - 1] = std::min(first_keys[r - 1], first_keys[r]);
  }

  std::uint64_t
  Partition::key(const NonMatching::CellIndex cell)
  {
    const auto spread = [](std::uint64_t bits) {
      bits = (bits | bits << 16U) & 0x0000ffff0000ffffU;
      bits = (bits | bits << 8U) & 0x00ff00ff00ff00ffU;
      bits = (bits | bits << 4U) & 0x0f0f0f0f0f0f0f0fU;
      bits = (bits | bits << 2U) & 0x3333333333333333U;
      return (bits | bits << 1U) & 0x5555555555555555U;
    };
    return spread(std::max(cell.i, 0)) | spread(std::max(cell.j, 0)) << 1U;
  }

  unsigned int
  Partition::owner(const NonMatching::CellIndex cell) const
  {
    if (first_keys.size() == 1)
      return 0;
    return std::upper_bound(first_keys.begin(), first_keys.end(), key(cell)) -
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
