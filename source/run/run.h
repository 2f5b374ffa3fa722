#ifndef marscut_run_run_h
#define marscut_run_run_h

#include <marscut/base/phase_timer.h>
#include <marscut/space/background_mesh.h>

#include "checkpoint.h"
#include "folder_locks.h"
#include "interruptions.h"
#include "recorder.h"
#include "step_judge.h"
#include "study.h"
#include "user_data.h"

namespace marscut::internal
{
  /**
   * One run of a Simulation: all that happens before, after and around the time
   * loop. Its objects need MPI, so it lives only within Simulation::execute().
   */
  struct Run
  {
    Run(Simulation                &simulation,
        const Simulation::Options &options,
        const FailureVote         &vote,
        FolderLocks               &locks);

    /** Check the input, start or resume, and run to the end or a stop. */
    Summary
    execute(Parameters &parameters, const unsigned int refinement);

    /** Record the present state, and write a checkpoint if one is due. */
    void
    record();

    /** Thrown by all ranks to end the time loop when no body is left. */
    struct LastBodyGone
    {
      /** The event that took it. */
      std::string event;
    };

    /**
     * Carry out the events that are due.
     *
     * @throws LastBodyGone if they leave nothing to solve on.
     */
    void
    reconnect();

    /** End the Eulerian steps, if the equation no longer allows them. */
    void
    check_eulerian_steps();

    /** Tell the user what the step control has to say. */
    void
    pass_on_remarks();

    /** See Simulation::warn_once(). */
    void
    warn_once(const std::string &topic, const std::string &text);

    /** The description of the output folder, or of the study's. */
    Results::AdditionalData
    results_data(const Parameters &parameters) const;

    const Communicator            communicator;
    Problem                       problem;
    std::optional<BackgroundMesh> mesh;
    std::optional<State>          state;
    std::optional<StepJudge>      step_judge;

    /** The end of the step that is proposed and not yet judged. */
    std::optional<double> open_step;

    /** What was known of that step when it was proposed. */
    StabilityLimits limits;
    double          speed = 0;

    /** The markers' history on the boundary of that step. */
    MarkerHistory moved_markers;

    /** The step that led to the present state, if it was solved in this run. */
    std::optional<Watchdog::SolvedStep> solved_step;

    /** The signal that asks to stop, or zero. */
    int signal = 0;

    /** Whether the run has stopped for want of memory. */
    bool lacks_memory = false;

  private:
    /**
     * With `--resume`, give the entries that are left out the stored run's
     * values.
     *
     * @return What to tell the user of that.
     */
    std::vector<std::string>
    restore_entries(Parameters &parameters);

    void
    read_input(Parameters &parameters, const unsigned int refinement);

    /**
     * Lock the output folder, and resume or start afresh in it.
     *
     * @return The first levels of a fresh start.
     */
    std::vector<StartingLevel>
    open_folder(Parameters &parameters);

    /** Deal with an earlier run in the folder of @p output, and in @p
     * subfolders of it. */
    void
    clear_folder(const Results::AdditionalData  &output,
                 const std::vector<std::string> &subfolders);

    std::vector<StartingLevel>
    start();

    void
    resume(Parameters &parameters, const Results::AdditionalData &output);

    void
    begin_output(const Results::AdditionalData &output,
                 const std::string             &saved_results = "");

    /** Run the time loop, and return why it stopped early, if it did. */
    std::string
    run_time_loop(std::vector<StartingLevel> first_levels);

    /**
     * Write a checkpoint after a failure, if that is possible and needed.
     *
     * @return What to add to the message.
     */
    std::string
    save_last_good_step();

    void
    write_checkpoint();

    /** Make a @p level of the start the present state, and measure it. */
    void
    take(StartingLevel &level);

    /** Drop all of the history but the present solution. */
    void
    restart_history();

    /** Give the markers their history, if they have one of their own. */
    void
    start_markers();

    void
    run_postprocessors();

    /** Enter the present state in the watchdog's accounts. */
    void
    book();

    /** A state that @p is_interpolated solves no step, whatever came before. */
    void
    measure(const bool is_interpolated = false);

    /** Warn or stop if the state does not keep what it must. */
    void
    watch();

    /** Enter the estimated error of the steps, and warn if it is too large. */
    void
    report_time_error(Summary &summary);

    /** Write what was measured, and a checkpoint if one is due. */
    void
    write();

    Summary
    finish(const std::string &why_stopped);

    Simulation                    &simulation;
    const UserData                &user_data;
    const Simulation::Options     &options;
    const FailureVote             &vote;
    FolderLocks                   &locks;
    PhaseTimer                     timer;
    Identity                       identity;
    std::optional<CheckpointStore> store;
    std::optional<Recorder>        recorder;
    std::optional<Measurement>     measured;
    Watchdog::Findings             findings;
    double                         checkpoint_seconds = 0;

    /** The time of the state that is in the statistics and in no checkpoint. */
    std::optional<double> unsaved_time;

    /**
     * Its capacity is never touched, and is given up to write the last good
     * state when memory has run out.
     */
    std::vector<char> memory_reserve;
  };
} // namespace marscut::internal

#endif
