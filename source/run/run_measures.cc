#include <marscut/base/exceptions.h>

#include "run.h"

// How a Run measures and watches each of its states.

namespace marscut::internal
{
  namespace
  {
    /** The relative defects at which a run warns, and stops. */
    struct DefectBounds
    {
      double warning, stop;
    };

    constexpr DefectBounds volume_bounds{1e-3, 2e-2};
    constexpr DefectBounds balance_bounds{1e-2, 2e-1};

    /** The same over the accuracy, where that is less. */
    constexpr DefectBounds accuracy_bounds{10, 50};

    std::string
    percent(const double fraction)
    {
      const double unit =
        std::pow(10, std::min(-2., std::floor(std::log10(100 * fraction)) - 1));
      return to_text(fraction > 0 ? std::round(100 * fraction / unit) * unit :
                                    0) +
             "%";
    }
  } // namespace

  void
  Run::postprocess()
  {
    const PhaseTimer::Scope scope("norms");
    records.physics = program.registry.get_state();
    records.postprocessor_columns.clear();
    for (const auto &postprocessor : program.postprocessors)
      postprocessor->execute(stepper->state.solution,
                             records.postprocessor_columns);
    measure();
  }

  void
  Run::measure(const bool is_interpolated)
  {
    Solution solution  = stepper->get_solution();
    solution.is_solved = stepper->state.n_solved > 0 && !is_interpolated;
    measured           = Measurement(program,
                           problem,
                           stepper->state,
                           solution,
                           records.postprocessor_columns);
  }

  void
  Run::watch()
  {
    double &backward_error = stepper->state.watchdog.greatest["backward_error"];
    backward_error =
      std::max(backward_error,
               problem.solver_settings.context->greatest_backward_error());

    const auto &[volume, balance] = stepper->defects;
    const auto judge              = [&](const std::string  &topic,
                           const double        size,
                           const DefectBounds &bounds,
                           const std::string  &finding) {
      const std::string advice =
        std::string(stepper->state.control.is_adaptive() ?
                      ". Lower the Accuracy" :
                      ". Shorten Time stepping/Time step") +
        "; if that does not help, lower " +
        problem.settings.mesh.finest_entry() + " or Tracking/Marker spacing.";
      const double accuracy = problem.settings.accuracy;
      if (size > std::min(bounds.stop, accuracy_bounds.stop * accuracy))
        {
          // Coarse runs belong to a study.
          if (problem.settings.study.refinements == 0)
            throw RunError("The answer is lost: " + finding + advice);
          warn_once("lost",
                    "the answer is lost, but the study goes on: " + finding +
                      ".");
        }
      if (size > std::min(bounds.warning, accuracy_bounds.warning * accuracy))
        warn_once(topic, finding + advice);
    };
    judge("volume",
          volume.size,
          volume_bounds,
          "the area or volume of " + volume.subject + " is off by " +
            percent(volume.size) +
            " of the whole, although it is incompressible");
    const double restored = std::abs(stepper->state.watchdog.restored);
    judge("restored",
          restored,
          balance_bounds,
          "the markers have had to be moved back by " + percent(restored) +
            " of the volume, which the steps had made or lost");
    judge("balance",
          balance.size,
          balance_bounds,
          balance.subject + " misses its balance of sources and fluxes by " +
            percent(balance.size) + " of its size");
  }

  void
  Run::report_time_error(Summary &summary)
  {
    double error = 0;
    for (const ErrorGauge &gauge : stepper->state.gauges)
      error = std::max(error, gauge.estimated_error(summary.time));
    summary.estimated_errors["time"] = error;

    const TimeSteppingSettings &time = problem.settings.time_stepping;
    if (error > 10 * problem.settings.accuracy &&
        (time.time_step || time.tolerance > 0))
      results->warn("The error in time is estimated at " + percent(error) +
                    ", over ten times the Accuracy. " +
                    (time.tolerance > 0 ?
                       "Lower Time stepping/Tolerance." :
                       "Shorten Time stepping/Time step, or set it to auto."));
  }

  void
  Run::report_space_error(Summary &summary)
  {
    if (summary.finished)
      stepper->survey();
    const double error = stepper->state.space_gauge.estimated_error();
    summary.estimated_errors["space"] = error;

    const Settings &settings = problem.settings;
    if (error > 10 * settings.accuracy)
      results->warn("The error in space is estimated at " + percent(error) +
                    ", over ten times the Accuracy. Lower " +
                    (2 * stepper->state.survey.spline_error > error &&
                         settings.marker_turn == 0 ?
                       "Tracking/Marker spacing" :
                       settings.mesh.finest_entry()) +
                    (settings.mesh.adapts ? "." : ", or set it to auto."));
  }

  void
  Run::warn_once(const std::string &topic, const std::string &text)
  {
    // An exact start is made before there is any output. What still holds after
    // it is warned of then.
    if (results && records.warnings.insert(topic).second)
      results->warn("At t = " + to_text(stepper->state.time()) + ", " + text);
  }
} // namespace marscut::internal
