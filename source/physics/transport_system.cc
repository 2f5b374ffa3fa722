#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>
#include <marscut/physics/transport_system.h>

#include "../forms/reaction_state.h"
#include "convection.h"
#include "materials.h"


namespace marscut
{
  namespace
  {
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

    constexpr unsigned int most_iterations = 100, most_coupled_iterations = 30;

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

    /** Throw a RunError if a coefficient that vanishes with the @p solution
     * keeps a Dirichlet value out. Collective. */
    void
    require_open_boundary(const std::vector<Coefficient> &coefficients,
                          const Diffusion                &form,
                          const CellField                &solution)
    {
      // Where a front only just arrives at the boundary, nu(g) is small too.
      constexpr double vanishing_share = 1e-10, least_share = 0.1;

      const TimeLevel &level = solution.get_level();
      for (unsigned int c = 0; c < coefficients.size(); ++c)
        if (internal::uses_state(coefficients[c]))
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
                const std::vector<double> within =
                  nu.evaluate_where_defined(at);
                at.extras                       = boundary.g.data();
                const std::vector<double> given = nu.evaluate_where_defined(at);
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

    /** Whether a @p form has conditions that its coefficient may switch off. */
    bool
    may_ignore_conditions(const Diffusion &form)
    {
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
      return has_data && vanishes;
    }
  } // namespace

  /** The linear system about one state. */
  class TransportSystem::Linearization
  {
  public:
    Linearization(TransportSystem                    &system,
                  const TransportEquation            &equation,
                  const Solvers                      &solvers,
                  const CellField                    &state,
                  const std::optional<ReactionState> &source_state)
      : system(system)
      , equation(equation)
      , solvers(solvers)
      , step(system.step)
      , form(equation.form_at(state))
      , matrices(step.space,
                 form,
                 solvers.settings,
                 {system.coupling ? system.coupling->n_unknowns() : 0,
                  [this](const ActiveSpace &space, LinearSystem &matrix) {
                    coupled_loads = CellField(space.get_shared_level(), 1);
                    unknowns = Columns(this->system.coupling->n_unknowns(), 1);
                    this->system.coupling->assemble(
                      form, space, matrix, coupled_loads, unknowns);
                  }})
      , loads(state.get_shared_level(), form.coefficients.size())
    {
      form.penalizes_mass = !step.is_eulerian;
      if (system.coupling)
        form.conditions = system.coupling->get_conditions();
      if (equation.reaction.has_matrix())
        reaction.emplace(equation.reaction, state, *source_state);
    }

    /** By component, about how strongly the terms other than the reaction
     * resist a change at one point. */
    std::vector<BySide>
    stiffnesses() const
    {
      const TimeLevel &level = step.level;
      const double     waves =
        std::pow(level.get_basis().get_degree() / level.least_cell_size(), 2);
      std::vector<BySide> result;
      for (unsigned int c = 0; c < form.coefficients.size(); ++c)
        {
          const BySide nu = form.greatest_coefficients(c);
          result.emplace_back(form.capacities.inside * step.rate +
                                waves * nu.inside,
                              form.capacities.outside * step.rate +
                                waves * nu.outside);
        }
      return result;
    }

    void
    assemble_matrix()
    {
      DiffusionSystem::ExtraMatrices added;
      if (system.has_matrix())
        added = [&](const unsigned int cell, const unsigned int c) {
          return system.get_matrix(cell, c);
        };
      if (!reaction)
        matrices.assemble(step.rate, {}, added);
      else if (equation.reaction.couples_components())
        matrices.assemble_coupled(
          step.rate,
          [&](const unsigned int cell,
              const unsigned int c,
              const unsigned int d,
              auto &matrix) { reaction->assemble(cell, c, d, matrix); },
          reaction->find_units(step.rate),
          added);
      else
        matrices.assemble(
          step.rate,
          [&](const unsigned int cell, const auto c, auto, auto &matrix) {
            reaction->assemble(cell, c, c, matrix);
          },
          added);
    }

    void
    assemble_loads()
    {
      if (reaction)
        loads = reaction->get_loads();
      else
        Loads::add_source(equation.reaction.get_source(), loads);
      form.add_boundary_loads(loads);
      loads.add(1, system.added_loads);
    }

    CellField
    solve()
    {
      solvers.observe(matrices.get_system());
      if (coupled_loads.n_components() > 0)
        {
          coupled_loads.add(1, system.inertial_loads);
          coupled_loads.add(1, loads);
          return matrices.solve_extended(coupled_loads, unknowns);
        }
      if (!step.is_eulerian || system.u.past == Field::Past::at_fixed_points)
        return matrices.solve(system.inertial_loads, loads);
      const CellField velocity = step[*system.problem.fields.velocity()];
      return internal::Convection(form).solve(
        [&](CellField inertial_loads) {
          inertial_loads.add(1, system.inertial_loads);
          return matrices.solve(inertial_loads, loads);
        },
        step.time_step.size,
        step[system.u],
        &velocity);
    }

    /** Check the final @p solution, and pass it on. */
    CellField
    finish(CellField solution) const
    {
      require_open_boundary(equation.coefficients, form, solution);
      if (may_ignore_conditions(form))
        system.registry.warn_once(
          "diffusion",
          "the Diffusion coefficient is 0 in places, and boundary conditions have no effect there. If they are to act, add a small positive number to it.");
      if (system.coupling)
        system.is_converged = system.coupling->update(form, solution, unknowns);
      return solution;
    }

  private:
    TransportSystem                  &system;
    const TransportEquation          &equation;
    const Solvers                    &solvers;
    const Step                       &step;
    Diffusion                         form;
    DiffusionSystem                   matrices;
    std::optional<LinearizedReaction> reaction;
    CellField                         loads;

    /** The coupling's share of the loads; and its own loads, and then its
     * values. */
    CellField coupled_loads;
    Columns   unknowns;
  };



  TransportSystem::TransportSystem(TransportEquation equation,
                                   const Registry   &registry,
                                   const Step       &step,
                                   const FieldGroup &group)
    : Assembler(registry.get_problem(), step, group, /*by_component=*/true)
    , equation(std::move(equation))
    , registry(registry)
    , u(*group.fields[0])

  {}

  void
  TransportSystem::assemble_inertial_loads()
  {
    if (inertial_loads.n_components() > 0)
      return;
    inertial_loads = CellField(step.space.get_shared_level(), u.n_components);
    Loads::add_mass(-1,
                    equation.form.capacities * step.known_derivative(u),
                    inertial_loads);
  }

  CellField
  TransportSystem::solve(Solvers &solvers)
  {
    CellField solution;
    if (!has_guess && equation.is_nonlinear())
      {
        // This guess meets the boundary's values, at which the formulas hold.
        TransportEquation linear{equation.form, {}, {}};
        linear.set_coefficients(std::vector<Coefficient>(u.n_components));
        Linearization system(*this, linear, solvers, step[u], {});
        assemble_inertial_loads();
        system.assemble_matrix();
        system.assemble_loads();
        solution = system.solve();
      }
    for (unsigned int iteration = 0; iteration < most_coupled_iterations;
         ++iteration)
      if (solution = solve_field(solvers, solution); is_converged)
        return solution;
    throw RunError(
      "The iteration for the speed of the boundary does not converge. Shorten Time stepping/Time step, or make the formulas smoother.");
  }

  CellField
  TransportSystem::solve_field(const Solvers &solvers, const CellField &guess)
  {
    if (equation.is_nonlinear())
      {
        assemble_inertial_loads();
        return guess.n_components() > 0 ?
                 iterate(solvers, guess, guess) :
                 iterate(solvers,
                         step[u],
                         step.get_history().get_entries()[0].value.extract(
                           u.first_in_history, u.n_components));
      }

    const CellField zero(step.space.get_shared_level(), u.n_components);
    std::optional<ReactionState> source_state;
    if (equation.reaction.has_matrix())
      source_state.emplace(equation.reaction, zero, zero);
    Linearization system(*this, equation, solvers, zero, source_state);
    run_together(
      step.level.get_communicator(),
      [&] { system.assemble_matrix(); },
      [&] {
        assemble_inertial_loads();
        system.assemble_loads();
      });
    return system.finish(system.solve());
  }

  CellField
  TransportSystem::iterate(const Solvers   &solvers,
                           const CellField &guess,
                           const CellField &newest)
  {
    const Diffusion             &form = equation.form;
    CellField                    state;
    std::optional<ReactionState> source_state;
    std::optional<Linearization> system;
    const auto                   start_from = [&](const CellField &start) {
      state = start;
      if (equation.reaction.has_matrix())
        source_state.emplace(equation.reaction, state, newest);
      system.emplace(*this, equation, solvers, state, source_state);
    };

    // An extrapolation may leave the range in which the formulas hold.
    bool is_of_full_order =
      form.capacities.inside > 0 && form.capacities.outside > 0;
    try
      {
        start_from(guess);
      }
    catch (const RunError &)
      {
        is_of_full_order = false;
        start_from(newest);
      }

    const bool is_lagged    = equation.has_lagged_coefficient();
    double     first_change = 0;
    double     least_so_far = HUGE_VAL;
    bool       is_rough     = false;
    for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
      {
        system->assemble_matrix();
        system->assemble_loads();
        CellField solution = system->solve();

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
            return system->finish(std::move(solution));
          }
        state = std::move(solution);
        system.emplace(*this, equation, solvers, state, source_state);
      }

    if (source_state)
      source_state->require_branch_of(state);
    throw RunError(
      "The iteration for the Source or the Diffusion coefficient, which depend on the solution, does not converge. Shorten Time stepping/Time step, or make the formula smoother.");
  }
} // namespace marscut
