#include <marscut/base/exceptions.h>
#include <marscut/stepping/step_sequence.h>

#include <gtest/gtest.h>

using namespace marscut;

TEST(StepSequence, LandsOnEveryIntervalInEqualSteps)
{
  for (const double longest : {1. / 32, 0.0777, 0.3, 5.})
    for (const unsigned int n_intervals : {1, 7, 8, 100})
      {
        StepSequence steps({3, n_intervals});
        unsigned int n_landings = 0;
        const double n_each     = std::ceil(3. / n_intervals / longest - 1e-9);
        while (!steps.is_at_end())
          {
            steps.advance(steps.next_time(longest, longest));
            n_landings += steps.is_at_interval_end() ? 1 : 0;
            EXPECT_NEAR(steps.get_last_step() * n_each * n_intervals, 3, 1e-11);
          }
        EXPECT_EQ(steps.get_time(), 3);
        EXPECT_EQ(n_landings, n_intervals);
      }
}

TEST(StepSequence, TakesOneStepFewerOnlyAfterEqualSteps)
{
  StepSequence steps({8, 8});
  for (unsigned int n = 0; n < 4; ++n)
    {
      steps.advance(steps.next_time(0.6, 1));
      EXPECT_EQ(steps.get_last_step(), 0.5);
    }
  EXPECT_EQ(steps.next_time(0.6, 0.9), 2.5);
  EXPECT_EQ(steps.next_time(0.6, 1), 3);
}

TEST(StepSequence, AStopWithinRoundingEndsAnInterval)
{
  StepSequence steps({1, 2});
  const double stop = std::nextafter(0.5, 0.);
  steps.advance(steps.next_time(1, 1, stop));
  EXPECT_EQ(steps.get_time(), stop);
  EXPECT_TRUE(steps.is_at_interval_end());
  EXPECT_EQ(steps.next_time(1, 1), 1);
}

TEST(StepSequence, RefusesAStepThatDoesNotAdvanceTheTime)
{
  StepSequence steps({1});
  steps.advance(0.5);
  EXPECT_THROW(steps.next_time(1e-15, 1), RunError);
}
