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
      return to_text(std::round(1e4 * fraction) / 100) + "%";
    }
  } // namespace

  void
  Run::take(StartingLevel &level)
  {
    const PhaseTimer::Scope scope("norms");
    state->history  = std::move(level.history);
    state->solution = std::move(level.solution);
    state->control.set_progress(level.steps);
    start_markers();
    run_postprocessors();

    state->watchdog.infer_outflow(problem,
                                  state->solution.get_level().get_boundary());
    book();
    measure();
  }

  void
  Run::start_markers()
  {
    if (!problem.markers_have_history)
      return;
    std::vector<MarkerHistory::Entry> entries =
      MarkerHistory(state->history).get_entries();
    entries[0].velocity = simulation.marker_velocities(state->solution);
    state->markers = MarkerHistory(state->n_marker_entries, std::move(entries));
  }

  void
  Run::record()
  {
    const PhaseTimer::Scope scope("norms");
    run_postprocessors();
    book();
    measure();
    write();
  }

  void
  Run::book()
  {
    findings = state->watchdog.book(problem,
                                    state->history.get_entries()[0].value,
                                    state->is_eulerian,
                                    solved_step);
  }

  void
  Run::run_postprocessors()
  {
    state->postprocessor_columns.clear();
    for (const auto &postprocessor : user_data.postprocessors)
      postprocessor->execute(state->solution, state->postprocessor_columns);
  }

  void
  Run::measure(const bool is_interpolated)
  {
    EquationMeasures measures;
    measures.fluxes =
      simulation.boundary_fluxes(state->solution,
                                 state->n_solved > 0 && !is_interpolated);
    simulation.add_statistics(state->solution, measures.columns);
    measures.columns.insert(measures.columns.end(),
                            state->postprocessor_columns.begin(),
                            state->postprocessor_columns.end());
    simulation.add_diagnostics(state->solution, measures.diagnostics);
    if (problem.settings.tracking.box.has_walls() &&
        problem.reconnection.keep_volume && !problem.domain_is_at_rest)
      measures.diagnostics.emplace_back("Outflow",
                                        state->watchdog.outflow.expected[0]);
    measured = Measurement(problem, *state, measures);
  }

  void
  Run::watch()
  {
    double &backward_error = state->watchdog.greatest["backward_error"];
    backward_error =
      std::max(backward_error,
               problem.solver_settings.context->greatest_backward_error());

    const auto &[volume, balance] = findings;
    const auto judge              = [&](const std::string  &topic,
                           const double        size,
                           const DefectBounds &bounds,
                           const std::string  &finding) {
      const std::string advice =
        std::string(state->control.is_adaptive() ?
                      ". Lower the Accuracy" :
                      ". Shorten Time stepping/Time step") +
        "; if that does not help, lower Mesh/Cell size or Tracking/Marker spacing.";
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
    judge("balance",
          balance.size,
          balance_bounds,
          "the integral of " + balance.subject +
            " misses its balance of sources and fluxes by " +
            percent(balance.size) + " of its size");
  }

  void
  Run::report_time_error(Summary &summary)
  {
    double error = 0;
    for (const ErrorGauge &gauge : state->gauges)
      error = std::max(error, gauge.estimated_error(summary.time));
    summary.estimated_errors["time"] = error;

    const TimeSteppingSettings &time = problem.settings.time_stepping;
    if (error > 10 * problem.settings.accuracy &&
        (time.time_step || time.tolerance > 0))
      recorder->results.warn(
        "The error in time is estimated at " + percent(error) +
        ", over ten times the Accuracy. " +
        (time.tolerance > 0 ?
           "Lower Time stepping/Tolerance." :
           "Shorten Time stepping/Time step, or set it to auto."));
  }

  void
  Run::pass_on_remarks()
  {
    for (const std::string &remark : state->control.take_remarks())
      recorder->results.say(remark);
  }

  void
  Run::warn_once(const std::string &topic, const std::string &text)
  {
    // An exact start is made before there is any output. What still holds after
    // it is warned of then.
    if (recorder && state->warnings.insert(topic).second)
      recorder->results.warn(
        "At t = " + to_text(state->control.get_sequence().get_time()) + ", " +
        text);
  }
} // namespace marscut::internal
