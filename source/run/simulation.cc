#include <marscut/base/exceptions.h>
#include <marscut/base/failure.h>
#include <marscut/output/convergence_table.h>

#include "run.h"

// The settings of a Simulation. The parts of its time loop are in time_loop.cc,
// and what comes before and after the loop is in run.cc.

namespace marscut
{
  Simulation::Simulation(Description description)
    : description(std::move(description))
    , user_data(std::make_unique<internal::UserData>())
  {}

  Simulation::~Simulation() = default;

  const Simulation::Description &
  Simulation::get_description() const
  {
    return description;
  }

  void
  Simulation::set_initial_boundary(
    std::function<Boundary(double)> make_boundary)
  {
    user_data->make_boundary = std::move(make_boundary);
  }

  void
  Simulation::set_flow(SharedFunction function)
  {
    user_data->flow = std::move(function);
  }

  void
  Simulation::set_initial_value(SharedFunction function)
  {
    user_data->initial_value = std::move(function);
  }

  void
  Simulation::set_source(SharedFunction function)
  {
    user_data->source = std::move(function);
  }

  void
  Simulation::set_exact_solution(SharedFunction function)
  {
    user_data->exact_solution = std::move(function);
  }

  void
  Simulation::set_boundary_value(const unsigned int loop,
                                 SharedFunction     function)
  {
    user_data->boundary_values[loop] = std::move(function);
  }

  void
  Simulation::add_postprocessor(std::shared_ptr<Postprocessor> postprocessor)
  {
    user_data->postprocessors.push_back(std::move(postprocessor));
  }

  void
  Simulation::set_system_observer(
    std::function<void(const LinearSystem &)> observer)
  {
    user_data->system_observer = std::move(observer);
  }

  void
  Simulation::set_solver(SolverHook hook)
  {
    user_data->solver_hook = std::move(hook);
  }

  void
  Simulation::declare_parameters(Parameters &parameters)
  {
    Settings::declare(parameters);
    if (description.offers_flow)
      parameters.declare_function(
        "Flow",
        "The velocity that carries the domain and a solution of any number of components. "
        "If it is empty, the solution is that velocity, and has two components.");
    for (const auto &postprocessor : user_data->postprocessors)
      postprocessor->declare_parameters(parameters.handler());
  }

  void
  Simulation::check_input(Parameters & /*parameters*/,
                          const TimeLevel & /*level*/) const
  {}

  CellField
  Simulation::complete_start(const ActiveSpace & /*space*/,
                             CellField value) const
  {
    return value;
  }

  BoundaryIntegrals
  Simulation::boundary_fluxes(const CellField & /*solution*/,
                              const bool /*is_solved*/) const
  {
    return {};
  }

  void
  Simulation::add_statistics(const CellField & /*solution*/,
                             Statistics & /*statistics*/) const
  {}

  void
  Simulation::add_diagnostics(const CellField & /*solution*/,
                              Statistics & /*statistics*/) const
  {}

  StabilityLimits
  Simulation::stability_limits(const CellField & /*solution*/) const
  {
    return {};
  }

  bool
  Simulation::allows_eulerian_step(const CellField & /*solution*/) const
  {
    return false;
  }

  MarkerField::Values
  Simulation::marker_velocities(const CellField &solution) const
  {
    return values_at_markers(solution, get_history().get_data().velocity);
  }

  const Problem &
  Simulation::get_problem() const
  {
    return current->problem;
  }

  double
  Simulation::get_last_step_rate() const
  {
    return current->state->last_step_rate;
  }

  double
  Simulation::get_volume_drift() const
  {
    const internal::State &state = *current->state;
    return state.watchdog.volume_drift(
      current->problem, state.solution.get_level().get_boundary());
  }

  const BackgroundMesh &
  Simulation::get_mesh() const
  {
    return *current->mesh;
  }

  const History &
  Simulation::get_history() const
  {
    return current->state->history;
  }

  Summary
  Simulation::execute(Parameters &parameters, const Options &options)
  {
    const Communicator            communicator(options.communicator);
    const internal::FailureVote   vote(communicator);
    const internal::SignalCatcher signals;
    internal::FolderLocks         locks(communicator);
    try
      {
        std::vector<StudyRun> runs;
        while (true)
          {
            current =
              std::make_unique<internal::Run>(*this, options, vote, locks);
            Summary summary = current->execute(parameters, runs.size());

            const Settings &settings = current->problem.settings;
            if (settings.study.refinements > 0 && !options.validate)
              {
                runs.push_back(
                  {settings.mesh.cell_size,
                   current->state->control.get_sequence().get_longest_step(),
                   internal::study_folder(runs.size()),
                   summary});
                // A finer run may get past what stopped this one, but not past
                // a signal or a lack of memory.
                if ((summary.finished ||
                     (current->signal == 0 && !current->lacks_memory)) &&
                    runs.size() <= settings.study.refinements)
                  continue;
                write_study(runs,
                            current->results_data(parameters),
                            communicator);
              }
            current.reset();
            return summary;
          }
      }
    catch (const std::exception &error)
      {
        vote.agree_or_abort(
          internal::explain(error),
          dynamic_cast<const InputError *>(&error) != nullptr ? 2 : 3);
        current.reset();
        throw;
      }
  }
} // namespace marscut
