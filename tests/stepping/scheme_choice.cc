#include <marscut/stepping/scheme_choice.h>

#include <gtest/gtest.h>

using namespace marscut;

namespace
{
  /** Waves that are explicit up to 0.01, and that only order 2 steps over. */
  StabilityLimits
  waves()
  {
    return {0.01, {{1, 1, 0.004, 0.005}}, 2};
  }

  SchemeChoice::Advice
  accurate_at(const double second, const double fourth)
  {
    return {{{}, {second, second}, {fourth, fourth}, {fourth, fourth}}};
  }
} // namespace

TEST(SchemeChoice, OnlyTheFullOrderMayBeExplicit)
{
  const SchemeChoice any(4, SurfaceStepping::automatic, waves());
  EXPECT_EQ(any.stable_step(4), 0.01);
  EXPECT_EQ(any.stable_step(3), 0.004);
  EXPECT_FALSE(any.is_implicit(4, 0.01));
  EXPECT_TRUE(any.is_implicit(4, 0.011));
  EXPECT_TRUE(any.is_implicit(2, 0.001));

  const SchemeChoice implicit(4, SurfaceStepping::implicit_motion, waves());
  EXPECT_EQ(implicit.stable_step(4), 0.005);
  EXPECT_TRUE(implicit.is_implicit(4, 0.001));
  EXPECT_EQ(
    SchemeChoice(4, SurfaceStepping::explicit_motion, waves()).stable_step(2),
    0);
}

TEST(SchemeChoice, AnotherOrderMustGainAFifth)
{
  const SchemeChoice choice(4, SurfaceStepping::automatic, waves());
  EXPECT_EQ(choice.best_order(accurate_at(0.0119, 1), 1, 4), 4U);
  EXPECT_EQ(choice.best_order(accurate_at(0.0121, 1), 1, 4), 2U);
  EXPECT_EQ(choice.best_order(accurate_at(0.0084, 1), 1, 2), 2U);
  EXPECT_EQ(choice.best_order(accurate_at(0.0083, 1), 1, 2), 4U);
  EXPECT_EQ(choice.best_order(accurate_at(1, 1), 0.01, 2), 4U);
}

TEST(SchemeChoice, ALowerOrderMatchesTheErrorOfAGivenStep)
{
  // With the rate 2, (2 * 0.1)^4 = (2 * 0.02)^2.
  const SchemeChoice choice(4, SurfaceStepping::automatic, waves());
  EXPECT_DOUBLE_EQ(choice.advise_like(0.1, 0.1)[1].accurate, 0.02);
  EXPECT_DOUBLE_EQ(choice.advise_like(0.1, 0.1)[3].accurate, 0.1);
}

TEST(SchemeChoice, ALowerOrderClimbsOnlyWhileItIsFarFromItsError)
{
  const SchemeChoice   choice(4, SurfaceStepping::automatic, {});
  SchemeChoice::Advice advice{{{}, {10, 2}, {10, 1.4}, {10, 1.2}}};
  EXPECT_EQ(choice.growing_order(advice, 100, 4), 2U);
  EXPECT_EQ(choice.growing_order(advice, 1.2, 4), 4U);
  advice[1] = {1.8, 1.19};
  EXPECT_EQ(choice.growing_order(advice, 100, 4), 3U);
  advice[2] = {2, 1.23};
  EXPECT_EQ(choice.growing_order(advice, 100, 4), 4U);
}

TEST(SchemeChoice, OrderFiveNeedsStepsThatGrowSlowly)
{
  StabilityLimits limits  = waves();
  limits.fifth_order_step = 2;
  const SchemeChoice choice(4, SurfaceStepping::automatic, limits);
  EXPECT_TRUE(choice.allows_fifth_order(1.46, {1, 1.1, 1.21, 1.33}));
  EXPECT_FALSE(choice.allows_fifth_order(1.75, {1, 1.15, 1.32, 1.52}));
  EXPECT_FALSE(choice.allows_fifth_order(2.1, {2, 2, 2, 2}));
}
