#include <marscut/base/exceptions.h>
#include <marscut/physics/transport_system.h>

#include "boundary_residuals.h"
#include "convection.h"
#include "materials.h"


namespace marscut
{
  namespace
  {
    /** The greatest product of the step and a reaction's growth rate. */
    constexpr double greatest_growth = 0.5;

    /** Beyond this product of the time and the growth rate, steps are lost in
     * the time's rounding. */
    constexpr double unbounded_growth = 1e12;
  } // namespace

  void
  TransportEquation::set_coefficients(std::vector<Coefficient> nu)
  {
    coefficients = std::move(nu);
    form.coefficients.clear();
    for (const Coefficient &coefficient : coefficients)
      form.coefficients.push_back(coefficient.constants().inside);
    if (coefficients.size() == 1)
      {
        form.coefficients   = {1};
        form.conductivities = coefficients[0].constants();
      }
  }

  bool
  TransportEquation::has_lagged_coefficient() const
  {
    return std::any_of(coefficients.begin(),
                       coefficients.end(),
                       internal::uses_state);
  }

  bool
  TransportEquation::is_nonlinear() const
  {
    return reaction.is_nonlinear() || has_lagged_coefficient();
  }

  Diffusion
  TransportEquation::form_at(const CellField &state) const
  {
    Diffusion result = form;
    for (const Coefficient &coefficient : coefficients)
      result.variations.emplace_back(coefficient, state);
    return result;
  }



  Transport::Transport(const Field &field, const Input input)
    : u(add_field(field, input))
  {}

  std::vector<Expression>
  Transport::derive_source(Parameters &parameters,
                           const Field & /*field*/) const
  {
    const std::vector<Expression> exact =
      get_problem().exact_expressions(parameters, u);

    const Diffusion        &form     = equation.form;
    const Expression        capacity = if_else(Variable::inside,
                                        form.capacities.inside,
                                        form.capacities.outside);
    std::vector<Expression> source;
    for (unsigned int c = 0; c < exact.size(); ++c)
      source.push_back(
        capacity * (u.past == Field::Past::at_fixed_points ?
                      exact[c].derivative(Variable::t) :
                      get_problem().material_derivative(exact[c])) -
        get_problem().diffusion_term(equation.coefficients[c].get_expression(
                                       exact),
                                     exact[c],
                                     c == form.radial_component));
    return source;
  }

  void
  Transport::derive_data(Parameters &parameters, Problem &problem)
  {
    FieldData &data = problem.data(u);

    data.derive_boundary_values();
    equation.form.conditions    = data.conditions;
    equation.form.ghost_penalty = problem.settings.finite_element.ghost_penalty;
    equation.reaction.set_source(data.source);
    if (equation.reaction.couples_components() &&
        problem.solver_settings.method == SolverMethod::cholmod)
      parameters.add_mistake(
        "Solver/Method",
        "cholmod needs a symmetric matrix, but the Source or the conservative Form couples the components. Choose auto.");
  }

  void
  Transport::check_input(Parameters &parameters, const TimeLevel &level)
  {
    // A derived Simulation may replace the source after the physics' setup.
    equation.reaction.set_source(get_problem().data(u).source);
    try
      {
        require_unique_solution(level);
      }
    catch (const RunError &error)
      {
        parameters.add_mistake(u.first_component == 0 ? "Equation/Capacity" :
                                                        u.label,
                               error.what());
      }
  }

  void
  Transport::require_unique_solution(const TimeLevel &level) const
  {
    const Diffusion &form = equation.form;
    if (equation.reaction.has_matrix() ||
        (form.capacities.inside > 0 && form.capacities.outside > 0))
      return;
    std::vector<double> is_held(level.n_regions());
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (const BoundaryId id : level.surface_rule(cell).boundary_id)
        if (const ConditionKind kind = form.conditions.at(id).type;
            kind == ConditionKind::dirichlet || kind == ConditionKind::robin)
          is_held[level.region(cell)] = 1;
    level.get_communicator().reduce(dealii::make_array_view(is_held), MPI_MAX);
    for (unsigned int region = 0; region < is_held.size(); ++region)
      if (is_held[region] == 0 &&
          form.capacities[level.side_of_region(region)] == 0)
        throw RunError(
          "Without capacity, u is not unique in a region that has only neumann conditions. Make one dirichlet or robin.");
  }

  std::unique_ptr<Assembler>
  Transport::make_assembler(const Step &step, const FieldGroup &group) const
  {
    require_unique_solution(step.level);
    return std::make_unique<TransportSystem>(equation,
                                             get_registry(),
                                             step,
                                             group);
  }

  void
  Transport::complete_start(const ActiveSpace &space, CellField &values) const
  {
    const BySide &c = equation.form.capacities;
    if (c.inside > 0 && c.outside > 0)
      return;

    // A step this short leaves a side with capacity as it is, in any units.
    const double      h     = space.get_level().least_cell_size();
    const FieldGroup &group = get_registry().group_of(u);
    const Step        step(get_problem().fields, space, values, 1e-30 * h * h);
    Solvers           solvers(get_problem().solver_settings);
    const auto        system = get_registry().assemble(step, group);
    static_cast<TransportSystem &>(*system).has_guess = false;
    CellField result =
      BySide(c.inside == 0, c.outside == 0) * solvers.solve(system);
    result.add(1, BySide(c.inside > 0, c.outside > 0) * step[u]);
    values.set(u.first_component, result);
  }

  void
  Transport::limit_step(const Solution &solution, StabilityLimits &limits) const
  {
    if (solution.is_eulerian && u.past != Field::Past::at_fixed_points)
      internal::Convection(equation.form_at(solution[u]))
        .limit_step(solution, get_problem(), limits);
    if (!equation.reaction.has_matrix())
      return;
    const double rate =
      equation.reaction.growth_rate(solution[u], equation.form.capacities);
    if (rate * solution.get_level().get_time() > unbounded_growth)
      throw RunError(
        equation.reaction.get_source().get_name() +
        " grows without bound: the solution blows up, or runs into a pole. End the run sooner, or bound the formula, as K + abs(u) does in the place of K + u.");
    if (rate > 0)
      limits.restrict_to(greatest_growth / rate,
                         "the limit of the reaction's growth");
  }

  BoundaryIntegrals
  Transport::fluxes(const Solution           &solution,
                    const std::optional<Side> side) const
  {
    const CellField   own = solution[u];
    BoundaryIntegrals result =
      equation.form_at(own).fluxes(own, solution.is_solved, side);
    if (solution.is_solved)
      for (const auto &[id, sums] : boundary_residuals(
             get_registry(), solution, u, /*by_component=*/true, side))
        for (std::size_t c = 0; c < u.n_components; ++c)
          result[id][c] += sums[3 * c];

    return result;
  }

  BoundaryIntegrals
  Transport::boundary_fluxes(const Solution &solution,
                             const Field & /*field*/) const
  {
    return fluxes(solution, {});
  }
} // namespace marscut
