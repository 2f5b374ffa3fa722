#ifndef marscut_run_stepping_data_h
#define marscut_run_stepping_data_h

#include <marscut/physics/problem.h>

#include "../stepping/state.h"

// What the mesh and the Stepper need to know of a Problem.

namespace marscut::internal
{
  /** Where the sources jump. */
  Branches
  volume_branches(const Problem &problem);

  /** Where the data of the conditions jump. */
  Branches
  surface_branches(const Problem &problem);

  StepControl::AdditionalData
  control_data(const Settings &settings);

  /** The result refers to the @p problem. */
  SteppingData
  stepping_data(Parameters &parameters, const Problem &problem);
} // namespace marscut::internal

#endif
