#ifndef marscut_run_study_h
#define marscut_run_study_h

#include <marscut/output/checkpoint_store.h>
#include <marscut/output/results.h>
#include <marscut/physics/problem.h>

namespace marscut::internal
{
  /** The subfolder of one run of a convergence study. */
  std::string
  study_folder(const unsigned int refinement);

  /**
   * Turn the description of a study's @p output into that of its run of
   * @p problem, with parameters that repeat this run alone.
   */
  void
  narrow_to_run(Results::AdditionalData &output,
                Parameters              &parameters,
                const Problem           &problem);

  /** The subfolders of all runs that a study may have. */
  std::vector<std::string>
  study_folders();

  /**
   * The checkpoints from which the run or study of @p parameters goes on: those
   * of its first run that has any. Collective.
   */
  std::optional<CheckpointStore>
  find_checkpoints(Parameters &parameters, const Communicator &communicator);
} // namespace marscut::internal

#endif
