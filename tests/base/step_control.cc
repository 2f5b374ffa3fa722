#include <marscut/base/exceptions.h>
#include <marscut/base/step_control.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

using namespace marscut;

namespace
{
  constexpr double no_limit = StabilityLimits::none;

  /** A solution that changes at a fixed rate, stepped from 0 to 1 at order 4.
   */
  struct ModelRun
  {
    struct Step
    {
      double       size;
      unsigned int order;
      bool         is_implicit;
      double       error;
    };

    ModelRun(const StepControl::AdditionalData &data,
             const double                       rate,
             const StabilityLimits             &limits = {})
      : control(data)
      , rate(rate)
      , limits(limits)
    {}

    ModelRun &
    run_to(const double end = 1)
    {
      const StepSequence &sequence = control.get_sequence();
      while (sequence.get_time() < end && !sequence.is_at_end())
        {
          const StepControl::Plan plan = control.propose(limits);
          const double            size = plan.time - sequence.get_time();
          const unsigned int      order =
            std::min(plan.order, sequence.get_step_number() + 1);
          const auto error = [&](const unsigned int p) {
            return std::pow(rate * size, p + 1);
          };
          if (control.judge(order, error))
            {
              steps.push_back(
                {size, plan.order, plan.is_implicit, error(order)});
              control.advance(plan.time);
            }
          for (const std::string &remark : control.take_remarks())
            remarks += remark + "\n";
        }
      return *this;
    }

    void
    expect_one_remark(const std::string &phrase) const
    {
      EXPECT_EQ(std::count(remarks.begin(), remarks.end(), '\n'), 1) << remarks;
      EXPECT_NE(remarks.find(phrase), std::string::npos) << remarks;
    }

    StepControl       control;
    double            rate;
    StabilityLimits   limits;
    std::vector<Step> steps;
    std::string       remarks;
  };

  StepControl::AdditionalData
  given_step(const double step, const double tolerance = 0)
  {
    StepControl::AdditionalData data;
    data.sequence.largest_step = step;
    data.sequence.tolerance    = tolerance;
    return data;
  }

  StepControl::AdditionalData
  free_step(const double step)
  {
    StepControl::AdditionalData data = given_step(step);
    data.is_free                     = true;
    return data;
  }
} // namespace

TEST(StepControl, KeepsAGivenStepAndASoundFreeOne)
{
  StepControl::AdditionalData of_a_study = free_step(0.01);
  of_a_study.may_adapt                   = false;
  for (ModelRun run : {ModelRun(given_step(0.01), 1e3),
                       ModelRun(free_step(0.01), 10),
                       ModelRun(of_a_study, 1e3)})
    {
      StepSequence plain(given_step(0.01).sequence);
      for (const ModelRun::Step &step : run.run_to().steps)
        {
          plain.advance(plain.next_time());
          EXPECT_EQ(step.size, plain.get_last_step());
        }
      EXPECT_EQ(run.remarks, "");
    }
}

TEST(StepControl, GivesUpAFreeStepThatDoesNotResolveTheSolution)
{
  ModelRun run(free_step(0.01), 100);
  run.run_to().expect_one_remark("does not resolve");
  EXPECT_LE(run.steps.back().error, StepControl::automatic_tolerance);
  EXPECT_GT(run.steps.back().error, StepControl::automatic_tolerance / 10);
}

TEST(StepControl, LengthensAFreeStepThatIsFarTooShort)
{
  StepControl::AdditionalData data = free_step(1e-9);
  for (const bool is_steady : {false, true})
    {
      data.has_steady_data = is_steady;
      ModelRun run(data, 0.1);
      run.run_to().expect_one_remark("would take 1e+09 steps");

      // Data that depend on time may hold an event, which must be sampled.
      EXPECT_NEAR(run.control.get_sequence().get_longest_step(),
                  is_steady ? 0.055 : 1e-3,
                  is_steady ? 0.008 : 1e-5);
    }
}

TEST(StepControl, ShortensAFreeStepThatIsLongerThanTheRun)
{
  ModelRun run(free_step(1e6), 3);
  run.run_to().expect_one_remark("long against the End time");
  for (const ModelRun::Step &step : run.steps)
    EXPECT_LE(step.error, StepControl::automatic_tolerance);
}

TEST(StepControl, PassesTheExplicitLimitFreelyOnlyWithoutLoss)
{
  const StabilityLimits limits{1e-3, {{no_limit, no_limit, 1, 1}}, 1};
  for (const double rate : {1., 50.})
    {
      ModelRun run(free_step(0.1), rate, limits);
      run.run_to().expect_one_remark("capillary limit");
      for (const ModelRun::Step &step : run.steps)
        EXPECT_TRUE(!step.is_implicit ||
                    step.error <= StepControl::tight_tolerance);
      EXPECT_NEAR(run.steps.back().size * rate, rate > 1 ? 0.05 : 0.02, 2e-3);
      EXPECT_EQ(run.steps.back().is_implicit, rate == 1);
    }
}

TEST(StepControl, LowersTheOrderOrShortensTheStepWhicheverIsCheaper)
{
  // At equal error, order 2 can take steps of 1e-4 times the rate.
  StabilityLimits limits{1e-4, {{no_limit, no_limit, 2e-3, 2e-3}}, 1};
  ModelRun        slow(given_step(0.01), 1, limits);
  slow.run_to().expect_one_remark("shortened from 0.01 to 0.002");
  EXPECT_EQ(slow.steps.back().order, 4U);

  limits.slowest_rate = 50;
  ModelRun fast(given_step(0.01), 50, limits);
  fast.run_to().expect_one_remark("lowered to 2, with steps up to 0.005");
  EXPECT_EQ(fast.steps.back().order, 2U);
}

TEST(StepControl, NeverProposesAnUnstableStep)
{
  std::mt19937 random(1);
  const auto   decades = [&](const double least, const double greatest) {
    return std::pow(10,
                    std::uniform_real_distribution<>(least, greatest)(random));
  };
  for (unsigned int n = 0; n < 180; ++n)
    {
      const double step          = decades(-2.5, 1);
      auto         data          = n % 3 == 0 ?
                                     free_step(step) :
                                     given_step(step, n % 3 == 1 ? 0 : decades(-7, -3));
      data.surface = SurfaceStepping(n / 3 % 3);
      const double          rate = decades(-1, 1.5);
      const StabilityLimits limits{
        decades(-3, -1),
        {{no_limit, no_limit, decades(-3, 0), decades(-3, 0)}},
        rate};
      ModelRun run(data, rate, limits);
      for (const ModelRun::Step &taken : run.run_to().steps)
        {
          ASSERT_LE(taken.size / (1 + 2e-6),
                    taken.is_implicit ? limits.implicit_steps[taken.order - 1] :
                                        limits.explicit_step)
            << n;
          ASSERT_TRUE(data.surface == SurfaceStepping::automatic ||
                      taken.is_implicit ==
                        (data.surface == SurfaceStepping::implicit_motion));
          ASSERT_TRUE(n % 3 != 2 || taken.error <= data.sequence.tolerance);
        }
    }
}

TEST(StepControl, GoesOnFromItsProgressAsIfUninterrupted)
{
  const StabilityLimits limits{1e-4, {{no_limit, no_limit, 5e-3, 1e-3}}, 10};
  ModelRun              first(given_step(0.1, 1e-4), 10, limits);
  ModelRun              second = first;
  second.control.set_progress(first.run_to(0.5).control.get_progress());
  first.steps.clear();
  ASSERT_EQ(first.run_to().steps.size(), second.run_to().steps.size());
  for (std::size_t n = 0; n < first.steps.size(); ++n)
    {
      EXPECT_EQ(first.steps[n].size, second.steps[n].size);
      EXPECT_EQ(first.steps[n].order, second.steps[n].order);
    }
  EXPECT_EQ(second.remarks, "");
}

TEST(StepControl, GivesUpWhereNoStepHelps)
{
  StepControl fixed(given_step(0.1));
  fixed.propose();
  EXPECT_FALSE(fixed.retry());

  StepControl  failing(free_step(0.01));
  unsigned int n_retries = 0;
  for (failing.propose(); n_retries < 100 && failing.retry(); failing.propose())
    ++n_retries;
  EXPECT_EQ(n_retries, 8U);

  StepControl inaccurate(given_step(0.1, 1e-6));
  const auto  try_often = [&] {
    for (unsigned int attempt = 0; attempt < 100; ++attempt)
      {
        inaccurate.propose();
        EXPECT_FALSE(inaccurate.judge(4, [](unsigned int) { return 1.; }));
      }
  };
  EXPECT_THROW(try_often(), RunError);
}
