#include <marscut/base/exceptions.h>
#include <marscut/base/step_sequence.h>
#include <marscut/base/time_step.h>

#include <gtest/gtest.h>

using namespace marscut;

namespace
{
  std::vector<double>
  times_of(const StepSequence::AdditionalData &data, unsigned int &n_landings)
  {
    StepSequence        steps(data);
    std::vector<double> times = {0};
    for (n_landings = 0; !steps.is_at_end();
         n_landings += steps.is_at_interval_end() ? 1 : 0)
      {
        times.push_back(steps.next_time());
        steps.advance(times.back());
      }
    return times;
  }
} // namespace

TEST(TimeStep, HasThePublishedCoefficientsForEqualSteps)
{
  const TimeStep            step(4, {3, 2, 1, 0});
  const std::vector<double> a = {25. / 12, -4, 3, -4. / 3, 1. / 4};
  const std::vector<double> b = {0, 4, -6, 4, -1};
  for (unsigned int i = 0; i <= 4; ++i)
    {
      EXPECT_NEAR(step.a[i], a[i], 1e-14);
      EXPECT_NEAR(step.b[i], b[i], 1e-14);
    }
}

TEST(TimeStep, IsExactOnPolynomialsForUnequalSteps)
{
  const std::vector<double> times = {1.3, 1.0, 0.9, 0.5, 0.45};
  for (int k = 1; k <= 4; ++k)
    for (int p = 0; p <= k; ++p)
      {
        const TimeStep step(times[0],
                            {times.begin() + 1, times.begin() + 1 + k});
        double         derivative = 0;
        double         value      = 0;
        for (int i = 0; i <= k; ++i)
          {
            derivative += step.a[i] * std::pow(times[i], p) / step.size;
            value += step.b[i] * std::pow(times[i], p);
          }
        EXPECT_NEAR(derivative, p * std::pow(times[0], p - 1), 1e-12);
        EXPECT_TRUE(p == k || std::abs(value - std::pow(times[0], p)) < 1e-12);
      }
}

TEST(StepSequence, RampsGentlyAndLandsOnEveryInterval)
{
  for (const double largest : {1. / 32, 0.0777, 0.3, 5.})
    for (const unsigned int n_intervals : {1, 7, 8, 100})
      {
        unsigned int n_landings = 0;
        const auto   times =
          times_of({3, largest, 4, true, 0, n_intervals}, n_landings);
        EXPECT_EQ(times.back(), 3);
        EXPECT_EQ(n_landings, n_intervals);

        const double full = std::min(largest, 3. / n_intervals);
        EXPECT_LE(times[1], full * full / 3 / 4 * (1 + 1e-7));
        EXPECT_LT(times.size(), 2 * 3 / full + 75);
        unsigned int last_jump = 0;
        for (unsigned int n = 2; n < times.size(); ++n)
          {
            const double ratio =
              (times[n] - times[n - 1]) / (times[n - 1] - times[n - 2]);
            EXPECT_LE(times[n] - times[n - 1], largest * (1 + 1e-7));
            EXPECT_LE(ratio, 2 + 1e-7);
            if (ratio > StepSequence::growth + 1e-7)
              {
                EXPECT_GE(n, std::exchange(last_jump, n) + 4);
              }
          }
      }
}

TEST(StepSequence, TakesEqualStepsWithoutARamp)
{
  unsigned int n_landings = 0;
  EXPECT_EQ(
    times_of({dealii::numbers::PI, dealii::numbers::PI / 64, 4, false, 0, 8},
             n_landings)
      .size(),
    65U);
}

TEST(StepSequence, GivesUpOnAToleranceThatNoStepMeets)
{
  StepSequence steps({1, 0.1, 4, true, 1e-6, 1});
  EXPECT_THROW(for (int attempt = 0; attempt < 100; ++attempt)
                 EXPECT_FALSE(steps.judge(steps.next_time(), 1, 4)),
               RunError);
}
