#include <marscut/stepping/step_control.h>

#include <gtest/gtest.h>

#include <cmath>

#include "../../source/stepping/error_gauge.h"

using namespace marscut;

namespace
{
  /** Solves u' = f(t) - r u from 0 to 1 by the scheme under a StepControl. */
  struct ScalarRun
  {
    ScalarRun(const StepControl::AdditionalData   &data,
              const std::function<double(double)> &f,
              const double                         first = 0,
              const double                         r     = 0,
              const StepControl::Outlook          &ahead = {})
      : control(data)
      , values{first}
    {
      while (!control.get_sequence().is_at_end())
        {
          const StepControl::Plan plan = control.propose(ahead);
          const TimeStep          step = make_step(plan.time, plan.order);
          double                  u    = step.size * f(step.time);
          for (unsigned int i = 1; i <= step.order; ++i)
            u -= step.a[i] * values[i - 1];
          judge(step, u / (step.a[0] + step.size * r));
        }
    }

    TimeStep
    make_step(const double time, const std::size_t order) const
    {
      return {time,
              {times.begin(), times.begin() + std::min(order, times.size())}};
    }

    void
    judge(const TimeStep &step, const double u)
    {
      Observation observation;
      observation.mean[0]          = u;
      observation.previous_mean[0] = values[0];
      for (std::size_t n = 1; n <= times.size(); ++n)
        {
          const TimeStep extrapolation = make_step(step.time, n);
          double         miss          = 0;
          for (std::size_t i = 1; i <= n; ++i)
            miss += extrapolation.b[i] * (u - values[i - 1]);
          observation.distances.push_back(std::abs(miss));
        }
      ErrorGauge::Context context{times};
      context.times.insert(context.times.begin(), step.time);
      ErrorGauge trial = gauge;
      trial.book(context, observation, step.order);
      StepControl::ErrorsByOrder errors;
      for (unsigned int order = 1; order < times.size(); ++order)
        errors.push_back(trial.local_errors(context, observation, order));

      const StepControl::Verdict verdict = control.judge(step.order, errors);
      if (verdict == StepControl::Verdict::reject)
        return;
      const bool restarts = verdict == StepControl::Verdict::accept_and_restart;
      gauge               = trial;
      times               = context.times;
      values.insert(values.begin(), u);
      times.resize(std::min<std::size_t>(times.size(), restarts ? 1 : 5));
      steps.push_back(step.size);
    }

    StepControl         control;
    ErrorGauge          gauge;
    std::vector<double> values, times = {0}, steps;
  };

  StepControl::AdditionalData
  for_accuracy(const double accuracy)
  {
    return {{}, {accuracy}, {}};
  }

  double
  wave(const double t)
  {
    return 30 * std::cos(30 * t);
  }

  double
  nothing(double)
  {
    return 0;
  }
} // namespace

TEST(StepControl, NeitherUnitsNorOffsetsChangeTheSteps)
{
  const ScalarRun plain(for_accuracy(1e-3), wave);
  const ScalarRun scaled(for_accuracy(1e-3),
                         [](const double t) { return 1e-9 * wave(t); });
  const ScalarRun shifted(for_accuracy(1e-3), wave, 293.15);
  EXPECT_NEAR(plain.values[0], std::sin(30.), 1e-4);
  EXPECT_NEAR(scaled.values[0] * 1e9, plain.values[0], 1e-9);
  EXPECT_NEAR(shifted.values[0] - 293.15, std::sin(30.), 1e-4);
  EXPECT_EQ(scaled.steps.size(), plain.steps.size());
  EXPECT_NEAR(shifted.steps.size(), plain.steps.size(), 10);
}

TEST(StepControl, ADecayIsFollowedDown)
{
  const ScalarRun run(for_accuracy(1e-3), nothing, 1, 13);
  EXPECT_NEAR(run.values[0] * std::exp(13), 1, 5e-3);
}

TEST(StepControl, AJumpThatNoOneForesawIsPassed)
{
  const ScalarRun run(for_accuracy(1e-3),
                      [](const double t) { return t > 0.3 ? 1 : 0; });
  EXPECT_NEAR(run.values[0], 0.7, 1e-4);
  EXPECT_LT(run.steps.size(), 100U);
}

TEST(StepControl, AnyStepLandsOnAForeseenJump)
{
  for (const std::optional<double> given : {std::optional(0.07), {}})
    {
      double               passed = 0;
      StepControl::Outlook ahead;
      ahead.find_jump = [&](const double time) {
        return passed < 0.3 && time >= 0.3 ? std::optional(0.3) : std::nullopt;
      };
      const auto f = [&](const double t) {
        passed = t;
        return t > 0.3 ? 1 : 0;
      };
      EXPECT_NEAR(ScalarRun({{}, {}, given}, f, 0, 0, ahead).values[0],
                  0.7,
                  1e-13);
    }
}

TEST(StepControl, AGivenStepIsReachedGentlyAndKept)
{
  const ScalarRun run({{}, {}, 0.02}, wave);
  EXPECT_NEAR(run.steps[0], 0.02 * 0.02 / 4, 1e-12);
  for (std::size_t n = 1; n < run.steps.size(); ++n)
    EXPECT_LE(run.steps[n], std::min(0.02, 1.2 * run.steps[n - 1]) + 1e-12);
  EXPECT_GT(run.steps.back(), 0.0195);
  EXPECT_EQ(run.control.get_progress().n_rejected, 0U);
}

TEST(StepControl, TheEstimateIsNearTheErrorOfADecay)
{
  for (const double step : {0.02, 0.01})
    {
      const ScalarRun run({{}, {}, step}, nothing, 1, 5);
      const double    error = std::abs(run.values[0] - std::exp(-5));
      EXPECT_NEAR(std::log2(run.gauge.error * run.gauge.scale / error), 0, 1);
    }
}

TEST(StepControl, AFailedStepIsTriedDownToAThousandth)
{
  StepControl control({{}, {}, 0.125, true});
  control.propose({});
  control.judge(4, {});
  for (const double step : {1., 1. / 4, 1. / 16, 1. / 64, 1. / 256, 1. / 1024})
    {
      EXPECT_NEAR(control.propose({}).time, 0.125 * (1 + step), 1e-15);
      EXPECT_EQ(control.retry(), step > 1e-3);
    }
}
