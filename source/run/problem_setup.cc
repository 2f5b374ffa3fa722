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
      return conditions;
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

    problem.conditions = read_conditions(problem, user_data);
    if (!user_data.boundary_values.empty() &&
        user_data.boundary_values.rbegin()->first >= problem.conditions.size())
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

    for (std::size_t loop = 0; loop < problem.conditions.size(); ++loop)
      {
        BoundaryCondition &condition = problem.conditions[loop];
        if (!fits(parameters,
                  given_boundary_value(problem, user_data, loop),
                  n,
                  why) ||
            (condition.robin_coefficient.n_components() > 1 &&
             !fits(parameters,
                   condition.robin_coefficient,
                   n,
                   "one for each component, or else one for all")))
          condition = {};
      }

    if (problem.fields.get().empty())
      problem.fields.add("u", n, settings.finite_element.degree, problem.flow || n != 2 ? Fields::Role::carried : Fields::Role::moves_domain);
    if (problem.output_fields.empty())
      problem.output_fields.assign(problem.fields.get().begin(), problem.fields.get().end());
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

    for (std::size_t loop = 0; loop < problem.conditions.size() &&
                               at_fault.count("Exact solution") == 0;
         ++loop)
      check(boundary_name(loop), [&] {
        std::vector<BoundaryCondition> only_this(problem.conditions.size());
        only_this[loop] = problem.conditions[loop];
        integrate_by_loop(*first,
                          problem.n_components,
                          [&](const unsigned int cell, double *values) {
                            const BoundaryValues boundary(only_this,
                                                          problem.n_components,
                                                          *first,
                                                          cell);
                            std::copy(boundary.g.begin(),
                                      boundary.g.end(),
                                      values);
                          });
      });
  }
} // namespace marscut::internal
