#include <marscut/base/exceptions.h>

#include <set>

#include "materials.h"
#include "scalar.h"

namespace marscut::internal
{
  namespace
  {
    constexpr std::array<const char *, 3> condition_entries{
      {"/Scalar condition", "/Scalar value", "/Scalar robin coefficient"}};

    constexpr std::array<const char *, 4> inner_entries{
      {"Scalar/Diffusion coefficient",
       "Scalar/Capacity",
       "Scalar/Initial value",
       "Scalar/Source"}};

    constexpr std::array<const char *, 2> outer_entries{
      {"Scalar/Outer diffusion coefficient", "Scalar/Outer capacity"}};

    void
    declare_condition(Parameters &parameters, const std::string &subsection)
    {
      const std::vector<std::string> variables = {"x", "y", "t", "nx", "ny"};
      parameters.declare_choice(
        subsection + condition_entries[0],
        "neumann",
        "dirichlet|neumann|robin",
        "The Scalar's condition: T = g, dT/dn = g, or dT/dn + alpha T = g. Between two fluids, neumann keeps T continuous, and g is the jump of nu dT/dn, inside less outside.");
      parameters.declare_formula(
        subsection + condition_entries[1],
        "",
        "That condition's g. If empty, it is derived from the Scalar's exact solution, or else is 0.",
        variables);
      parameters.declare_formula(subsection + condition_entries[2],
                                 "1",
                                 "Its alpha.",
                                 variables);
    }

    /** Whether formulas would read @p name as a variable of its own. */
    bool
    is_free_name(const std::string &name, const Constants &constants)
    {
      const auto reads = [&](const std::vector<std::string> &variables) {
        try
          {
            return Expression::parse(name, constants, variables);
          }
        catch (const InputError &)
          {
            return std::vector<Expression>();
          }
      };
      const std::vector<Expression> own = reads({"", "", "", "", "", name});
      return own.size() == 1 &&
             own[0].get_checksum() ==
               Expression(extra_variable(0)).get_checksum() &&
             reads({"x", "y", "t", "nx", "ny"}).empty();
    }

    /** Whether the output has an array or a column of this @p name already. */
    bool
    is_name_in_output(const std::string &name)
    {
      static const std::set<std::string> names = {"velocity",
                                                  "velocity_x",
                                                  "velocity_y",
                                                  "pressure",
                                                  "time",
                                                  "line",
                                                  "distance"};
      return names.count(name) > 0;
    }

    /** An entry that has one formula, or none. */
    BatchFunction
    read_function(Parameters &parameters, const std::string &entry)
    {
      const std::shared_ptr<Formula> formula = parameters.get_formula(entry);
      if (!formula || formula->n_components == 1)
        return {formula, entry};
      parameters.add_mistake(
        entry, "the Scalar has one component, so one formula is needed.");
      return {};
    }

    /** The jump of nu dT/dn, inside less outside, of an @p exact solution. */
    BatchFunction
    derive_flux_jump(const Coefficient &nu, const Expression &exact)
    {
      const Expression flux = nu.get_expression({exact}) *
                              (exact.derivative(Variable::x) * Variable::nx +
                               exact.derivative(Variable::y) * Variable::ny);
      return {std::make_shared<Formula>(
                std::vector<Expression>{flux.substitute(Variable::inside, 1) -
                                        flux.substitute(Variable::inside, 0)}),
              "The Scalar value derived from its Exact solution"};
    }

    /** The condition on the boundary or wall with this @p id. */
    BoundaryCondition
    read_condition(Parameters          &parameters,
                   const Problem       &problem,
                   const BoundaryId     id,
                   const Coefficient   &nu,
                   const BatchFunction &exact)
    {
      const std::string name = problem.subsection_of(id);

      const bool        is_between = !is_wall(id) && problem.sides.size() == 2;
      BoundaryCondition condition;
      if (is_wall(id) &&
          (problem.conditions.at(id).type == ConditionKind::none ||
           problem.settings.walls[wall_of(id)].is_axis))
        {
          for (const char *entry : condition_entries)
            parameters.add_unused(
              name + entry,
              name + "/Condition",
              "on the axis, or on a side that has no Condition for the fluid");
          return condition;
        }

      condition.type =
        to_condition_kind(parameters.get_text(name + condition_entries[0]));
      if (condition.type == ConditionKind::robin)
        {
          condition.robin_coefficient =
            read_function(parameters, name + condition_entries[2]);
          if (!condition.robin_coefficient || is_between)
            {
              parameters.add_mistake(
                name + condition_entries[is_between ? 0 : 2],
                is_between ?
                  "between two fluids it is neumann, which joins them, or dirichlet." :
                  "a formula is needed.");
              return {};
            }
        }
      else
        parameters.add_unused(name + condition_entries[2],
                              name + condition_entries[0],
                              "unless the Scalar condition is robin");
      if (const BatchFunction value =
            read_function(parameters, name + condition_entries[1]))
        condition.set_value(value);
      else if (exact && is_between && condition.type == ConditionKind::neumann)
        condition.value =
          [jump =
             derive_flux_jump(nu, exact.get_formula()->get_expressions()[0])](
            const FormulaArguments &at, double *values) {
            jump.evaluate(at, values);
          };
      else if (exact)
        condition.derive_value(exact);
      else if (condition.type == ConditionKind::dirichlet)
        condition.set_value({std::make_shared<Formula>("0"), "Zero"});
      return condition;
    }

    void
    refuse_unused_entries(Parameters &parameters, const Problem &problem)
    {
      std::vector<std::string> entries(inner_entries.begin(),
                                       inner_entries.end());
      for (const char *entry : outer_entries)
        if (has_outer_value(parameters, entry))
          entries.emplace_back(entry);
      entries.emplace_back("Scalar/Exact solution");
      for (const auto &[id, condition] : problem.conditions)
        for (const char *entry : condition_entries)
          entries.push_back(problem.subsection_of(id) + entry);
      for (const std::string &entry : entries)
        parameters.add_unused(entry,
                              "Scalar/Name",
                              "until Scalar/Name names the scalar, as T");
    }

    BatchFunction
    read_source(Parameters    &parameters,
                const Problem &problem,
                const Scalar  &scalar)
    {
      const std::string entry = "Scalar/Source";
      if (!scalar.exact_solution || parameters.was_set(entry))
        return read_function(parameters, entry);
      if (problem.exact_solution.get_formula() != nullptr &&
          problem.exact_solution.n_components() == 2)
        return {std::make_shared<Formula>(
                  scalar.transport.apply_to(problem, scalar.exact_state())),
                "The Scalar's Source derived from its Exact solution"};
      parameters.add_mistake(
        entry,
        "it can be derived only if the exact velocity is a formula too. Give either.");
      return {};
    }
  } // namespace

  void
  Scalar::declare(Parameters &parameters, std::vector<std::string> users)
  {
    parameters.declare_text(
      "Scalar/Name",
      "",
      "The name, such as T, of a temperature or a solute with c DT/Dt - div(nu grad T) = f. If empty, there is none. Sources, viscosities, the tension and nu may use it.");
    parameters.declare_coefficient(
      "Scalar/Diffusion coefficient",
      "1",
      "The coefficient nu: a diffusivity, or with a Capacity a conductivity.",
      Bounds::non_negative());
    parameters.declare_coefficient(
      "Scalar/Outer diffusion coefficient",
      "",
      "The coefficient nu in the Outer fluid. If empty, it is the inner one.",
      Bounds::non_negative());
    parameters.declare_real(
      "Scalar/Capacity",
      "1",
      "The factor c, such as the density times the specific heat.",
      Bounds::positive());
    parameters.declare_real(
      "Scalar/Outer capacity",
      "",
      "The factor c in the Outer fluid. If empty, it is the inner one.",
      Bounds::positive());

    const std::vector<std::string> variables = {"x", "y", "t"};
    parameters.declare_formula(
      "Scalar/Initial value",
      "",
      "The value at time 0. If empty, it is taken from the exact solution, or else is 0.",
      variables);
    parameters.declare_formula(
      "Scalar/Source",
      "",
      "The right-hand side f. If empty, it is derived from the exact solutions, or else is 0.",
      variables);
    parameters.declare_formula(
      "Scalar/Exact solution",
      "",
      "A known solution. If it is given, its error is reported, and data left empty are derived from it.",
      variables);

    parameters.declare_numbered("Boundary", declare_condition);
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      declare_condition(parameters, boundary_name(wall_id(wall)));

    users.insert(users.end(),
                 {"Scalar/Diffusion coefficient",
                  "Scalar/Outer diffusion coefficient",
                  "Scalar/Source"});
    for (const std::string &entry : users)
      parameters.offer_variables(entry, [&parameters] {
        return std::vector<std::string>{parameters.get_text("Scalar/Name")};
      });
  }

  std::shared_ptr<Scalar>
  Scalar::parse(Parameters &parameters, Problem &problem)
  {
    auto scalar  = std::make_shared<Scalar>();
    scalar->name = parameters.get_text("Scalar/Name");
    if (scalar->name.empty())
      {
        refuse_unused_entries(parameters, problem);
        return nullptr;
      }
    if (!is_free_name(scalar->name, parameters.get_constants()))
      parameters.add_mistake(
        "Scalar/Name",
        "it must be one word of the Latin letters a to z, digits and _ that is not yet a variable or a constant. T, c and theta will do.");
    if (is_name_in_output(scalar->name) && !parameters.is_resumed())
      parameters.add_mistake(
        "Scalar/Name",
        "the output has a field or a column of this name already. Choose another.");

    const bool has_outside = problem.sides.size() == 2;
    for (const char *entry : outer_entries)
      if (!has_outside && has_outer_value(parameters, entry))
        parameters.add_unused(entry,
                              "Outer fluid/Viscosity",
                              "without an Outer fluid");
    const auto outside = [&](const unsigned int i) -> std::string {
      return has_outside ?
               outer_entry(parameters, inner_entries[i], outer_entries[i]) :
               inner_entries[i];
    };
    const Coefficient nu(read_law(parameters, inner_entries[0]),
                         read_law(parameters, outside(0)),
                         true);
    if (nu.constants().inside == 0 || nu.constants().outside == 0)
      problem.remarks.emplace_back(
        "Where the Scalar's Diffusion coefficient is 0, its conditions act only on what flows in.");
    scalar->exact_solution = read_function(parameters, "Scalar/Exact solution");

    Diffusion &form    = scalar->transport.form;
    form.ghost_penalty = problem.settings.finite_element.ghost_penalty;
    form.joins_sides   = has_outside;
    form.capacities    = {parameters.get_real(inner_entries[1]),
                          parameters.get_real(outside(1))};
    for (const auto &[id, condition] : problem.conditions)
      form.conditions[id] =
        read_condition(parameters, problem, id, nu, scalar->exact_solution);
    scalar->transport.set_coefficients({nu});
    scalar->transport.reaction.set_source(
      read_source(parameters, problem, *scalar));

    const bool    exact_start = problem.settings.time_stepping.exact_start;
    BatchFunction initial = read_function(parameters, "Scalar/Initial value");
    if (exact_start && !scalar->exact_solution)
      parameters.add_mistake("Scalar/Exact solution",
                             "an exact start needs it.");
    if (scalar->exact_solution && (exact_start || !initial))
      initial = scalar->exact_solution;
    problem.scalar = {initial ?
                        initial :
                        BatchFunction(std::make_shared<Formula>("0"), "Zero"),
                      scalar->transport.reaction.get_source(),
                      form.conditions};

    problem.reconnection.may_merge =
      [conditions = form.conditions,
       alike      = problem.reconnection.may_merge](const BoundaryId a,
                                               const BoundaryId b) {
        return alike(a, b) && (a == b || is_wall(b) ||
                               conditions.at(a).is_like(conditions.at(b)));
      };
    return scalar;
  }

  Transport::Past
  Scalar::past_of(const History  &history,
                  const TimeStep &step,
                  const bool      is_eulerian) const
  {
    Transport::Past past = transport.past_of(history, step, is_eulerian, 2);
    if (is_eulerian)
      past.velocity = history.extrapolation(step).extract(0, 2);
    return past;
  }

  std::vector<Expression>
  Scalar::exact_state() const
  {
    return exact_solution ? exact_solution.get_formula()->get_expressions() :
                            std::vector<Expression>();
  }
} // namespace marscut::internal
