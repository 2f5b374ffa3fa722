#include <marscut/base/exceptions.h>
#include <marscut/characteristics/given_flow_map.h>
#include <marscut/forms/loads.h>
#include <marscut/geometry/clipping.h>
#include <marscut/postprocess/norms.h>
#include <marscut/space/integrals.h>

#include <set>

#include "problem_setup.h"

namespace marscut::internal
{
  namespace
  {
    Boundary
    read_boundary(Parameters               &parameters,
                  const UserData           &user_data,
                  const Settings           &settings,
                  std::vector<std::string> &remarks)
    {
      if (!user_data.make_boundary)
        return make_boundary(settings, parameters, remarks)
          .value_or(Boundary());
      try
        {
          const Tracker::AdditionalData &tracking = settings.tracking;
          const Boundary                 given =
            user_data.make_boundary(tracking.marker_spacing);
          if (parameters.is_at_fault("Mesh"))
            return given;
          Boundary clipped =
            clip(given,
                 tracking.box,
                 {tracking.marker_spacing, 0, tracking.largest_turn});
          if (clipped.n_loops() == 0 && given.n_loops() > 0)
            throw InputError("No part of the domain lies within the walls.");
          return clipped;
        }
      catch (const InputError &error)
        {
          parameters.add_mistake("", error.what());
          return {};
        }
    }

    /** The subsection that holds the condition of a loop. */
    std::size_t
    subsection_of(const Problem &problem, const std::size_t loop)
    {
      return std::min(loop, problem.settings.boundaries.size() - 1);
    }

    BatchFunction
    given_boundary_value(const Problem    &problem,
                         const UserData   &user_data,
                         const std::size_t loop)
    {
      const auto        own        = user_data.boundary_values.find(loop);
      const std::size_t subsection = subsection_of(problem, loop);
      if (own != user_data.boundary_values.end())
        return {own->second, boundary_name(loop) + "/Value"};
      return {problem.settings.boundaries[subsection].value,
              boundary_name(subsection) + "/Value"};
    }

    BoundaryCondition
    wall_condition(const WallSettings &wall, const std::string &name)
    {
      BoundaryCondition condition;
      condition.type = wall.condition;
      if (wall.condition == ConditionKind::none)
        return condition;
      if (wall.condition == ConditionKind::robin)
        condition.robin_coefficient = {wall.robin_coefficient,
                                       name + "/Robin coefficient"};
      if (wall.condition == ConditionKind::slip)
        {
          condition.slip_length   = wall.slip_length.value_or(HUGE_VAL);
          condition.contact_angle = wall.contact_angle;
        }
      if (wall.value)
        condition.set_value({wall.value, name + "/Value"});
      if (wall.value && wall.condition == ConditionKind::open)
        condition.value =
          [pressure = condition.value_function](const FormulaArguments &at,
                                                double *traction) {
            pressure.evaluate(at, traction);
            for (std::size_t q = 0; q < at.n_points; ++q)
              {
                traction[at.n_points + q] = -traction[q] * at.ny[q];
                traction[q] *= -at.nx[q];
              }
          };
      return condition;
    }

    /** Record what is wrong with the entries of a @p wall for this equation. */
    void
    check_wall(Parameters        &parameters,
               const Problem     &problem,
               const unsigned int wall)
    {
      const WallSettings &given = problem.settings.walls[wall];
      const std::string   name  = boundary_name(wall_id(wall));
      const bool is_for_fluids  = given.condition == ConditionKind::slip ||
                                 given.condition == ConditionKind::open;
      if (given.is_axis || given.condition == ConditionKind::none)
        return;
      if (problem.fluxes_are_forces ? given.condition == ConditionKind::robin :
                                      is_for_fluids)
        parameters.add_mistake(
          name + "/Condition",
          problem.fluxes_are_forces ?
            "a fluid's wall is dirichlet, slip, open or neumann. For Navier's condition, choose slip and give a Slip length." :
            "only a fluid has slip and open walls. For a plane of symmetry or an outflow, choose neumann.");
      if (given.condition == ConditionKind::slip && given.value)
        parameters.add_mistake(name + "/Value",
                               "a slip wall is at rest, and takes no Value.");
      for (const char *entry : {"/Slip length", "/Contact angle"})
        if (given.condition != ConditionKind::slip &&
            parameters.was_set(name + entry))
          parameters.add_mistake(
            name + entry,
            "it has an effect only on a wall whose Condition is slip.");
    }

    /** Whether anything may cross a wall, as far as the @p initial level tells.
     */
    bool
    crosses_walls(const Problem &problem, const TimeLevel &initial)
    {
      if (!problem.flow)
        return std::any_of(problem.settings.walls.begin(),
                           problem.settings.walls.end(),
                           [](const WallSettings &wall) {
                             return wall.condition != ConditionKind::none &&
                                    wall.condition != ConditionKind::slip &&
                                    (wall.condition !=
                                       ConditionKind::dirichlet ||
                                     wall.value);
                           });

      // The flow across the walls and along them, at some times.
      constexpr unsigned int n_times = 7;
      const auto             flows   = integrate_by_loop(
        initial, 2, [&](const unsigned int cell, double *values) {
          const NonMatching::SurfaceRule &rule = initial.surface_rule(cell);
          const std::size_t               n = rule.size();
          PointCloud                      points;
          FormulaArguments    at = initial.place(cell, rule, points);
          std::vector<double> w(2 * n);
          std::fill_n(values, 2 * n, 0.);
          for (unsigned int i = 0; i < n_times; ++i)
            {
              at.t = problem.settings.time_stepping.end_time * i / n_times;
              problem.flow.evaluate(at, w.data());
              for (std::size_t q = 0; q < n; ++q)
                {
                  values[q] +=
                    std::abs(w[q] * rule.nx[q] + w[n + q] * rule.ny[q]);
                  values[n + q] += std::hypot(w[q], w[n + q]);
                }
            }
        });
      double across = 0;
      double all    = 0;
      for (std::size_t i = 0; i < flows.size(); ++i)
        {
          across += i + n_walls >= flows.size() ? flows[i][0] : 0;
          all += flows[i][1];
        }
      constexpr double rounding = 1e-10;
      return across > rounding * all;
    }

    std::vector<BoundaryCondition>
    read_conditions(const Problem &problem, const UserData &user_data)
    {
      using Given = BoundarySettings::Condition;
      using Type  = BoundaryCondition::Type;
      std::vector<BoundaryCondition> conditions(
        user_data.make_boundary ? problem.initial_boundary.n_boundary_ids() :
                                  problem.settings.boundaries.size());
      for (std::size_t loop = 0; loop < conditions.size(); ++loop)
        {
          const BoundarySettings &given =
            problem.settings.boundaries[subsection_of(problem, loop)];
          BoundaryCondition &condition = conditions[loop];
          if (given.condition == Given::dirichlet)
            condition.type = Type::dirichlet;
          if (given.condition == Given::robin && given.robin_coefficient)
            {
              condition.type              = Type::robin;
              condition.robin_coefficient = {given.robin_coefficient,
                                             boundary_name(
                                               subsection_of(problem, loop)) +
                                               "/Robin coefficient"};
            }
          if (const BatchFunction value =
                given_boundary_value(problem, user_data, loop))
            condition.set_value(value);
        }
      for (unsigned int wall = 0;
           wall < n_walls && problem.settings.tracking.box.has_walls();
           ++wall)
        conditions.push_back(wall_condition(problem.settings.walls[wall],
                                            boundary_name(wall_id(wall))));
      return conditions;
    }

    bool
    are_alike(const BatchFunction &a, const BatchFunction &b)
    {
      if (a.get_formula() == nullptr || b.get_formula() == nullptr)
        return !a && !b;
      const std::vector<Expression> &first = a.get_formula()->get_expressions();
      const std::vector<Expression> &second =
        b.get_formula()->get_expressions();
      return std::equal(first.begin(),
                        first.end(),
                        second.begin(),
                        second.end(),
                        [](const Expression &x, const Expression &y) {
                          return x.get_checksum() == y.get_checksum();
                        });
    }

    bool
    are_alike(const BoundaryCondition &a, const BoundaryCondition &b)
    {
      return a.type == b.type &&
             are_alike(a.value_function, b.value_function) &&
             are_alike(a.robin_coefficient, b.robin_coefficient);
    }

    /** Whether a function is absent or has @p n components; if not, say so. */
    bool
    fits(Parameters          &parameters,
         const BatchFunction &function,
         const unsigned int   n,
         const std::string   &why)
    {
      if (!function || function.n_components() == n)
        return true;
      const bool is_entry = function.get_name().find('/') != std::string::npos;
      parameters.add_mistake(function.get_name() +
                               (is_entry ? "" : "/Function expression"),
                             "it has " +
                               std::to_string(function.n_components()) +
                               " component(s), but needs " + std::to_string(n) +
                               ": " + why + ". Separate components with ';'.");
      return false;
    }

    /** The level after a first step by whatever velocity is known before it. */
    std::shared_ptr<const TimeLevel>
    guess_first_level(const Problem   &problem,
                      BackgroundMesh  &mesh,
                      const TimeLevel &initial,
                      const double     time)
    {
      const unsigned int   degree = initial.get_basis().get_degree();
      const BatchFunction &velocity =
        problem.flow ? problem.flow : problem.initial_value;
      try
        {
          if (velocity.n_components() == 2)
            {
              const GivenFlowMap flow_map(velocity,
                                          0,
                                          time,
                                          initial.get_boundary(),
                                          initial.get_communicator());
              const auto         move = [&](std::vector<Point> &markers) {
                flow_map.move_markers(markers);
              };
              return std::make_shared<TimeLevel>(
                mesh,
                Tracker(problem.settings.tracking)
                  .advance(initial.get_boundary(), move),
                time,
                degree);
            }
        }
      catch (const RunError &)
        {
          // The first step itself will report this.
        }
      return std::make_shared<TimeLevel>(mesh,
                                         initial.get_boundary(),
                                         time,
                                         degree);
    }
  } // namespace

  Problem
  read_problem(Parameters        &parameters,
               const UserData    &user_data,
               const bool         offers_flow,
               const unsigned int refinement)
  {
    Problem problem;
    problem.refinement = refinement;
    problem.settings.parse(parameters, refinement);
    const Settings &settings = problem.settings;
    problem.solver           = to_solver_method(settings.solver_method);
    problem.initial_boundary =
      read_boundary(parameters, user_data, settings, problem.remarks);

    problem.solver_settings.elimination =
      to_elimination(parameters.get_text("Solver/Elimination"));
    problem.solver_settings.hook    = user_data.solver_hook;
    problem.solver_settings.context = std::make_shared<SolverContext>();

    const auto choose = [](const Simulation::SharedFunction &own,
                           const Simulation::SharedFunction &from_file,
                           const char                       *name) {
      return BatchFunction(own ? own : from_file, name);
    };
    if (offers_flow)
      problem.flow =
        choose(user_data.flow, parameters.get_function("Flow"), "Flow");
    else if (user_data.flow)
      parameters.add_mistake("", "This equation takes no given flow.");
    problem.initial_value =
      choose(user_data.initial_value, settings.initial_value, "Initial value");
    problem.exact_solution = choose(user_data.exact_solution,
                                    settings.exact_solution,
                                    "Exact solution");
    problem.source = choose(user_data.source, settings.source, "Source");

    problem.n_components = problem.flow ? 1 : 2;
    for (const BatchFunction *function :
         {&problem.source, &problem.exact_solution, &problem.initial_value})
      if (*function)
        problem.n_components = function->n_components();
    if (!problem.flow && !(offers_flow && parameters.is_at_fault("Flow")))
      problem.n_components = 2;

    problem.conditions   = read_conditions(problem, user_data);
    problem.reconnection = {settings.reconnect_distance,
                            settings.tracking.marker_spacing,
                            settings.tracking.box,
                            settings.mesh.coordinates,
                            [conditions =
                               problem.conditions](const BoundaryId a,
                                                   const BoundaryId b) {
                              return a == b || is_wall(b) ||
                                     are_alike(conditions[a], conditions[b]);
                            }};
    if (!user_data.boundary_values.empty() &&
        user_data.boundary_values.rbegin()->first >=
          problem.conditions.size() -
            (settings.tracking.box.has_walls() ? n_walls : 0))
      parameters.add_mistake(
        "",
        "set_boundary_value() names a loop that the boundary does not have.");
    return problem;
  }

  void
  complete_problem(Parameters     &parameters,
                   const UserData &user_data,
                   Problem        &problem)
  {
    const Settings    &settings = problem.settings;
    const unsigned int n        = problem.n_components;
    const std::string  why      = problem.flow ?
                                    "the solution has that many" :
                                    "without a Flow, the solution is the velocity";

    if (settings.time_stepping.exact_start && !problem.exact_solution &&
        !parameters.is_at_fault("Exact solution"))
      parameters.add_mistake("Time stepping/Start",
                             "an exact start needs an Exact solution.");
    if (settings.time_stepping.exact_start &&
        settings.output.snapshots < settings.time_stepping.order &&
        settings.time_stepping.end_time <
          (settings.time_stepping.order - 1 + 1e-6) *
            settings.time_stepping.time_step)
      parameters.add_mistake(
        "Time stepping/Time step",
        "the exact start would reach the End time, and nothing would be computed. Shorten the step.");

    if (!fits(parameters, problem.flow, 2, "it is a velocity"))
      problem.flow = {};
    for (BatchFunction *function :
         {&problem.initial_value, &problem.exact_solution, &problem.source})
      if (!fits(parameters, *function, n, why))
        *function = {};
    if (!problem.initial_value || settings.time_stepping.exact_start)
      {
        if (problem.initial_value && problem.exact_solution)
          problem.notes.emplace_back(
            "The Initial value is not used, because the start is from the exact solution.");
        problem.initial_value = problem.exact_solution;
      }

    const std::size_t n_ids = problem.conditions.size() -
                              (settings.tracking.box.has_walls() ? n_walls : 0);
    for (std::size_t i = 0; i < problem.conditions.size(); ++i)
      {
        BoundaryCondition &condition = problem.conditions[i];
        BatchFunction      value;
        if (i < n_ids)
          value = given_boundary_value(problem, user_data, i);
        else if (condition.type != ConditionKind::none)
          {
            check_wall(parameters, problem, i - n_ids);
            value = {settings.walls[i - n_ids].value,
                     boundary_name(wall_id(i - n_ids)) + "/Value"};
          }
        const bool is_open = condition.type == ConditionKind::open;
        if (!fits(parameters,
                  value,
                  is_open ? 1 : n,
                  is_open ? "it is the pressure" : why) ||
            (condition.robin_coefficient.n_components() > 1 &&
             !fits(parameters,
                   condition.robin_coefficient,
                   n,
                   "one for each component, or else one for all")))
          condition = {};
      }

    if (problem.fields.get().empty())
      problem.fields.add("u",
                         n,
                         settings.finite_element.degree,
                         problem.flow || n != 2 ? Fields::Role::carried :
                                                  Fields::Role::moves_domain);
    if (problem.output_fields.empty())
      problem.output_fields.assign(problem.fields.get().begin(),
                                   problem.fields.get().end());
  }

  void
  check_data(Parameters      &parameters,
             const Problem   &problem,
             BackgroundMesh  &mesh,
             const TimeLevel &initial,
             const double     first_time)
  {
    std::set<std::string> at_fault;
    const auto check = [&](const std::string &name, const auto &evaluate) {
      try
        {
          if (at_fault.count(name) == 0)
            evaluate();
        }
      catch (const RunError &error)
        {
          at_fault.insert(name);
          parameters.add_mistake("", error.what());
        }
    };
    const auto check_everywhere = [&](const BatchFunction &function,
                                      const TimeLevel     &level) {
      if (function)
        check(function.get_name(), [&] {
          integrate(level,
                    &TimeLevel::volume_rule,
                    function.n_components(),
                    [&](const unsigned int cell, double *values) {
                      PointCloud points;
                      function.evaluate(level.place(cell,
                                                    level.volume_rule(cell),
                                                    points),
                                        values);
                    });
        });
    };
    for (const BatchFunction *function :
         {&problem.flow, &problem.initial_value, &problem.exact_solution})
      check_everywhere(*function, initial);

    if (problem.settings.finite_element.project_history &&
        initial.has_walls() && at_fault.empty())
      check("Flow", [&] {
        if (crosses_walls(problem, initial))
          parameters.add_mistake(
            "Finite element/History transfer",
            "project cannot carry what flows through a wall. Choose interpolate.");
      });

    const auto first = guess_first_level(problem, mesh, initial, first_time);
    check_everywhere(problem.flow, *first);
    if (problem.exact_solution)
      check("Exact solution", [&] {
        Norms::errors(CellField(first, problem.n_components),
                      problem.exact_solution);
      });
    if (at_fault.count("Exact solution") == 0 ||
        problem.source.get_name() == "Source")
      check_everywhere(problem.source, *first);

    // Halving finds each condition at fault, and sound ones cost one pass.
    const std::function<void(std::size_t, std::size_t)> check_conditions =
      [&](const std::size_t begin, const std::size_t end) {
        std::vector<BoundaryCondition> chosen(problem.conditions.size());
        std::copy(problem.conditions.begin() + begin,
                  problem.conditions.begin() + end,
                  chosen.begin() + begin);
        try
          {
            integrate_by_loop(*first,
                              problem.n_components,
                              [&](const unsigned int cell, double *values) {
                                const BoundaryValues boundary(
                                  chosen, problem.n_components, *first, cell);
                                std::copy(boundary.g.begin(),
                                          boundary.g.end(),
                                          values);
                              });
          }
        catch (const RunError &error)
          {
            if (end - begin == 1)
              return parameters.add_mistake("", error.what());
            check_conditions(begin, (begin + end) / 2);
            check_conditions((begin + end) / 2, end);
          }
      };
    if (at_fault.count("Exact solution") == 0)
      check_conditions(0, problem.conditions.size());
  }
} // namespace marscut::internal
