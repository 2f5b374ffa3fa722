#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

using namespace marscut;

TEST(Threads, AFailedJobDoesNotCutTheOthersLoopsShort)
{
  std::atomic<bool> has_failed = false;
  std::atomic<int>  n_done     = 0;
  const auto        count      = [&] {
    for (int wait = 0; wait < 100 && !has_failed; ++wait)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    parallel_for(1000, [&](std::size_t) { ++n_done; });
  };
  const auto fail = [&] {
    has_failed = true;
    throw RunError("failed");
  };
  EXPECT_THROW(run_together(Communicator(), count, fail), RunError);
  EXPECT_EQ(n_done, 1000);
}

TEST(Threads, TheFirstFailureIsReported)
{
  try
    {
      parallel_for(1000, [](const std::size_t i) {
        if (i >= 400)
          throw RunError(std::to_string(i));
      });
      ADD_FAILURE();
    }
  catch (const RunError &error)
    {
      EXPECT_STREQ(error.what(), "400");
    }
}
