#include <marscut/base/communicator.h>
#include <marscut/base/exceptions.h>

#include <gtest/gtest.h>

using namespace marscut;

TEST(Communicator, DeliversEachMessageToItsRank)
{
  const Communicator                     ranks;
  std::vector<std::vector<unsigned int>> outgoing(ranks.n_ranks());
  for (unsigned int r = 0; r < ranks.n_ranks(); ++r)
    outgoing[r].assign(r + 1, ranks.rank());
  const auto incoming = ranks.exchange(outgoing);
  for (unsigned int r = 0; r < ranks.n_ranks(); ++r)
    EXPECT_EQ(incoming[r], std::vector<unsigned int>(ranks.rank() + 1, r));
}

TEST(Communicator, SharesAnErrorOfTheLastRank)
{
  const Communicator ranks;
  EXPECT_THROW(ranks.all_or_none([&] {
    if (ranks.rank() + 1 == ranks.n_ranks())
      throw InputError("mistake");
  }),
               InputError);
}
