#include <marscut/base/exceptions.h>
#include <marscut/base/failure.h>
#include <marscut/characteristics/displacement_map.h>
#include <marscut/characteristics/given_flow_map.h>
#include <marscut/input/limits.h>
#include <marscut/output/convergence_table.h>

#include "run.h"

// The settings of a Simulation, and the parts of its time loop. What comes
// before and after the loop is in run.cc.

namespace marscut
{
  namespace
  {
    void
    require_finite_solution(const CellField &solution)
    {
      const TimeLevel &level = solution.get_level();
      level.get_communicator().all_or_none([&] {
        // Beyond this, squares overflow.
        const auto is_wild = [](const double value) {
          return !(std::abs(value) < 1e150);
        };
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          if (std::any_of(solution.block(cell),
                          solution.block(cell + 1),
                          is_wild))
            throw RunError(
              "The solution is not finite near " +
              to_text(level.get_cut_grid().get_grid().corner(
                level.get_cells()[cell])) +
              ". Check the data for growth without bound, or shorten Time stepping/Time step.");
      });
    }

    GivenFlowMap
    map_of(const BatchFunction &velocity,
           const Boundary      &boundary,
           const internal::Run &run,
           const TimeStep      &step)
    {
      const double tolerance = run.problem.settings.time_stepping.tolerance;
      return {velocity,
              run.state->steps.get_time(),
              step.time,
              boundary,
              run.communicator,
              tolerance > 0 ? std::min(tolerance, 1e-7) : 1e-7};
    }
  } // namespace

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

  std::vector<std::vector<double>>
  Simulation::boundary_fluxes(const CellField & /*solution*/,
                              const bool /*is_solved*/) const
  {
    return {};
  }

  void
  Simulation::add_statistics(const CellField & /*solution*/,
                             Statistics & /*statistics*/) const
  {}

  const Problem &
  Simulation::get_problem() const
  {
    return current->problem;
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

  bool
  Simulation::is_at_end() const
  {
    return current->state->steps.is_at_end() || current->signal != 0;
  }

  TimeStep
  Simulation::propose_step()
  {
    const internal::State &state = *current->state;
    if (state.n_solved + state.n_rejected >= Limits::steps)
      throw RunError("The run has reached the limit of " +
                     std::to_string(Limits::steps) +
                     " steps. Raise Time stepping/Tolerance.");
    current->open_step = state.steps.next_time();
    return state.history.make_step(*current->open_step);
  }

  std::unique_ptr<FlowMap>
  Simulation::make_flow_map(const TimeStep &step) const
  {
    const PhaseTimer::Scope scope("tracking");
    if (!get_problem().flow)
      return std::make_unique<DisplacementMap>(
        get_history().displacement(step));

    return std::make_unique<GivenFlowMap>(
      map_of(get_problem().flow,
             current->state->solution.get_level().get_boundary(),
             *current,
             step));
  }

  std::shared_ptr<const TimeLevel>
  Simulation::move_domain(const FlowMap &flow_map, const TimeStep &step)
  {
    const PhaseTimer::Scope scope("tracking");
    const Settings         &settings = get_problem().settings;
    const Boundary         &before =
      current->state->solution.get_level().get_boundary();

    const auto move = [&](std::vector<Point>             &markers,
                          const std::vector<std::size_t> &starts) {
      const std::vector<Point> unmoved = markers;
      flow_map.move_markers(markers);
      for (const auto &[loop, velocity] : get_problem().loop_velocities)
        {
          std::vector<Point> own(unmoved.begin() + starts[loop],
                                 unmoved.begin() + starts[loop + 1]);
          map_of(velocity,
                 Boundary::from_oriented({before.loop(loop)}),
                 *current,
                 step)
            .move_markers(own);
          std::copy(own.begin(), own.end(), markers.begin() + starts[loop]);
        }
    };
    const Boundary boundary = Tracker(settings.tracking).advance(before, move);
    if (boundary.area() > 4. * Limits::domain_cells * settings.mesh.cell_size *
                            settings.mesh.cell_size)
      throw RunError("The domain around " + to_text(boundary.centroid()) +
                     " has grown past the limit of " +
                     std::to_string(4 * Limits::domain_cells) +
                     " cells. Raise Mesh/Cell size.");
    return std::make_shared<TimeLevel>(*current->mesh,
                                       boundary,
                                       step.time,
                                       settings.finite_element.degree);
  }

  void
  Simulation::observe(const LinearSystem &system) const
  {
    if (!user_data->system_observer)
      return;
    const PhaseTimer::Scope scope("observer");
    user_data->system_observer(system);
  }

  bool
  Simulation::accept_step(const TimeStep    &step,
                          const ActiveSpace &space,
                          History            history,
                          CellField          solution)
  {
    const PhaseTimer::Scope scope("norms");
    internal::State        &state = *current->state;
    require_finite_solution(solution);

    bool is_accurate = true;
    if (state.history_data.estimate_errors)
      {
        // A rejected step counts too: the first steps from a state of rest look
        // alike at any length, and would never be accepted otherwise.
        state.greatest_norm =
          std::max(state.greatest_norm,
                   solution.extract(0, state.n_components).l2_norm());

        // Shorter steps cannot undercut the error of carrying the history, so
        // that is added to the tolerance.
        const double allowed =
          get_problem().settings.time_stepping.tolerance * state.greatest_norm;
        const double share =
          allowed > 0 ? allowed / (allowed + 2 * history.get_transfer_error()) :
                        1;
        is_accurate = state.steps.judge(
          step.time,
          share * history.local_error(step, solution, state.greatest_norm),
          step.order);
      }
    current->open_step.reset();
    if (!is_accurate)
      {
        ++state.n_rejected;
        return false;
      }

    ++state.n_solved;
    state.retry_debt -= std::min(state.retry_debt, 1U);
    state.most_unknowns =
      std::max<std::uint64_t>(state.most_unknowns,
                              space.get_layout().n_global());
    state.advance(std::move(history), std::move(solution));
    return true;
  }

  void
  Simulation::output_results()
  {
    current->record();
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
                runs.push_back({settings.mesh.cell_size,
                                current->state->steps.get_longest_step(),
                                internal::study_folder(runs.size()),
                                summary});
                if (summary.finished &&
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
