#include <deal.II/base/multithread_info.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/failure.h>
#include <marscut/output/convergence_table.h>

#include <cstring>
#include <filesystem>
#include <iostream>

#include "checkpoint_agreement.h"
#include "column_labels.h"
#include "memory_estimate.h"
#include "problem_setup.h"
#include "run.h"

namespace marscut::internal
{
  Run::Run(Simulation                &simulation,
           const Simulation::Options &options,
           const FailureVote         &vote,
           FolderLocks               &locks)
    : communicator(options.communicator)
    , simulation(simulation)
    , user_data(*simulation.user_data)
    , options(options)
    , vote(vote)
    , locks(locks)
  {}

  Results::AdditionalData
  Run::results_data(const Parameters &parameters) const
  {
    Results::AdditionalData data;
    data.directory          = problem.settings.output_directory;
    data.title              = options.input_file.empty() ?
                                identity.program :
                                std::filesystem::path(options.input_file).stem().string();
    data.parameters_as_used = parameters.as_used();
    data.end_time           = problem.settings.time_stepping.end_time;
    data.background_mesh    = problem.settings.output.background_mesh;
    data.quiet              = options.quiet;
    data.input_file         = options.input_file;
    data.named_files        = parameters.named_files();
    data.column_labels      = column_labels(problem);
    return data;
  }

  Summary
  Run::execute(Parameters &parameters, const unsigned int refinement)
  {
    std::string why_stopped;
    {
      const PhaseTimer::Scope        scope(&timer, "other");
      const std::vector<std::string> restored = refinement == 0 ?
                                                  restore_entries(parameters) :
                                                  std::vector<std::string>();
      read_input(parameters, refinement);
      problem.remarks.insert(problem.remarks.end(),
                             restored.begin(),
                             restored.end());
      if (options.validate)
        {
          start();
          if (communicator.rank() == 0 && !options.quiet && refinement == 0)
            for (const std::string &remark : problem.remarks)
              std::cout << remark << '\n';
          return {};
        }
      why_stopped = run_time_loop(open_folder(parameters));
    }
    return finish(why_stopped);
  }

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
                                simulation.description.name,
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

  std::vector<StartingLevel>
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
      std::vector<StartingLevel> first_levels = start();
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
  Run::read_input(Parameters &parameters, const unsigned int refinement)
  {
    const PhaseTimer::Scope scope("start");
    parameters.set_resumed(options.resume);
    problem = read_problem(parameters,
                           user_data,
                           simulation.description.offers_flow,
                           refinement);
    simulation.parse_parameters(parameters, problem);
    problem.solver_settings.method = problem.solver;
    complete_problem(parameters, user_data, problem);
    check_memory(parameters, problem, communicator);
    for (std::string &sentence : parameters.unused_entries())
      problem.notes.push_back(std::move(sentence));
    for (std::string &sentence : parameters.hidden_variables())
      problem.remarks.push_back(std::move(sentence));
    for (const auto &postprocessor : user_data.postprocessors)
      postprocessor->parse_parameters(parameters.handler());
    if (problem.solver == SolverMethod::cholmod && !has_cholmod())
      parameters.add_mistake("Solver/Method",
                             "this build has no CHOLMOD. Choose auto.");

    const Settings &settings = problem.settings;
    if (problem.initial_boundary.n_loops() > 0 &&
        !parameters.is_at_fault("Mesh"))
      try
        {
          mesh.emplace(
            NonMatching::Grid(settings.mesh.lower_corner,
                              settings.mesh.cell_size,
                              settings.mesh.n_cells[0],
                              settings.mesh.n_cells[1]),
            communicator,
            BackgroundMesh::AdditionalData{settings.mesh.coordinates,
                                           settings.tracking.box.walls,
                                           problem.sides,
                                           problem.volume_branches(),
                                           problem.surface_branches()});
          state.emplace(problem);
          const TimeLevel initial(*mesh,
                                  problem.initial_boundary,
                                  0,
                                  settings.finite_element.degree);
          check_data(parameters,
                     problem,
                     *mesh,
                     initial,
                     StepControl(state->control).propose({}).time);
          if (!parameters.has_mistakes())
            simulation.check_input(parameters, initial);
        }
      catch (const RunError &error)
        {
          parameters.add_mistake("", error.what());
        }
    parameters.throw_if_mistakes();
    if (!state)
      throw InputError("The initial boundary has no loops.");
    identity = {simulation.description.name, parameters};
    step_judge.emplace(parameters, problem);
    if (settings.study.step_factor < 1)
      problem.remarks.push_back(
        "Each step of the study is " + to_text(settings.study.step_factor) +
        " of the Time step, so that the snapshots and the graded start leave their ratios as they are.");
  }

  std::vector<StartingLevel>
  Run::start()
  {
    const PhaseTimer::Scope scope("start");
    try
      {
        std::vector<StartingLevel> levels = make_first_levels(
          problem,
          *mesh,
          [this](const ActiveSpace &space, CellField value) {
            return simulation.complete_start(space, std::move(value));
          },
          [this](const CellField &solution) {
            return simulation.stability_limits(solution);
          },
          [this](const CellField &solution) {
            state->is_eulerian = simulation.allows_eulerian_step(solution);
            return state->is_eulerian;
          });

        // This tries the coefficients on the initial value.
        simulation.boundary_fluxes(levels.back().solution, false);
        return levels;
      }
    catch (const RunError &error)
      {
        throw InputError(std::string("The run cannot start. ") + error.what());
      }
  }

  void
  Run::resume(Parameters &parameters, const Results::AdditionalData &output)
  {
    const PhaseTimer::Scope scope("checkpoints");
    const Attachments       attachments = load_state(
      *store, identity, parameters, problem, *mesh, *state, problem.notes);
    if (attachments.postprocessors.size() != user_data.postprocessors.size())
      throw InputError(
        "The checkpoint was written with " +
        std::to_string(attachments.postprocessors.size()) +
        " postprocessor(s). Add the same ones, or start afresh without --resume.");
    for (std::size_t p = 0; p < attachments.postprocessors.size(); ++p)
      user_data.postprocessors[p]->load(attachments.postprocessors[p]);

    measure();
    begin_output(output, attachments.results);
    recorder->results.say(
      "Resuming at t = " + to_text(state->control.get_sequence().get_time()) +
      ", after step " +
      std::to_string(state->control.get_sequence().get_step_number()) + ".");
    store->mark_unfinished();
  }

  void
  Run::begin_output(const Results::AdditionalData &output,
                    const std::string             &saved_results)
  {
    const PhaseTimer::Scope scope("output");
    const Settings         &settings = problem.settings;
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

  void
  Run::restart_history()
  {
    state->history = History(state->history_data);
    state->history.push(problem.fields.carried_part(state->solution));
    state->control.restart();
    start_markers();
  }

  void
  Run::check_eulerian_steps()
  {
    if (!state->is_eulerian || simulation.allows_eulerian_step(state->solution))
      return;
    state->is_eulerian = false;
    restart_history();
    recorder->results.say(
      "From t = " + to_text(state->control.get_sequence().get_time()) +
      " steps follow the characteristics, since the flow is too fast for Eulerian ones on this mesh.");
  }

  std::string
  Run::run_time_loop(std::vector<StartingLevel> first_levels)
  {
    while (true)
      try
        {
          for (StartingLevel &level : std::exchange(first_levels, {}))
            {
              // The first was taken before any earlier output was replaced.
              if (level.solution.get_shared_level())
                take(level);
              write();
            }
          simulation.run();
          return state->control.get_sequence().is_at_end() ?
                   "" :
                   "Interrupted at t = " +
                     to_text(state->control.get_sequence().get_time()) +
                     (signal != 0 ?
                        std::string(" (") + strsignal(signal) + ")" :
                        "") +
                     ". A checkpoint is written: go on with --resume.";
        }
      catch (const LastBodyGone &end)
        {
          if (unsaved_time)
            write_checkpoint();
          recorder->results.note_event(
            end.event + " It was the last, so the run is finished.");
          return "";
        }
      catch (const std::exception &error)
        {
          if (dynamic_cast<const RunError *>(&error) == nullptr &&
              !is_out_of_memory(error))
            throw;
          vote.agree_or_abort(explain(error), 3);
          signal       = 0;
          lacks_memory = is_out_of_memory(error);
          const std::optional<double> failed =
            std::exchange(open_step, std::nullopt);
          if (!failed || !state->control.retry())
            return "Stopped at t = " +
                   to_text(state->control.get_sequence().get_time()) +
                   (failed ? ", in the step to " + to_text(*failed) : "") +
                   ". " + explain(error) + save_last_good_step();
          if (!state->control.is_adaptive() &&
              state->warnings.insert("retry").second)
            recorder->results.say(
              "The step to t = " + to_text(*failed) +
              " is tried again, shorter, as any is that fails. " +
              explain(error));
        }
  }

  std::string
  Run::save_last_good_step()
  {
    memory_reserve = std::vector<char>();
    if (unsaved_time != state->control.get_sequence().get_time())
      return "";
    try
      {
        write_checkpoint();
        return " A checkpoint is written.";
      }
    catch (const std::exception &error)
      {
        vote.agree_or_abort(explain(error), 3);
        return "\nNo checkpoint could be written. " + explain(error);
      }
  }

  void
  Run::write()
  {
    const PhaseTimer::Scope scope("norms");
    recorder->record(*state, *measured);
    watch();
    if (state->n_solved == 0)
      return;
    unsaved_time = state->control.get_sequence().get_time();

    const CheckpointSettings &when = problem.settings.checkpoints;
    const bool                due_by_count =
      when.steps_between > 0 && state->n_solved % when.steps_between == 0;
    const bool due_by_time =
      when.minutes_between > 0 &&
      timer.total_seconds() > checkpoint_seconds + 60 * when.minutes_between;
    signal = SignalCatcher::get_signal(communicator);
    if (communicator.any(due_by_count || due_by_time || signal != 0 ||
                         state->control.get_sequence().is_at_end()))
      write_checkpoint();

    // Room for the report, and for the domain to grow.
    constexpr std::size_t report_bytes = 8 << 20;
    if (const std::size_t needed = memory_to_save(*state);
        memory_reserve.capacity() < needed + report_bytes)
      memory_reserve.reserve(needed + needed / 4 + report_bytes);
  }

  void
  Run::write_checkpoint()
  {
    const PhaseTimer::Scope scope("checkpoints");
    unsaved_time.reset();
    Attachments attachments{recorder->results.save(), {}};
    for (const auto &postprocessor : user_data.postprocessors)
      attachments.postprocessors.push_back(postprocessor->save());
    save_state(*store, identity, *state, attachments);
    checkpoint_seconds = timer.total_seconds();
  }

  Summary
  Run::finish(const std::string &why_stopped)
  {
    Summary summary;
    try
      {
        {
          const PhaseTimer::Scope scope(&timer, "norms");
          summary = recorder->summarize(*state, *measured, why_stopped, [this] {
            return user_data.make_boundary ?
                     user_data.make_boundary(
                       problem.initial_boundary.length() /
                       std::max<double>(
                         4000, 8. * problem.initial_boundary.n_markers())) :
                     make_reference_boundary(problem.settings);
          });
          report_time_error(summary);
          if (!summary.finished && signal != 0)
            summary.extras.emplace_back("signal", signal);
          else
            recorder->write_snapshot(*state);
        }
        const std::map<std::string, double> phases = timer.get_seconds();
        summary.seconds = {{"total", timer.total_seconds()}};
        summary.seconds.insert(summary.seconds.end(),
                               phases.begin(),
                               phases.end());
        recorder->results.finish(summary);
        if (!summary.finished)
          recorder->results.say(why_stopped);
        if (summary.finished)
          store->mark_finished();
      }
    catch (const std::exception &error)
      {
        const std::string cause = explain(error);
        if (why_stopped.empty())
          throw;
        if (why_stopped.find(cause) != std::string::npos)
          throw RunError(why_stopped);
        throw RunError(why_stopped +
                       "\nThe last state could not be written either. " +
                       cause);
      }
    return summary;
  }
} // namespace marscut::internal
