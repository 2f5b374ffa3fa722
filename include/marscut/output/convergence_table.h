#ifndef marscut_output_convergence_table_h
#define marscut_output_convergence_table_h

#include <marscut/base/communicator.h>
#include <marscut/output/results.h>
#include <marscut/output/summary.h>

#include <optional>
#include <string>
#include <vector>

namespace marscut
{
  /** One run of a convergence study. */
  struct StudyRun
  {
    /** The cell size h. */
    double cell_size = 0;

    /** The time step $\tau$. */
    double time_step = 0;

    /** Its output folder: a subfolder of the study's, by name or by path. */
    std::string folder;

    /** Its outcome. */
    Summary summary;
  };

  /**
   * Print the table of errors $e_i$ and observed orders
   * $\log(e_{i-1}/e_i) / \log(h_{i-1}/h_i)$ of @p runs, coarsest first, and
   * write it to the folder of @p data as `convergence.csv` and
   * `convergence.tex`, with a log, the parameters, a report and the last run's
   * summary. Where h stays the same, $\tau$ takes its place. Runs without
   * errors are judged by the changes of area, energy and integral from one run
   * to the next. Collective.
   */
  void
  write_study(const std::vector<StudyRun>   &runs,
              const Results::AdditionalData &data,
              const Communicator            &communicator);

  /**
   * The summary in @p directory, if a run finished there, on every rank.
   * Collective.
   */
  std::optional<Summary>
  read_finished_summary(const std::string  &directory,
                        const Communicator &communicator);

  namespace internal
  {
    /**
     * Before a run or a study starts in @p directory, clear away the
     * tables of an earlier study, and the results in @p other_runs: folders
     * that the first run will not itself take over. For a @p resume, these lose
     * only their outcome, so that they can go on. Checkpoints of unfinished
     * runs are set aside, and the notes returned say where. The @p input_file
     * stays. Collective.
     */
    std::vector<std::string>
    clear_earlier_results(const std::string              &directory,
                          const std::vector<std::string> &other_runs,
                          const std::string              &input_file,
                          const bool                      resume,
                          const Communicator             &communicator);
  } // namespace internal
} // namespace marscut

#endif
