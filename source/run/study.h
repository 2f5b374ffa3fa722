#ifndef marscut_run_study_h
#define marscut_run_study_h

#include <marscut/output/results.h>
#include <marscut/run/problem.h>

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

  /**
   * The folders in which an earlier run or study with the same `Output
   * directory` may have left results, but for that of the first run to come.
   */
  std::vector<std::string>
  other_run_folders(const Settings &settings);
} // namespace marscut::internal

#endif
