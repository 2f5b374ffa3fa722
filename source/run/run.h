#ifndef marscut_run_run_h
#define marscut_run_run_h

#include <marscut/base/phase_timer.h>
#include <marscut/space/background_mesh.h>

#include "checkpoint.h"
#include "interruptions.h"
#include "recorder.h"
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
        const FailureVote         &vote);

    /** Check the input, start or resume, and run to the end or a stop. */
    Summary
    execute(Parameters &parameters, const unsigned int refinement);

    /** Record the present state, and write a checkpoint if one is due. */
    void
    record();

    /** The description of the output folder, or of the study's. */
    Results::AdditionalData
    results_data(const Parameters &parameters) const;

    const Communicator            communicator;
    Problem                       problem;
    std::optional<BackgroundMesh> mesh;
    std::optional<State>          state;

    /** The end of the step that is proposed and not yet judged. */
    std::optional<double> open_step;

    /** The signal that asks to stop, or zero. */
    int signal = 0;

  private:
    void
    read_input(Parameters &parameters, const unsigned int refinement);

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

    Recorder::Extras
    measure_extras() const;

    Summary
    finish(const std::string &why_stopped);

    Simulation                    &simulation;
    const UserData                &user_data;
    const Simulation::Options     &options;
    const FailureVote             &vote;
    PhaseTimer                     timer;
    Identity                       identity;
    std::optional<CheckpointStore> store;
    std::optional<Recorder>        recorder;
    double                         checkpoint_seconds = 0;
  };
} // namespace marscut::internal

#endif
