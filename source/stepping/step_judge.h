#ifndef marscut_stepping_step_judge_h
#define marscut_stepping_step_judge_h

#include <marscut/stepping/data_scanner.h>

#include "state.h"

namespace marscut::internal
{
  /** Tells the StepControl what the data and the solution say of a step. */
  class StepJudge
  {
  public:
    /** The @p data must outlive this object. */
    explicit StepJudge(const SteppingData &data);

    /** Twice the root mean square of the speed at which points move.
     * Collective. */
    double
    typical_speed(const State &state) const;

    /** What lies ahead of a @p state, to which the result refers. */
    StepControl::Outlook
    outlook(const State           &state,
            const StabilityLimits &limits,
            const double           speed) const;

    /** The peak of a pulse that a step to @p new_time would all but miss. */
    std::optional<double>
    find_missed_pulse(const State &state, const double new_time) const;

    /** What a solved step shows. */
    struct Findings
    {
      StepControl::ErrorsByOrder errors;

      /** The gauges, if the step is kept. */
      std::vector<ErrorGauge> gauges;

      /** What the watchdog needs, unless the history is not of the material. */
      std::vector<Watchdog::Change> changes;
    };

    /**
     * Examine the new @p value and the markers' @p velocities against their
     * carried histories. Collective.
     */
    Findings
    examine(std::vector<ErrorGauge>    gauges,
            const TimeStep            &step,
            const CellField           &value,
            const History             &history,
            const MarkerField::Values &velocities,
            const MarkerHistory       &markers,
            const StabilityLimits     &limits) const;

  private:
    const SteppingData   &data;
    const Dynamics       &dynamics;
    const DataScanner     scanner;
    std::vector<Quantity> quantities;

    /** For each quantity, whether the watchdog keeps its balance. */
    std::vector<bool> is_balanced;

    /** See ErrorGauge::Context::onset. */
    double onset;
  };
} // namespace marscut::internal

#endif
