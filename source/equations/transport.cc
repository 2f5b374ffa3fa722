#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>

#include "materials.h"
#include "transport.h"

namespace marscut::internal
{
  namespace
  {
    /** The greatest product of the step and a reaction's growth rate. */
    constexpr double greatest_growth = 0.5;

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

    double
    norm_on_all_sides(const CellField &field)
    {
      History::ErrorScales scales{};
      scales.on_all_sides = true;
      return scales.norm(field);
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
    System(const Transport &equation, const Step &step, const CellField &state)
      : equation(equation)
      , step(step)
      , form(equation.form_at(state))
      , loads(state.get_shared_level(), form.coefficients.size())
    {
      if (equation.reaction.has_matrix())
        reaction.emplace(equation.reaction, state);
    }

    void
    assemble_matrix(const TermMatrices &terms)
    {
      if (equation.reaction.couples_components())
        return assemble_coupled(terms);

      DiffusionSystem::ExtraTerms    own;
      DiffusionSystem::ExtraMatrices added;
      if (reaction)
        own = [&](const unsigned int          cell,
                  const unsigned int          c,
                  dealii::FullMatrix<double> &matrix) {
          reaction->assemble(cell, c, c, matrix);
        };
      if (!terms.empty())
        added = [&](const unsigned int cell, const unsigned int c) {
          return terms.get(cell, c);
        };
      separate.emplace(step.space, form, step.solver)
        .assemble(step.mass_factor, own, added);
    }

    void
    assemble_loads(const Known &known)
    {
      if (reaction)
        loads = reaction->get_loads();
      else
        {
          Loads::add_source(equation.reaction.get_source(), loads);
          sources = Loads::totals(loads);
        }
      form.add_boundary_loads(loads);
      if (step.add_terms)
        loads.add(1, known.term_loads);
    }

    CellField
    solve(const Known &known) const
    {
      if (step.observe)
        step.observe(separate ? separate->get_system() : *coupled);
      if (separate)
        return separate->solve(known.inertial_loads, loads);
      CellField sum = loads;
      sum.add(1, known.inertial_loads);
      return coupled_space->to_field(
        coupled->solve(coupled_space->to_columns(sum)));
    }

    /** Empty where something that it does not know changes the integral. */
    Budget
    budget(const CellField &solution) const
    {
      const TimeLevel &level = solution.get_level();
      if (step.add_terms || form.is_radial(level, 0) ||
          level.get_sides().size() > 1 || form.capacities.inside == 0)
        return {};
      return {reaction ? reaction->totals(solution) : sources,
              form.capacities.inside,
              form.flux_stiffness(level) / form.capacities.inside};
    }

  private:
    /** One matrix for all components, which a reaction couples. */
    void
    assemble_coupled(const TermMatrices &terms)
    {
      const PhaseTimer::Scope scope("cell matrices");
      const TimeLevel        &level = step.space.get_level();
      const unsigned int      m     = form.coefficients.size();
      const ActiveSpace      &space = coupled_space.emplace(
        step.space.get_mesh(),
        step.space.get_shared_level(),
        std::vector<unsigned int>(m, step.space.get_degree()));
      LinearSystem &system = coupled.emplace(space.get_layout(), step.solver);

      const auto assemble_cell = [&](const unsigned int          cell,
                                     dealii::FullMatrix<double> &matrix) {
        dealii::FullMatrix<double> block(level.get_basis().size());
        for (unsigned int c = 0; c < m; ++c)
          for (unsigned int d = 0; d < m; ++d)
            {
              block = 0;
              reaction->assemble(cell, c, d, block);
              if (c == d)
                form.assemble_cell(level, cell, c, step.mass_factor, block);
              if (c == d && terms.get(cell, c))
                block.add(1, *terms.get(cell, c));
              matrix.fill(block, space.get_offset(c), space.get_offset(d));
            }
      };
      assemble_cells(space, assemble_cell, false, system);
      for (unsigned int c = 0; c < m; ++c)
        {
          form.assemble_couplings(space, c, c, step.mass_factor, system);
          if (form.is_radial(level, c))
            fix_on_axis(space, c, system);
        }
      system.factorize();
    }

    const Transport                  &equation;
    const Step                       &step;
    const Diffusion                   form;
    std::optional<LinearizedReaction> reaction;

    std::optional<DiffusionSystem> separate;
    std::optional<ActiveSpace>     coupled_space;
    std::optional<LinearSystem>    coupled;

    CellField           loads;
    std::vector<double> sources;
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

  bool
  Transport::is_steady() const
  {
    return reaction.get_source().is_free_of(
             {Variable::x, Variable::y, Variable::t}) &&
           std::all_of(form.conditions.begin(),
                       form.conditions.end(),
                       std::mem_fn(&BoundaryCondition::is_steady)) &&
           std::all_of(coefficients.begin(),
                       coefficients.end(),
                       std::mem_fn(&Coefficient::is_steady));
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

    System system(*this, step, zero);
    run_together(
      step.space.get_level().get_communicator(),
      [&] { system.assemble_matrix({}); },
      [&] {
        look_back();
        system.assemble_loads(known);
      });
    CellField    solution = system.solve(known);
    const Budget budget   = system.budget(solution);
    return {std::move(solution), budget};
  }

  Transport::Result
  Transport::iterate(const Step &step, const Known &known) const
  {
    // An extrapolation may leave the range in which the formulas hold.
    CellField             state = known.past.extrapolation;
    std::optional<System> system;
    bool                  is_of_full_order =
      form.capacities.inside > 0 && form.capacities.outside > 0;
    try
      {
        system.emplace(*this, step, state);
      }
    catch (const RunError &)
      {
        state            = known.past.newest;
        is_of_full_order = false;
        system.emplace(*this, step, state);
      }

    const bool is_lagged =
      std::any_of(coefficients.begin(), coefficients.end(), uses_state);
    double first_change = 0;
    for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
      {
        system->assemble_matrix(known.terms);
        system->assemble_loads(known);
        CellField solution = system->solve(known);

        state.add(-1, solution);
        const double change = is_nonlinear() ? norm_on_all_sides(state) : 0;
        const double size   = norm_on_all_sides(solution);
        if (iteration == 0)
          first_change = change;
        if (change <= least_change * size ||
            (is_of_full_order && change <= small_change * size &&
             (!is_lagged || change <= least_contraction * first_change)))
          {
            const Budget budget = system->budget(solution);
            return {std::move(solution), budget};
          }
        if (!std::isfinite(change))
          break;
        state = std::move(solution);
        system.emplace(*this, step, state);
      }
    throw RunError(
      "The iteration for the Source or the Diffusion coefficient, which depend on the solution, does not converge. Shorten Time stepping/Time step, or make the formula smoother.");
  }

  CellField
  Transport::solve_without_capacity(const ActiveSpace    &space,
                                    const CellField      &value,
                                    const SolverSettings &solver) const
  {
    // A step this short leaves a side with capacity as it is, in any units.
    const double h           = space.get_level().cell_size();
    const double mass_factor = 1e30 / (h * h);
    Past         past{BySide(-mass_factor) * value, value, value};
    const Step   step{space, mass_factor, [&] { return past; }, solver};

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
  Transport::restrict_steps(const CellField &state,
                            StabilityLimits &limits) const
  {
    if (const double rate = reaction.growth_rate(state, form.capacities);
        rate > 0)
      limits.restrict_to(greatest_growth / rate,
                         "the limit of the reaction's growth");
  }
} // namespace marscut::internal
