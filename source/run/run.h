#ifndef marscut_run_run_h
#define marscut_run_run_h

#include <marscut/base/phase_timer.h>

#include "../stepping/stepper.h"
#include "checkpoint.h"
#include "folder_locks.h"
#include "interruptions.h"
#include "program.h"
#include "recorder.h"
#include "study.h"

namespace marscut::internal
{
  /**
   * One run of a Simulation: all that happens before, after and around the time
   * loop. Its objects need MPI, so it lives only within Simulation::execute().
   */
  class Run
  {
  public:
    Run(Program                   &program,
        const Simulation::Options &options,
        const FailureVote         &vote,
        FolderLocks               &locks);

    /** Check the input, start or resume, and run to the end or a stop. */
    Summary
    execute(Parameters &parameters, const unsigned int refinement);

    /** Record the present state, and write a checkpoint if one is due. */
    void
    record();

    /** Whether the end time is reached, or a signal asks to stop. */
    bool
    is_at_end() const;

    /** Carry out and report the events that are due, and propose a step. */
    TimeStep
    propose_step();

    /** The description of the output folder, or of the study's. */
    Results::AdditionalData
    results_data(const Parameters &parameters) const;

    const Communicator            communicator;
    Problem                       problem;
    std::optional<BackgroundMesh> mesh;
    std::optional<Stepper>        stepper;
    Records                       records;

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
    std::vector<Stepper::StartingLevel>
    open_folder(Parameters &parameters);

    /** Deal with an earlier run in the folder of @p output, and in @p
     * subfolders of it. */
    void
    clear_folder(const Results::AdditionalData  &output,
                 const std::vector<std::string> &subfolders);

    std::vector<Stepper::StartingLevel>
    start();

    void
    resume(Parameters &parameters, const Results::AdditionalData &output);

    void
    begin_output(Results::AdditionalData output,
                 const std::string      &saved_results = "");

    /** Run the time loop, and return why it stopped early, if it did. */
    std::string
    run_time_loop(std::vector<Stepper::StartingLevel> first_levels);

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
    take(Stepper::StartingLevel &level);

    /** See Registry::warn_once(). */
    void
    warn_once(const std::string &topic, const std::string &text);

    /** What the Stepper asks of the physics, and tells the user. */
    Stepper::Hooks
    make_hooks();

    void
    run_postprocessors();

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

    Program                       &program;
    const Simulation::Options     &options;
    const FailureVote             &vote;
    FolderLocks                   &locks;
    PhaseTimer                     timer;
    Identity                       identity;
    std::optional<CheckpointStore> store;
    std::optional<Recorder>        recorder;
    std::optional<Measurement>     measured;

    double checkpoint_seconds = 0;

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
