#include <marscut/output/checkpoint_store.h>

#include <boost/crc.hpp>

#include "scratch.h"

using namespace marscut;

namespace
{
  class ParallelCheckpoints : public ScratchTest
  {
  protected:
    using Texts = std::vector<std::string>;

    CheckpointStore
    store() const
    {
      return {folder, ranks};
    }

    /** Rank 1 has nothing to store; the others have bytes of all kinds. */
    static std::string
    part_of(const unsigned int rank)
    {
      return rank == 1 ? "" :
                         std::string(3, '\0') + "\n\xff" + std::to_string(rank);
    }

    /** The shared state that is loaded. */
    std::string
    load(CheckpointStore from)
    {
      parts.clear();
      warnings.clear();
      const auto loaded =
        from.load([&](const std::string &part) { parts.push_back(part); },
                  [&](const std::string &text) { warnings += text; });
      return loaded ? loaded->shared_state : "nothing";
    }

    static std::string
    with_checksum(const std::string &text)
    {
      boost::crc_32_type crc;
      crc.process_bytes(text.data(), text.size());
      return text + std::to_string(10000000000 + crc.checksum()).substr(1);
    }

    const std::string first  = "checkpoints/checkpoint-00001.marscut";
    const std::string second = "checkpoints/checkpoint-00002.marscut";
    Texts             parts;
    std::string       warnings;
  };
} // namespace

TEST_F(ParallelCheckpoints, EveryRankGetsEveryPartOnAnyNumberOfRanks)
{
  EXPECT_FALSE(store().has_checkpoint());
  EXPECT_EQ(load(store()), "nothing");
  for (const char *state : {"one", "two", "three"})
    store().write(state, part_of(ranks.rank()));
  EXPECT_EQ(list("checkpoints"),
            (Texts{"checkpoint-00002.marscut", "checkpoint-00003.marscut"}));

  Texts expected;
  for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
    expected.push_back(part_of(rank));
  for (const Communicator &readers : {ranks, Communicator(MPI_COMM_SELF)})
    {
      EXPECT_EQ(load({folder, readers}), "three");
      EXPECT_EQ(parts, expected);
      EXPECT_EQ(warnings, "");
    }
}

TEST_F(ParallelCheckpoints, AnyChangedOrMissingByteIsNoticed)
{
  store().write("old", "a");
  store().write("new", "b");
  const std::string whole = read(second);
  for (std::size_t at = 0; at < whole.size(); ++at)
    {
      std::string changed = whole;
      changed[at] ^= 2;
      for (const std::string &text : {changed, whole.substr(0, at)})
        {
          write(second, text);
          EXPECT_EQ(load(store()), "old") << at;
          EXPECT_EQ(parts, Texts(ranks.n_ranks(), "a"));
          EXPECT_EQ(occurrences(warnings, second + " is damaged"), 1U);
        }
    }
}

TEST_F(ParallelCheckpoints, ADamagedOneDoesNotPushOutTheGoodOne)
{
  store().write("good", "");
  store().write("damaged", "");
  write(second, "");
  store().write("newest", "");
  write("checkpoints/checkpoint-00003.marscut", "");
  EXPECT_EQ(load(store()), "good");

  write(first, "");
  EXPECT_EQ(occurrences(message_of<InputError>([&] { load(store()); }),
                        "is damaged"),
            2U);
}

TEST_F(ParallelCheckpoints, ReadsVersionOneAndRefusesALaterOne)
{
  using namespace std::string_literals;
  store().write("", "");
  const std::string archive = "\2\0\0\0"s + "\5\0\0\0\0\0\0\0state"s +
                              "\1\0\0\0\0\0\0\0a"s + "\2\0\0\0\0\0\0\0bc"s;
  write(second,
        with_checksum(with_checksum("marscut checkpoint 1 ") + "\n" + archive));
  EXPECT_EQ(load(store()), "state");
  EXPECT_EQ(parts, (Texts{"a", "bc"}));
  EXPECT_EQ(store().load({}, {})->format_version, 1U);

  // It also counts as whole, and so is kept beside the next one.
  store().write("newer", "");
  EXPECT_EQ(store().load({}, {})->format_version, 2U);
  EXPECT_EQ(list("checkpoints"),
            (Texts{"checkpoint-00002.marscut", "checkpoint-00003.marscut"}));

  write("checkpoints/checkpoint-00004.marscut",
        with_checksum("marscut checkpoint 3 ") + "\nanything");
  EXPECT_EQ(occurrences(message_of<InputError>([&] { load(store()); }),
                        "format version 3"),
            1U);
}

TEST_F(ParallelCheckpoints, AFullDiskLeavesTheEarlierOne)
{
  store().write("kept", "");
  const bool        is_last = ranks.rank() + 1 == ranks.n_ranks();
  const std::string message = message_of<RunError>([&] {
    const FullDisk full(1000);
    store().write("lost", std::string(is_last ? 2000 : 10, 'x'));
  });
  EXPECT_EQ(occurrences(message, "Free some space"), 1U);
  EXPECT_EQ(load(store()), "kept");
  EXPECT_EQ(list("checkpoints").size(), 1U);
}

TEST_F(ParallelCheckpoints, TheMarkOfAFinishedRunAndTheRemainsOfWriting)
{
  store().write("state", "");
  EXPECT_TRUE(store().holds_unfinished_run());
  store().mark_finished();
  EXPECT_FALSE(store().holds_unfinished_run());
  store().mark_unfinished();
  EXPECT_TRUE(store().holds_unfinished_run());

  write("checkpoints/checkpoint-00001.marscut.partial", "ours");
  write("checkpoints/checkpoint-00001.zip.partial", "the user's");
  store().write("later", "");
  EXPECT_EQ(list("checkpoints"),
            (std::vector<std::string>{"checkpoint-00001.marscut",
                                      "checkpoint-00001.zip.partial",
                                      "checkpoint-00002.marscut"}));
}
