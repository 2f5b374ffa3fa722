#include <gtest/gtest.h>

#include "../../source/stepping/data_scanner.h"
#include "../space/stage.h"

using namespace marscut;

namespace
{
  const Boundary domain = Testing::disk({0.5, 0.5}, 0.3);

  DataScanner
  scanner_of(const std::string &text)
  {
    return {{Testing::formula(text)}, domain, 1};
  }
} // namespace

TEST(DataScanner, FindsBothEndsOfAPulseOfAnyWidth)
{
  for (const char *text : {"x*(t > 0.3 - 1e-9 && t < 0.3 + 1e-9)",
                           "if(abs(t - 0.3) < 1e-9, y, 0)",
                           "(t - 0.3)^2 < 1e-18",
                           "t + 0.7 + 1e-9 - floor(t + 0.7 + 1e-9) < 2e-9"})
    {
      const DataScanner scanner = scanner_of(text);
      const double      start   = scanner.find_jump(0, 1).value();
      const double      end     = scanner.find_jump(start, 1).value();
      EXPECT_NEAR(start, 0.3 - 1e-9, 2e-15) << text;
      EXPECT_NEAR(end, 0.3 + 1e-9, 2e-15) << text;
      EXPECT_FALSE(scanner.find_jump(end, 1)) << text;
    }
}

TEST(DataScanner, KinksAndMovingEdgesAreNoJumps)
{
  for (const char *text : {"min(1, 5*t)",
                           "abs(sin(20*t))",
                           "x < t",
                           "t > 0",
                           "sin(t)^2 + cos(t)^2"})
    EXPECT_FALSE(scanner_of(text).find_jump(0, 1)) << text;
}

TEST(DataScanner, FindsThePeakOfASmoothPulse)
{
  const DataScanner narrow = scanner_of("x*exp(-((t - 0.3)/1e-7)^2)");
  EXPECT_NEAR(narrow.find_pulse(0.2, 0.5, domain).time, 0.3, 1e-13);
  EXPECT_NEAR(narrow.find_pulse(0.2, 0.5, domain).height, 1, 1e-9);
  EXPECT_EQ(narrow.find_pulse(0.2, 0.3, domain).height, 0);

  // A beam crosses the disk between t = 0.32 and 0.38.
  const DataScanner beam = scanner_of("exp(-((x + 3 - 10*t)/0.05)^2)");
  EXPECT_NEAR(beam.find_pulse(0.2, 0.5, domain).time, 0.35, 0.031);
  EXPECT_NEAR(beam.find_pulse(0.2, 0.5, domain).height, 1, 1e-9);
}

TEST(DataScanner, ASourceSetsInAtAMillionthOfItsSize)
{
  const std::string text    = "exp(-((t - 0.5)/0.01)^2)";
  const DataScanner scanner = scanner_of(text);
  EXPECT_NEAR(scanner.find_onset({Testing::formula(text)}, domain),
              0.5 - 0.01 * std::sqrt(std::log(1e6)),
              1e-12);
  EXPECT_EQ(scanner.find_onset({Testing::formula(text + "; 1e-30")}, domain),
            0);
}
