#ifndef marscut_stepping_state_h
#define marscut_stepping_state_h

#include <marscut/characteristics/history.h>
#include <marscut/characteristics/marker_history.h>
#include <marscut/geometry/tracker.h>
#include <marscut/stepping/step_control.h>

#include "error_gauge.h"
#include "refiner.h"
#include "watchdog.h"

namespace marscut::internal
{
  /** All that a Stepper knows before the run. */
  struct SteppingData
  {
    const Dynamics &dynamics;

    StepControl::AdditionalData control;
    History::AdditionalData     history;
    Tracker::AdditionalData     tracking;

    unsigned int degree;
    double       cell_size;

    /** The most cells that the domain may come to cover. */
    unsigned int most_cells;

    Refiner::AdditionalData refinement;

    /** The velocity of an exact start. */
    BatchFunction exact_flow;

    /** By name, the value of each carried field at the start; zero if empty. */
    std::map<std::string, BatchFunction> initial_values = {};

    /** The functions by which any field but a flow's may leave zero. */
    std::vector<BatchFunction> sources = {};

    /** All data that may vary in time. */
    std::vector<BatchFunction> signals = {};

    /** Without a history of the fields, steps can have one order more. */
    unsigned int
    n_marker_entries() const
    {
      return history.order + (dynamics.fields.have_history() ? 0 : 1);
    }

    /** Whether the markers are moved back to the volume that each body must
     * have. */
    bool
    restores_volume() const
    {
      return refinement.resolution.marker_turn > 0 && markers_have_history() &&
             dynamics.is_incompressible && !dynamics.may_dilate &&
             !dynamics.domain_is_at_rest();
    }

    bool
    markers_have_history() const
    {
      return dynamics.has_motion(BoundaryMotion::Kind::solved);
    }
  };

  /** Everything that one step hands to the next. */
  struct State
  {
    StepControl   control;
    History       history  = {};
    MarkerHistory markers  = MarkerHistory();
    Watchdog      watchdog = {};

    /** The newest entry of the history, with the components that have none. */
    FieldValues solution = {};

    /** The numbers of the solution's bodies. */
    BodyNumbers bodies = BodyNumbers();

    /** See Solution::is_eulerian. */
    bool is_eulerian = false;

    unsigned int  n_solved      = 0;
    std::uint64_t most_unknowns = 0;

    /** a_0 / tau of the last solved step. */
    double last_step_rate = 0;

    /** One for each of the quantities that a step's error is measured on. */
    std::vector<ErrorGauge> gauges = {};

    /** That of the markers' velocities. */
    Jolt jolt = {};

    SpaceGauge space_gauge = {};

    /** That of the solution, if the mesh adapts. Checkpoints leave it out. */
    Survey survey = {};

    /** The time reached. */
    double
    time() const
    {
      return control.get_sequence().get_time();
    }
  };
} // namespace marscut::internal

#endif
