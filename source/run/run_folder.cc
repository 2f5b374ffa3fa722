#include <deal.II/base/multithread_info.h>

#include <marscut/base/exceptions.h>
#include <marscut/output/convergence_table.h>

#include <filesystem>

#include "checkpoint_agreement.h"
#include "run.h"

// How a Run opens its output folder, afresh or to resume.

namespace marscut::internal
{
  std::vector<std::string>
  Run::restore_entries(Parameters &parameters)
  try
    {
      if (!options.resume)
        return {};
      if (!options.validate)
        locks.lock(parameters.get_text("Output directory"), /*create=*/false);
      std::optional<CheckpointStore> stored =
        find_checkpoints(parameters, communicator);
      if (!stored)
        return {};
      return keep_stored_values(read_shared_state(stored->load({}, {}).value()),
                                program.description.name,
                                parameters);
    }
  catch (const RunError &error)
    {
      throw InputError(error.what());
    }

  void
  Run::clear_folder(const Results::AdditionalData  &output,
                    const std::vector<std::string> &subfolders)
  {
    if (const auto remark =
          make_room(output, subfolders, identity.program, communicator))
      problem.remarks.push_back(*remark);
  }

  std::vector<Stepper::StartingLevel>
  Run::open_folder(Parameters &parameters)
  try
    {
      const Results::AdditionalData whole  = results_data(parameters);
      Results::AdditionalData       output = whole;
      const bool is_study = problem.settings.study.refinements > 0;
      if (is_study)
        narrow_to_run(output, parameters, problem);
      store.emplace(output.directory, communicator);
      const auto lock = [&](const bool create) {
        locks.lock(problem.settings.output_directory, create);
        locks.lock(output.directory, create);
      };

      lock(/*create=*/false);
      // The first run deals with the folders of all runs of a study.
      const bool is_first = problem.refinement == 0;
      if (is_first)
        for (const std::string &name : study_folders())
          if (name != output.name_in_study)
            FolderLocks(communicator)
              .lock(std::filesystem::path(whole.directory) / name,
                    /*create=*/false);

      if (options.resume && store->has_checkpoint())
        {
          resume(parameters, output);
          if (is_first)
            reopen_results(whole,
                           study_folders(),
                           identity.program,
                           communicator);
          return {};
        }

      // Input that cannot start leaves no folder, but postprocessors find one.
      std::vector<Stepper::StartingLevel> first_levels = start();
      lock(/*create=*/true);
      take(first_levels.front());
      if (options.resume)
        problem.notes.emplace_back(
          "There is no checkpoint to resume from, so the run starts afresh.");
      if (is_first && options.resume &&
          find_checkpoints(parameters, communicator))
        reopen_results(whole, study_folders(), identity.program, communicator);
      else if (is_first)
        clear_folder(whole, study_folders());
      if (is_study)
        clear_folder(output, {});
      begin_output(output);
      return first_levels;
    }
  catch (const RunError &error)
    {
      throw InputError(error.what());
    }

  void
  Run::resume(Parameters &parameters, const Results::AdditionalData &output)
  {
    const PhaseTimer::Scope scope("checkpoints");
    const Attachments       attachments = load_state(*store,
                                               identity,
                                               parameters,
                                               problem,
                                               *mesh,
                                               *stepper,
                                               records,
                                               problem.notes);
    if (attachments.postprocessors.size() != program.postprocessors.size())
      throw InputError(
        "The checkpoint was written with " +
        std::to_string(attachments.postprocessors.size()) +
        " postprocessor(s). Add the same ones, or start afresh without --resume.");
    for (std::size_t p = 0; p < attachments.postprocessors.size(); ++p)
      program.postprocessors[p]->load(attachments.postprocessors[p]);

    program.registry.set_state(records.physics);
    measure();
    begin_output(output, attachments.results);
    recorder->results.say(
      "Resuming at t = " + to_text(stepper->state.time()) + ", after step " +
      std::to_string(stepper->state.control.get_sequence().get_step_number()) +
      ".");
    store->mark_unfinished();
  }

  void
  Run::begin_output(Results::AdditionalData output,
                    const std::string      &saved_results)
  {
    const PhaseTimer::Scope scope("output");
    const Settings         &settings = problem.settings;
    output.column_labels             = measured->labels;
    recorder.emplace(problem, output, communicator, saved_results);
    recorder->results.say(
      identity.program + " " MARSCUT_VERSION ": Q" +
      std::to_string(settings.finite_element.degree) +
      " with h = " + to_text(settings.mesh.cell_size) + ", SBDF-" +
      std::to_string(settings.time_stepping.order) +
      (settings.time_stepping.time_step ?
         " with steps up to " + to_text(*settings.time_stepping.time_step) :
         " for an accuracy of " + to_text(settings.accuracy)) +
      ", " + std::to_string(communicator.n_ranks()) + " rank(s) of " +
      std::to_string(dealii::MultithreadInfo::n_threads()) + " thread(s)");
    for (const std::string &note : problem.notes)
      recorder->results.warn(note);
    for (const std::string &remark : problem.remarks)
      recorder->results.say(remark);
  }
} // namespace marscut::internal
