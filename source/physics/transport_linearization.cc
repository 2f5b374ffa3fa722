#include <marscut/base/exceptions.h>
#include <marscut/forms/loads.h>

#include "convection.h"
#include "materials.h"
#include "transport_linearization.h"

namespace marscut
{
  namespace
  {
    /** Throw a RunError if a coefficient that vanishes with the @p solution
     * keeps a Dirichlet value out. Collective. */
    void
    require_open_boundary(const std::vector<Coefficient> &coefficients,
                          const Diffusion                &form,
                          const FormulaState             &solution)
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

  TransportSystem::Linearization::Linearization(
    TransportSystem                      &system,
    const std::vector<TransportEquation> &equations,
    const Solvers                        &solvers,
    const CellField                      &state,
    const std::optional<ReactionState>   &source_state)
    : system(system)
    , equations(equations)
    , solvers(solvers)
    , step(system.step)
    , forms(make_forms(state))
    , matrices(step.space,
               forms,
               solvers.settings,
               {system.coupling ? system.coupling->n_unknowns() : 0,
                system.place_of(*system.group.fields[system.coupled]),
                [this](const ActiveSpace &space, LinearSystem &matrix) {
                  coupled_loads = CellField(space.get_shared_level(), 1);
                  unknowns = Columns(this->system.coupling->n_unknowns(), 1);
                  this->system.coupling->assemble(forms[this->system.coupled],
                                                  space,
                                                  matrix,
                                                  coupled_loads,
                                                  unknowns);
                }})
    , loads(state.get_shared_level(), state.n_components())
  {
    if (equations[0].reaction.has_matrix())
      reaction.emplace(equations[0].reaction, state, *source_state);
    if (system.any(&TransportEquation::is_nonlinear))
      guess = state;
  }

  CellField
  TransportSystem::Linearization::part(const CellField  &values,
                                       const std::size_t number) const
  {
    const Field &field = *system.group.fields[number];
    return values.extract(system.place_of(field), field.n_components);
  }

  std::vector<Diffusion>
  TransportSystem::Linearization::make_forms(const CellField &state)
  {
    fields = system.get_state().fields;
    if (std::any_of(equations.begin(),
                    equations.end(),
                    std::mem_fn(&TransportEquation::reads_own_system)))
      {
        FieldValues values = step.get_values();
        system.group.insert(state, values);
        fields =
          system.registry.state_of(system.group, step.as_solution(values))
            .fields;
      }

    std::vector<Diffusion> all;
    for (const TransportEquation &equation : equations)
      {
        Diffusion &form     = all.emplace_back(equation.form_at(
          {part(state, &equation - equations.data()), fields}));
        form.penalizes_mass = !step.is_eulerian;
      }
    if (system.coupling)
      system.coupling->adjust(all[system.coupled].conditions);
    return all;
  }

  std::vector<BySide>
  TransportSystem::Linearization::stiffnesses() const
  {
    const TimeLevel &level = step.level;
    const double     waves =
      std::pow(level.get_basis().get_degree() / level.least_cell_size(), 2);
    std::vector<BySide> result;
    for (const Diffusion &form : forms)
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
  TransportSystem::Linearization::assemble_matrix()
  {
    DiffusionSystem::ExtraMatrices added;
    if (system.has_matrix())
      added = [this](const unsigned int cell, const unsigned int c) {
        return system.get_matrix(cell, c);
      };
    matrices.assemble(step.rate,
                      reaction ? reaction->get_terms(step.rate) :
                                 DiffusionSystem::Terms(),
                      added);
  }

  void
  TransportSystem::Linearization::assemble_loads()
  {
    if (reaction)
      loads = reaction->get_loads();
    else
      Loads::add_source(equations[0].reaction.get_source(),
                        {{loads.get_shared_level(), 0}, fields},
                        loads);
    for (std::size_t i = 0; i < forms.size(); ++i)
      {
        CellField own = part(loads, i);
        forms[i].add_boundary_loads(own);
        loads.set(system.place_of(*system.group.fields[i]), own);
      }
    loads.add(1, system.added_loads);
  }

  CellField
  TransportSystem::Linearization::solve()
  {
    solvers.observe(matrices.get_system());
    const FieldGroup &group = system.group;
    if (guess.n_components() == 0 && equations[0].reaction.couples_components())
      guess = group.extract(step.get_values());
    if (coupled_loads.n_components() > 0)
      {
        loads.add(1,
                  coupled_loads,
                  0,
                  system.place_of(*group.fields[system.coupled]),
                  1);
        return matrices.solve(system.inertial_loads, loads, guess, &unknowns);
      }
    if (!step.is_eulerian ||
        group.fields[0]->past == Field::Past::at_fixed_points)
      return matrices.solve(system.inertial_loads, loads, guess);

    // The field that diffuses least sets the iteration, and each has its own
    // capacity.
    const auto diffusivity = [](const Diffusion &form) {
      return internal::Convection(form).get_diffusivity();
    };
    const Diffusion &slowest =
      *std::min_element(forms.begin(),
                        forms.end(),
                        [&](const Diffusion &a, const Diffusion &b) {
                          return diffusivity(a) < diffusivity(b);
                        });
    const CellField velocity   = step[*system.problem.fields.velocity()];
    const auto      solve_with = [&](const CellField &convection) {
      CellField sum = system.inertial_loads;
      for (std::size_t i = 0; i < forms.size() && slowest.capacities.inside > 0;
           ++i)
        sum.add(forms[i].capacities.inside / slowest.capacities.inside,
                part(convection, i),
                0,
                system.place_of(*group.fields[i]),
                group.fields[i]->n_components);
      return matrices.solve(sum, loads, guess);
    };
    return internal::Convection(slowest).solve(solve_with,
                                               step.time_step.size,
                                               group.extract(step.get_values()),
                                               &velocity);
  }

  CellField
  TransportSystem::Linearization::finish(CellField solution) const
  {
    for (std::size_t i = 0; i < forms.size(); ++i)
      {
        if (equations[i].has_lagged_coefficient())
          require_open_boundary(equations[i].coefficients,
                                forms[i],
                                {part(solution, i), fields});
        if (may_ignore_conditions(forms[i]))
          system.registry.warn_once(
            "diffusion",
            "the Diffusion coefficient is 0 in places, and boundary conditions have no effect there. If they are to act, add a small positive number to it.");
      }
    if (system.coupling)
      system.is_converged =
        system.coupling->update(forms[system.coupled],
                                part(solution, system.coupled),
                                unknowns);
    return solution;
  }
} // namespace marscut
