#ifndef marscut_run_state_h
#define marscut_run_state_h

#include <marscut/characteristics/history.h>
#include <marscut/characteristics/marker_history.h>
#include <marscut/postprocess/postprocessor.h>
#include <marscut/run/problem.h>
#include <marscut/stepping/error_gauge.h>
#include <marscut/stepping/step_control.h>

#include <set>

#include "watchdog.h"

namespace marscut::internal
{
  /** Everything that one step hands to the next. */
  struct State
  {
    /** At time zero, with no solution yet. */
    explicit State(const Problem &problem);

    History::AdditionalData history_data;

    /** The markers alone can take a step of one order more. */
    unsigned int n_marker_entries;

    StepControl   control;
    History       history;
    MarkerHistory markers;
    Watchdog      watchdog;

    /** The newest entry of the history, with the components that have none. */
    CellField solution;

    /** Whether the history is at fixed points, not along characteristics. */
    bool is_eulerian = false;

    unsigned int  n_solved      = 0;
    std::uint64_t most_unknowns = 0;

    /** a_0 / tau of the last solved step. */
    double last_step_rate = 0;

    /** The sum of tau |u - u_h|_1^2 over the solved steps. */
    double h1_error_square = 0;

    /** One for each of the quantities that a step's error is measured on. */
    std::vector<ErrorGauge> gauges;

    /** What the user's postprocessors made of the solution. */
    Statistics postprocessor_columns;

    double snapshot_time       = -1;
    bool   warned_of_curvature = false;

    /** The other topics that the user has been warned of. */
    std::set<std::string> warnings;
  };

  /** A solution that is given rather than computed, and its history. */
  struct StartingLevel
  {
    History               history;
    CellField             solution;
    StepControl::Progress steps;
  };

  /**
   * The initial value, or as many exact levels as the order. Their history is
   * Eulerian if @p choose_eulerian says so of the first. Collective.
   */
  std::vector<StartingLevel>
  make_first_levels(
    const Problem                                                  &problem,
    BackgroundMesh                                                 &mesh,
    const std::function<CellField(const ActiveSpace &, CellField)> &complete,
    const std::function<StabilityLimits(const CellField &)>        &limits,
    const std::function<bool(const CellField &)> &choose_eulerian);
} // namespace marscut::internal

#endif
