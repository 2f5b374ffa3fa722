

#include <marscut/characteristics/given_flow_map.h>
#include <marscut/space/background_mesh.h>

#include "state.h"

namespace marscut::internal
{
  namespace
  {
    StepSequence::AdditionalData
    sequence_data(const Settings &settings)
    {
      const TimeSteppingSettings &time = settings.time_stepping;
      return {time.end_time,
              time.time_step,
              time.order,
              !time.exact_start,
              time.tolerance,
              settings.output.snapshots};
    }

    constexpr double exact_tracing_tolerance = 1e-11;

    /** The exact solution at @p time, and the way back, along exact
     * characteristics. */
    History::Entry
    make_exact_entry(const Problem     &problem,
                     const State       &state,
                     const ActiveSpace &space,
                     const double       time)
    {
      const TimeLevel   &level             = space.get_level();
      const unsigned int n                 = problem.n_components;
      const bool         is_past           = time < level.get_time();
      const bool         with_displacement = is_past && !problem.flow;

      const auto sample_at_feet = [&](const PointCloud &points) {
        const PointCloud feet =
          !is_past ?
            points :
            GivenFlowMap(problem.flow ? problem.flow : problem.exact_solution,
                         time,
                         level.get_time(),
                         level.get_boundary(),
                         level.get_communicator(),
                         exact_tracing_tolerance)
              .pull_back(points);
        Columns values(points.size(), n + (with_displacement ? 2 : 0));
        if (problem.initial_value)
          Projection::sample(problem.initial_value,
                             feet,
                             time,
                             level.get_communicator(),
                             values);
        for (std::size_t q = 0; q < points.size() && with_displacement; ++q)
          {
            values[n][q]     = feet.x[q] - points.x[q];
            values[n + 1][q] = feet.y[q] - points.y[q];
          }
        return values;
      };
      const CellField fields =
        Projection::interpolate(space,
                                sample_at_feet,
                                state.history_data.projection);
      return {time,
              fields.extract(0, n),
              with_displacement ? fields.extract(n, 2) : CellField()};
    }
  } // namespace

  State::State(const Problem &problem)
    : n_components(problem.n_components)
    , history_data{problem.settings.time_stepping.order,
                   problem.settings.time_stepping.tolerance > 0,
                   !problem.flow,
                   problem.settings.finite_element.project_history,
                   {problem.settings.finite_element.ghost_penalty,
                    problem.solver_settings}}
    , steps(sequence_data(problem.settings))
  {}

  void
  State::advance(History carried, CellField value)
  {
    if (value.get_level().get_time() > 0)
      steps.advance(value.get_level().get_time());
    history = std::move(carried);
    history.push(value.extract(0, n_components));
    solution = std::move(value);
  }

  std::vector<StartingLevel>
  make_first_levels(
    const Problem                                                  &problem,
    BackgroundMesh                                                 &mesh,
    const std::function<CellField(const ActiveSpace &, CellField)> &complete)
  {
    const Settings    &settings = problem.settings;
    const unsigned int n_levels =
      settings.time_stepping.exact_start ? settings.time_stepping.order : 1;

    State                      state(problem);
    Boundary                   boundary = problem.initial_boundary;
    std::vector<double>        times;
    std::vector<StartingLevel> levels;
    while (levels.size() < n_levels)
      {
        if (!times.empty())
          {
            state.steps.advance(state.steps.next_time());
            const GivenFlowMap flow_map(problem.flow ? problem.flow :
                                                       problem.exact_solution,
                                        times.front(),
                                        state.steps.get_time(),
                                        boundary,
                                        mesh.get_partition().get_communicator(),
                                        exact_tracing_tolerance);
            boundary = Tracker(settings.tracking)
                         .advance(boundary, [&](std::vector<Point> &markers) {
                           flow_map.move_markers(markers);
                         });
          }
        const double      now = state.steps.get_time();
        const ActiveSpace space(
          mesh,
          std::make_shared<TimeLevel>(
            mesh, boundary, now, settings.finite_element.degree));

        // Only the last level goes on, so only it needs a history.
        std::vector<History::Entry> past;
        if (levels.size() + 1 == n_levels)
          for (const double time : times)
            past.push_back(make_exact_entry(problem, state, space, time));
        levels.push_back(
          {History(state.history_data, std::move(past)),
           complete(space,
                    make_exact_entry(problem, state, space, now).value)});
        times.insert(times.begin(), now);
      }
    return levels;
  }
} // namespace marscut::internal
