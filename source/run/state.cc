

#include <marscut/characteristics/given_flow_map.h>
#include <marscut/space/background_mesh.h>
#include <marscut/space/jump_projection.h>

#include <boost/algorithm/string/predicate.hpp>

#include "state.h"

namespace marscut::internal
{
  namespace
  {
    StepControl::AdditionalData
    control_data(const Problem &problem)
    {
      const TimeSteppingSettings &time = problem.settings.time_stepping;
      return {{time.end_time, problem.settings.output.snapshots, time.order},
              {problem.settings.accuracy, time.tolerance, time.end_time},
              time.time_step,
              time.exact_start,
              time.surface};
    }

    /** Whether a wall's @p value says what lies beyond that @p wall. */
    bool
    holds_upstream(const BatchFunction &value, const unsigned int wall)
    {
      return !value.is_free_of({wall < 2 ? Variable::x : Variable::y}) ||
             boost::ends_with(value.get_name(), "Exact solution");
    }

    Inflow
    make_inflow(const Problem &problem)
    {
      Inflow inflow{problem.settings.tracking.box, {}, problem.flow};
      if (const Fields::Field *velocity = problem.fields.velocity())
        inflow.velocity = velocity->first_component;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (inflow.box.walls[wall])
          {
            const BoundaryCondition &condition =
              problem.conditions.at(wall_id(wall));
            BatchFunction known = condition.value_function;
            if (condition.type == ConditionKind::dirichlet && !known &&
                problem.flow)
              known = {std::make_shared<Formula>(
                         std::vector<Expression>(problem.n_components)),
                       "Zero"};
            if (condition.type == ConditionKind::dirichlet && known)
              (!problem.flow || holds_upstream(known, wall) ?
                 inflow.values :
                 inflow.profiles)[wall] = known;
            else if (condition.type != ConditionKind::slip)
              inflow.values[wall] = problem.exact_solution;

            if (problem.scalar)
              if (const BoundaryCondition &own =
                    problem.scalar->conditions.at(wall_id(wall));
                  own.type == ConditionKind::dirichlet)
                (inflow.values[wall] &&
                     holds_upstream(own.value_function, wall) ?
                   inflow.further_values :
                   inflow.profiles)[wall] = own.value_function;
          }
      return inflow;
    }

    constexpr double exact_tracing_tolerance = 1e-11;

    /** The exact solution at @p time and, unless the state is Eulerian, the way
     * back along exact characteristics. */
    History::Entry
    make_exact_entry(const Problem     &problem,
                     const State       &state,
                     const ActiveSpace &space,
                     const double       time)
    {
      const TimeLevel   &level = space.get_level();
      const unsigned int n     = problem.fields.carried().n_components();
      const bool is_traced     = time < level.get_time() && !state.is_eulerian;
      const bool with_displacement = is_traced && !problem.flow;

      const auto sample_at_feet = [&](const PointCloud &points,
                                      const Side        side) {
        const PointCloud feet =
          !is_traced ?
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
                             values,
                             side);
        if (problem.scalar)
          {
            Columns own(points.size(), 1);
            Projection::sample(problem.scalar->initial_value,
                               feet,
                               time,
                               level.get_communicator(),
                               own,
                               side);
            std::copy_n(own[0], points.size(), values[problem.n_components]);
          }
        for (std::size_t q = 0; q < points.size() && with_displacement; ++q)
          {
            values[n][q]     = feet.x[q] - points.x[q];
            values[n + 1][q] = feet.y[q] - points.y[q];
          }
        return values;
      };
      CellField fields =
        Projection::interpolate_by_side(space,
                                        sample_at_feet,
                                        state.history_data.projection);
      if (level.get_time() == 0)
        {
          const auto &data = state.history_data.projection;
          Projection::project_if_jumping(
            space, problem.initial_value, data, 0, fields);
          if (problem.scalar)
            Projection::project_if_jumping(space,
                                           problem.scalar->initial_value,
                                           data,
                                           problem.n_components,
                                           fields);
        }
      return {time,
              fields.extract(0, n),
              with_displacement ? fields.extract(n, 2) : CellField()};
    }
  } // namespace

  State::State(const Problem &problem)
    : history_data{problem.settings.time_stepping.order,
                   !problem.flow,
                   problem.settings.finite_element.project_history,
                   {problem.settings.finite_element.ghost_penalty,
                    problem.solver_settings},
                   problem.has_implicit_surface,
                   problem.fields.velocity() != nullptr ?
                     problem.fields.velocity()->first_component :
                     0,
                   make_inflow(problem)}
    , n_marker_entries(history_data.order +
                       (problem.fields_have_history ? 0 : 1))
    , control(control_data(problem))
  {}

  std::vector<StartingLevel>
  make_first_levels(
    const Problem                                                  &problem,
    BackgroundMesh                                                 &mesh,
    const std::function<CellField(const ActiveSpace &, CellField)> &complete,
    const std::function<StabilityLimits(const CellField &)>        &limits,
    const std::function<bool(const CellField &)> &choose_eulerian)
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
            state.control.propose({limits(levels.back().solution)});
            state.control.advance();
          }
        if (!times.empty() && !state.is_eulerian)
          {
            const GivenFlowMap flow_map(problem.flow ? problem.flow :
                                                       problem.exact_solution,
                                        times.front(),
                                        state.control.get_sequence().get_time(),
                                        boundary,
                                        mesh.get_partition().get_communicator(),
                                        exact_tracing_tolerance);
            boundary = Tracker(settings.tracking)
                         .advance(boundary, [&](std::vector<Point> &markers) {
                           flow_map.move_markers(markers);
                         });
          }
        const double      now = state.control.get_sequence().get_time();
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
           complete(space, make_exact_entry(problem, state, space, now).value),
           state.control.get_progress()});
        levels.back().history.push(
          problem.fields.carried_part(levels.back().solution));
        if (times.empty())
          state.is_eulerian = choose_eulerian(levels.back().solution);
        times.insert(times.begin(), now);
      }
    return levels;
  }
} // namespace marscut::internal
