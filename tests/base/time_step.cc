#include <marscut/base/time_step.h>

#include <gtest/gtest.h>

#include <cmath>

using namespace marscut;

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
