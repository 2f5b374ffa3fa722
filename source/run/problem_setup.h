#ifndef marscut_run_problem_setup_h
#define marscut_run_problem_setup_h

#include "../stepping/state.h"
#include "program.h"

namespace marscut::internal
{
  /** The problem as the parameters and the user's program give it. */
  Problem
  read_problem(Parameters        &parameters,
               const Program     &program,
               const unsigned int refinement);

  /** Fill in what the equation left empty, and drop data that do not fit. */
  void
  complete_problem(Parameters    &parameters,
                   const Program &program,
                   Problem       &problem);

  /**
   * Record as mistakes the data that are not finite on the @p initial level,
   * or where the first step, to @p first_time, needs them. Collective.
   */
  void
  check_data(Parameters      &parameters,
             const Problem   &problem,
             BackgroundMesh  &mesh,
             const TimeLevel &initial,
             const double     first_time);

  /** What the @p settings ask of the sizes of cells and chords. */
  Resolution
  resolution_of(const Settings &settings);

  /** The data that the mesh must hold, and the room for its cells. Collective.
   */
  Refiner::AdditionalData
  refiner_data(Parameters         &parameters,
               const Problem      &problem,
               const Communicator &communicator);

  /** The cells of the @p problem that fit into the memory of the ranks.
   * Collective. */
  double
  affordable_cells(const Problem &problem, const Communicator &communicator);

  /**
   * Record a mistake if the finest run of the @p problem cannot fit into the
   * memory of the ranks. Nothing is allocated to find out. Collective.
   */
  void
  check_memory(Parameters         &parameters,
               const Problem      &problem,
               const Communicator &communicator);

  /** The walls, the sides, and where the sources and the conditions jump. */
  BackgroundMesh::AdditionalData
  mesh_data(const Problem &problem);

  StepControl::AdditionalData
  control_data(const Settings &settings);

  /** The result refers to the @p problem. */
  SteppingData
  stepping_data(Parameters         &parameters,
                const Problem      &problem,
                const Communicator &communicator);
} // namespace marscut::internal

#endif
