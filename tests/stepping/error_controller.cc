#include <marscut/stepping/error_controller.h>

#include <gtest/gtest.h>

#include <cmath>

using namespace marscut;

namespace
{
  // A step of 0.01 ends at the age 0.5 of a run to 2. The mesh's time is 1e-3.
  const ErrorController        controller({1e-3, 0, 2});
  const ErrorController::Trial trial{0.01, 0.5, 1e-3};
  constexpr double             allowed = 1e-3 * (0.01 / 2 + 0.01 / 2.5);

  /** The error for which the factor at order 4 is @p f. */
  LocalError
  error_for(const double f)
  {
    return {allowed * std::pow(0.85 / f, 5)};
  }
} // namespace

TEST(ErrorController, AllowsTheAccuracyOrTheErrorOfTheMesh)
{
  EXPECT_DOUBLE_EQ(controller.allowed_error(trial, {0, 1e-4}), allowed);
  EXPECT_DOUBLE_EQ(controller.allowed_error(trial, {0, 4e-3}), 4 * allowed);
  EXPECT_DOUBLE_EQ(controller.allowed_error(trial, {0, 0.5}), 10 * allowed);
  EXPECT_DOUBLE_EQ(controller.allowed_error(trial, {0, 0, 1e-4}),
                   allowed + 1e-5);
  EXPECT_DOUBLE_EQ(
    ErrorController({1e-3, 1e-7, 2}).allowed_error(trial, {0, 0.5, 1e-6}),
    2e-7);
}

TEST(ErrorController, RejectsAtTenTimesTheAllowedError)
{
  EXPECT_FALSE(controller.rejects(trial, {{0}, {9.9 * allowed}}));
  EXPECT_TRUE(controller.rejects(trial, {{0}, {10.1 * allowed}}));
}

TEST(ErrorController, ChangesTheStepSlowlyUnlessItIsFarTooShort)
{
  for (const double f : {0.6, 1., 1.5})
    {
      const StepAdvice advice =
        controller.advise(trial, 4, {error_for(2 * f), error_for(f)});
      EXPECT_NEAR(advice.accurate, 0.01 * f, 1e-15);
      EXPECT_NEAR(advice.next, 0.01 * std::pow(f, 0.3), 1e-15);
    }
  const std::array<double, 3> growths{{2, 1.4, 1.2}};
  for (unsigned int order = 2; order <= 4; ++order)
    EXPECT_DOUBLE_EQ(controller.advise(trial, order, {{1e-3 * allowed}}).next,
                     0.01 * growths[order - 2]);
}

TEST(ErrorController, NoiseKeepsNoStepBelowTheTimeOfTheMesh)
{
  const auto next = [](const double mesh_time, const LocalError &error) {
    return controller.advise({0.01, 0.5, mesh_time}, 4, {error}).next;
  };
  EXPECT_DOUBLE_EQ(next(1, {0.9, 0, 1}), 0.011);
  EXPECT_DOUBLE_EQ(next(0.0095, {0.9, 0, 1}), 0.0095);
  EXPECT_DOUBLE_EQ(next(1e-3, {0.9, 0, 1, true}), 0.011);
  EXPECT_LT(next(1, {1.1, 0, 1, true}), 0.01);
}
