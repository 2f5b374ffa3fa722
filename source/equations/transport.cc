#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>
#include <marscut/forms/reaction_state.h>

#include "materials.h"
#include "transport.h"

namespace marscut::internal
{
  namespace
  {
    /** The greatest product of the step and a reaction's growth rate. */
    constexpr double greatest_growth = 0.5;

    /** Beyond this product of the time and the growth rate, steps are lost in
     * the time's rounding. */
    constexpr double unbounded_growth = 1e12;

    /** The relative change up to which one more of Newton's iterations is not
     * needed. */
    constexpr double small_change = 1e-3;

    /** The relative change at which an iteration has converged. */
    constexpr double least_change = 1e-10;

    /**
     * Extrapolation of order 4 magnifies an error up to 15 times. So what a
     * lagged coefficient leaves of the first change must be below 1/15 of it.
     */
    constexpr double least_contraction = 0.05;

    constexpr unsigned int most_iterations = 100;

    /** A change below this share of all components together is their rounding.
     */
    constexpr double shared_rounding = 1e-13;

    /**
     * The greatest relative change of a component, since each has its own
     * units, or else that of the vector that they are.
     */
    double
    relative_change(CellField        before,
                    const CellField &after,
                    const bool       is_vector)
    {
      before.add(-1, after);
      const auto norm = [](const CellField &field) {
        double result = 0;
        for (const Side side : field.get_level().get_sides())
          result = std::hypot(result, field.l2_norm(side));
        return result;
      };
      const double       rounding = shared_rounding * norm(after);
      const unsigned int n        = is_vector ? after.n_components() : 1;

      double greatest = 0;
      for (unsigned int c = 0; c < after.n_components(); c += n)
        if (const double change = norm(before.extract(c, n));
            !std::isfinite(change))
          return change;
        else if (change > rounding)
          greatest =
            std::max(greatest,
                     change / std::max(norm(after.extract(c, n)), change));

      return greatest;
    }
  } // namespace

  /** What does not change between the iterations of a step. */
  struct Transport::Known
  {
    Past         past;
    CellField    inertial_loads;
    CellField    term_loads;
    TermMatrices terms;
  };

  /** The linear system of a step, about one state. */
  class Transport::System
  {
  public:
    System(const Transport                    &equation,
           const Step                         &step,
           const CellField                    &state,
           const std::optional<ReactionState> &source_state)
      : equation(equation)
      , step(step)
      , form(equation.form_at(state))
      , matrices(step.space, form, step.solver)
      , loads(state.get_shared_level(), form.coefficients.size())
    {
      form.penalizes_mass = step.eulerian_size == 0;
      if (equation.reaction.has_matrix())
        reaction.emplace(equation.reaction, state, *source_state);
    }

    /** By component, about how strongly the terms other than the reaction
     * resist a change at one point. */
    std::vector<BySide>
    stiffnesses() const
    {
      const TimeLevel &level = step.space.get_level();
      const double     waves =
        std::pow(level.get_basis().get_degree() / level.least_cell_size(), 2);
      std::vector<BySide> result;
      for (unsigned int c = 0; c < form.coefficients.size(); ++c)
        {
          const BySide nu = form.greatest_coefficients(c);
          result.emplace_back(form.capacities.inside * step.mass_factor +
                                waves * nu.inside,
                              form.capacities.outside * step.mass_factor +
                                waves * nu.outside);
        }
      return result;
    }

    void
    assemble_matrix(const TermMatrices &terms)
    {
      DiffusionSystem::ExtraMatrices added;
      if (!terms.empty())
        added = [&](const unsigned int cell, const unsigned int c) {
          return terms.get(cell, c);
        };
      if (!reaction)
        matrices.assemble(step.mass_factor, {}, added);
      else if (equation.reaction.couples_components())
        matrices.assemble_coupled(
          step.mass_factor,
          [&](const unsigned int cell,
              const unsigned int c,
              const unsigned int d,
              auto &matrix) { reaction->assemble(cell, c, d, matrix); },
          reaction->find_units(step.mass_factor),
          added);
      else
        matrices.assemble(
          step.mass_factor,
          [&](const unsigned int cell, const unsigned int c, auto &matrix) {
            reaction->assemble(cell, c, c, matrix);
          },
          added);
    }

    void
    assemble_loads(const Known &known)
    {
      if (reaction)
        loads = reaction->get_loads();
      else
        Loads::add_source(equation.reaction.get_source(), loads);
      form.add_boundary_loads(loads);
      if (step.add_terms)
        loads.add(1, known.term_loads);
    }

    CellField
    solve(const Known &known) const
    {
      if (step.observe)
        step.observe(matrices.get_system());
      if (step.eulerian_size == 0)
        return matrices.solve(known.inertial_loads, loads);
      return convection(form).solve(
        [&](CellField inertial_loads) {
          inertial_loads.add(1, known.inertial_loads);
          return matrices.solve(inertial_loads, loads);
        },
        step.eulerian_size,
        known.past.extrapolation,
        &known.past.velocity);
    }

    Result
    result(CellField solution) const
    {
      equation.require_open_boundary(form, solution);

      const bool has_data =
        std::any_of(form.conditions.begin(),
                    form.conditions.end(),
                    [](const auto &entry) {
                      const BoundaryCondition &condition = entry.second;
                      return condition.value ||
                             condition.type == ConditionKind::dirichlet ||
                             condition.type == ConditionKind::robin;
                    });
      const bool vanishes =
        std::any_of(form.variations.begin(),
                    form.variations.end(),
                    [](const Variation &nu) {
                      return nu.least().inside == 0 || nu.least().outside == 0;
                    });
      return {
        std::move(solution),
        has_data && vanishes ?
          "the Diffusion coefficient is 0 in places, and boundary conditions have no effect there. If they are to act, add a small positive number to it." :
          ""};
    }

  private:
    const Transport                  &equation;
    const Step                       &step;
    Diffusion                         form;
    DiffusionSystem                   matrices;
    std::optional<LinearizedReaction> reaction;
    CellField                         loads;
  };



  void
  Transport::set_coefficients(std::vector<Coefficient> nu)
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
  Transport::is_nonlinear() const
  {
    return reaction.is_nonlinear() ||
           std::any_of(coefficients.begin(), coefficients.end(), uses_state);
  }

  std::vector<Expression>
  Transport::apply_to(const Problem                 &problem,
                      const std::vector<Expression> &exact) const
  {
    const Expression        capacity = if_else(Variable::inside,
                                        form.capacities.inside,
                                        form.capacities.outside);
    std::vector<Expression> result;
    for (unsigned int c = 0; c < exact.size(); ++c)
      result.push_back(
        capacity * problem.material_derivative(exact[c]) -
        problem.diffusion_term(coefficients[c].get_expression(exact),
                               exact[c],
                               c == form.radial_component));
    return result;
  }

  Diffusion
  Transport::form_at(const CellField &state) const
  {
    Diffusion result = form;
    for (const Coefficient &coefficient : coefficients)
      result.variations.emplace_back(coefficient, state);
    return result;
  }

  Convection
  Transport::convection(const Diffusion &form)
  {
    return {form.capacities.inside,
            form.coefficients[0] * form.conductivities.inside *
              form.variation(0).least().inside};
  }

  Transport::Past
  Transport::past_of(const History     &history,
                     const TimeStep    &step,
                     const bool         with_guesses,
                     const unsigned int first) const
  {
    const auto own = [&](CellField field) {
      return field.n_components() == coefficients.size() ?
               std::move(field) :
               field.extract(first, coefficients.size());
    };
    Past past{own(history.known_derivative(step)), {}, {}};
    if (with_guesses || is_nonlinear())
      {
        past.extrapolation = own(history.extrapolation(step));
        past.newest        = own(history.get_entries()[0].value);
      }
    return past;
  }

  Transport::Result
  Transport::solve(const Step &step) const
  {
    const CellField zero(step.space.get_shared_level(), coefficients.size());
    Known           known{{}, zero, {}, {}};
    const auto      look_back = [&] {
      known.past = step.find_past();
      Loads::add_mass(-1,
                      form.capacities * known.past.derivative,
                      known.inertial_loads);
      if (step.add_terms)
        {
          known.term_loads = zero;
          known.terms =
            step.add_terms(known.past.extrapolation, known.term_loads);
        }
    };
    if (step.add_terms || is_nonlinear())
      {
        look_back();
        return iterate(step, known);
      }

    std::optional<ReactionState> source_state;
    if (reaction.has_matrix())
      source_state.emplace(reaction, zero, zero);
    System system(*this, step, zero, source_state);
    run_together(
      step.space.get_level().get_communicator(),
      [&] { system.assemble_matrix({}); },
      [&] {
        look_back();
        system.assemble_loads(known);
      });
    return system.result(system.solve(known));
  }

  Transport::Result
  Transport::iterate(const Step &step, const Known &known) const
  {
    CellField                    state;
    std::optional<ReactionState> source_state;
    std::optional<System>        system;
    const auto                   start_from = [&](const CellField &guess) {
      state = guess;
      if (reaction.has_matrix())
        source_state.emplace(reaction, state, known.past.newest);
      system.emplace(*this, step, state, source_state);
    };

    // An extrapolation may leave the range in which the formulas hold.
    bool is_of_full_order =
      form.capacities.inside > 0 && form.capacities.outside > 0;
    try
      {
        start_from(known.past.extrapolation);
      }
    catch (const RunError &)
      {
        is_of_full_order = false;
        start_from(known.past.newest);
      }

    const bool is_lagged =
      std::any_of(coefficients.begin(), coefficients.end(), uses_state);
    double first_change = 0;
    double least_so_far = HUGE_VAL;
    bool   is_rough     = false;
    for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
      {
        system->assemble_matrix(known.terms);
        system->assemble_loads(known);
        CellField solution = system->solve(known);
        if (!is_nonlinear())
          return system->result(std::move(solution));

        const double change =
          relative_change(state, solution, form.radial_component.has_value());
        if (!std::isfinite(change))
          break;
        if (iteration == 0)
          first_change = change;
        const double lag =
          source_state ?
            source_state->advance(solution, system->stiffnesses()) :
            0;

        // A source that has held its state back converges as slowly as a lagged
        // coefficient. One that jumps may have no solution to converge to.
        is_rough                 = is_rough || lag > 0;
        const bool stalls        = change >= least_so_far;
        least_so_far             = std::min(least_so_far, change);
        const bool must_contract = is_lagged || (is_rough && !stalls);
        if (lag <= small_change &&
            (change <= least_change ||
             (is_of_full_order && change <= small_change &&
              (!must_contract || change <= least_contraction * first_change))))
          {
            if (source_state)
              source_state->require_branch_of(form.conditions);
            return system->result(std::move(solution));
          }
        state = std::move(solution);
        system.emplace(*this, step, state, source_state);
      }

    if (source_state)
      source_state->require_branch_of(state);
    throw RunError(
      "The iteration for the Source or the Diffusion coefficient, which depend on the solution, does not converge. Shorten Time stepping/Time step, or make the formula smoother.");
  }

  void
  Transport::require_open_boundary(const Diffusion &form,
                                   const CellField &solution) const
  {
    // Where a front only just arrives at the boundary, nu(g) is small too.
    constexpr double vanishing_share = 1e-10, least_share = 0.1;

    const TimeLevel &level = solution.get_level();
    for (unsigned int c = 0; c < coefficients.size(); ++c)
      if (uses_state(coefficients[c]))
        level.get_communicator().all_or_none([&] {
          const Formula nu(
            std::vector<Expression>{coefficients[c].get_expression()});
          for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
            {
              const BoundaryValues boundary(form.conditions,
                                            coefficients.size(),
                                            level,
                                            cell);
              if (!boundary.has_dirichlet)
                continue;
              PointCloud          points;
              std::vector<double> u;
              FormulaArguments    at =
                solution.place(cell, boundary.rule, points, u);
              const std::vector<double> within = nu.evaluate_where_defined(at);
              at.extras                        = boundary.g.data();
              const std::vector<double> given  = nu.evaluate_where_defined(at);
              const double              greatest =
                form.greatest_coefficients(c)[level.side(cell)];
              for (unsigned int q = 0; q < boundary.rule.size(); ++q)
                if (boundary.dirichlet_weights[q] > 0 &&
                    given[q] > least_share * greatest &&
                    within[q] <= vanishing_share * given[q])
                  throw RunError(
                    "The Diffusion coefficient vanishes with the solution at " +
                    to_text(points[q]) + ", so the Value of " +
                    boundary_name(boundary.rule.boundary_id[q]) +
                    " cannot enter. Add a small positive number to the coefficient, such as " +
                    to_text(given[q] / 100) + ".");
            }
        });
  }

  CellField
  Transport::solve_without_capacity(const CellField &value, Step step) const
  {
    // A step this short leaves a side with capacity as it is, in any units.
    const double h   = value.get_level().least_cell_size();
    step.mass_factor = 1e30 / (h * h);
    Past past{BySide(-step.mass_factor) * value, value, value};
    step.find_past = [&] { return past; };

    // The first guess meets the boundary's values, at which the formulas hold.
    if (is_nonlinear())
      {
        Transport linear;
        linear.form = form;
        linear.set_coefficients({Coefficient()});
        past.extrapolation = past.newest = linear.solve(step).solution;
      }
    return solve(step).solution;
  }

  void
  Transport::require_unique_solution(const TimeLevel &level) const
  {
    if (reaction.has_matrix())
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

  void
  Transport::restrict_steps(const CellField &state,
                            StabilityLimits &limits) const
  {
    const double rate = reaction.growth_rate(state, form.capacities);
    if (rate * state.get_level().get_time() > unbounded_growth)
      throw RunError(
        reaction.get_source().get_name() +
        " grows without bound: the solution blows up, or runs into a pole. End the run sooner, or bound the formula, as K + abs(u) does in the place of K + u.");
    if (rate > 0)
      limits.restrict_to(greatest_growth / rate,
                         "the limit of the reaction's growth");
  }
} // namespace marscut::internal
