#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>
#include <marscut/physics/transport_system.h>

#include "transport_linearization.h"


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

    /** Whether an @p equation has a unique solution without its reaction. */
    bool
    is_held(const TransportEquation &equation)
    {
      const Diffusion &form = equation.form;
      return form.capacities.inside + form.capacities.outside > 0 ||
             std::any_of(form.conditions.begin(),
                         form.conditions.end(),
                         [](const auto &entry) {
                           return entry.second.type ==
                                    ConditionKind::dirichlet ||
                                  entry.second.type == ConditionKind::robin;
                         });
    }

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

  TransportSystem::TransportSystem(std::vector<TransportEquation> equations,
                                   const Registry                &registry,
                                   const Step                    &step,
                                   const FieldGroup              &group)
    : Assembler(registry, step, group, /*by_component=*/true)
    , equations(std::move(equations))
  {
    reaction.fields = get_state().fields;
  }

  void
  TransportSystem::set_coupling(const Field                      &field,
                                std::shared_ptr<BoundaryCoupling> own)
  {
    coupling = std::move(own);
    coupled  = std::find(group.fields.begin(), group.fields.end(), &field) -
              group.fields.begin();
  }

  bool
  TransportSystem::any(bool (TransportEquation::*property)() const) const
  {
    return std::any_of(equations.begin(),
                       equations.end(),
                       std::mem_fn(property));
  }



  void
  TransportSystem::assemble_inertial_loads()
  {
    if (inertial_loads.n_components() > 0)
      return;
    inertial_loads  = CellField(step.space.get_shared_level(), n_turns);
    CellField known = inertial_loads;
    for (std::size_t i = 0; i < equations.size(); ++i)
      known.set(place_of(*group.fields[i]),
                equations[i].form.capacities *
                  step.known_derivative(*group.fields[i]));
    Loads::add_mass(-1, known, inertial_loads);
  }

  FieldValues
  TransportSystem::solve(Solvers &solvers)
  {
    CellField solution;
    if (!has_guess && any(&TransportEquation::is_nonlinear) &&
        std::all_of(equations.begin(), equations.end(), is_held))
      {
        // This guess meets the boundary's values, at which the formulas hold.
        std::vector<TransportEquation> linear;
        for (const TransportEquation &equation : equations)
          {
            linear.push_back({equation.form, {}, {}});
            linear.back().set_coefficients(
              std::vector<Coefficient>(equation.coefficients.size()));
          }


        Linearization system(
          *this, linear, solvers, group.extract(step.get_values()), {});

        assemble_inertial_loads();
        system.assemble_matrix();
        system.assemble_loads();
        solution = system.solve();
      }
    for (unsigned int iteration = 0; iteration < most_coupled_iterations;
         ++iteration)
      if (solution = solve_field(solvers, solution); is_converged)
        return {solution,
                coupling ? coupling->get_surface_values() : SurfaceValues()};
    throw RunError(
      "The iteration for the unknowns on the boundary does not converge. Shorten Time stepping/Time step, or make the formulas smoother.");
  }

  CellField
  TransportSystem::solve_field(const Solvers &solvers, const CellField &guess)
  {
    if (any(&TransportEquation::is_nonlinear))
      {
        assemble_inertial_loads();
        return guess.n_components() > 0 ?
                 iterate(solvers, guess, guess) :
                 iterate(solvers,
                         group.extract(step.get_values()),
                         group.extract(
                           step.get_history().get_entries()[0].value, true));
      }

    const CellField              zero(step.space.get_shared_level(), n_turns);
    std::optional<ReactionState> source_state;
    if (reaction.has_matrix())
      source_state.emplace(reaction, zero, zero);
    Linearization system(*this, equations, solvers, zero, source_state);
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
    const Diffusion             &form = equations[0].form;
    CellField                    state;
    std::optional<ReactionState> source_state;
    std::optional<Linearization> system;
    const auto                   start_from = [&](const CellField &start) {
      state = start;
      if (reaction.has_matrix())
        source_state.emplace(reaction, state, newest);
      system.emplace(*this, equations, solvers, state, source_state);
    };

    // An extrapolation may leave the range in which the formulas hold.
    bool is_of_full_order =
      std::all_of(equations.begin(),
                  equations.end(),
                  [](const TransportEquation &own) {
                    return own.form.capacities.inside > 0 &&
                           own.form.capacities.outside > 0;
                  });
    try
      {
        start_from(guess);
      }
    catch (const RunError &)
      {
        is_of_full_order = false;
        start_from(newest);
      }

    const bool is_lagged    = any(&TransportEquation::has_lagged_coefficient);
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
            if (source_state && equations.size() == 1)
              source_state->require_branch_of(form.conditions);
            return system->finish(std::move(solution));
          }
        state = std::move(solution);
        system.emplace(*this, equations, solvers, state, source_state);
      }

    if (source_state)
      source_state->require_branch_of(state);
    throw RunError(
      "The iteration for the Source or the Diffusion coefficient, which depend on the solution, does not converge. Shorten Time stepping/Time step, or make the formula smoother.");
  }
} // namespace marscut
