#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>

#include "free_surface_system.h"
#include "scalar.h"

// The time loop. The parameters are read in free_surface_parameters.cc, missing
// data are derived in free_surface_derived_data.cc, and the first state is made
// in free_surface_start.cc. The statistics and the checks of the surface are in
// free_surface_measures.cc.

namespace marscut
{
  void
  FreeSurface::run()
  {
    // The last factorisation, while Eulerian steps can use it again.
    std::shared_ptr<const System> kept;
    while (!is_at_end())
      {
        const TimeStep step = propose_step();

        // The explicit part, or the prediction: where the fluid goes.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));
        require_same_topology(space.get_level());

        // The implicit part, on the new domain. The scalar comes first, since
        // it feels the new velocity only by extrapolation.
        const double                rate = step.a[0] / step.size;
        History                     history;
        internal::Transport::Result carried;
        carried.solution     = CellField(space.get_shared_level(), 0);
        const auto find_past = [&] {
          history = carry_history(*flow_map, space);
          return scalar->past_of(history, step, is_eulerian());
        };
        if (scalar)
          carried = scalar->transport.solve({space,
                                             rate,
                                             find_past,
                                             get_problem().solver_settings,
                                             {},
                                             {},
                                             is_eulerian() ? step.size : 0});
        if (!carried.warning.empty())
          warn_once("diffusion", carried.warning);

        if (kept && !has_same_matrix(*kept, rate))
          kept.reset();
        const auto system = std::make_shared<System>(
          *this, space, rate, std::move(carried.solution), kept);
        if (step.is_implicit)
          make_surface_implicit(step, *system);
        CellField  guess;
        const auto assemble_data = [&] {
          if (history.get_entries().empty())
            history = carry_history(*flow_map, space);
          if (has_terms() || is_eulerian())
            guess = history.extrapolation(step).extract(0, 2);

          // A steady state must not see the rounding of a kept rate.
          assemble_loads(BySide(system->rate / rate) *
                           history.known_derivative(step),
                         guess,
                         *system);
        };

        // Only added terms make the matrix wait for the history.
        if (has_terms())
          {
            assemble_data();
            assemble_matrix(*system);
          }
        else
          run_together(
            space.get_level().get_communicator(),
            [&] { assemble_matrix(*system); },
            assemble_data);
        observe(system->factorized());
        CellField solution =
          !is_eulerian() ?
            solve(*system) :
            convection(system->form)
              .solve(
                [&](const CellField &loads) { return solve(*system, loads); },
                step.size,
                std::move(guess));
        if (!kept && has_same_matrix(*system, rate))
          kept = system;

        if (accept_step(step, space, std::move(history), std::move(solution)))
          output_results();
      }
  }

  bool
  FreeSurface::has_same_matrix(const System &system, const double rate) const
  {
    // Equal steps differ by the rounding of the times.
    constexpr double rounding = 1e-10;
    return is_eulerian() && !has_terms() && !viscosity.varies() &&
           std::abs(rate - system.rate) <= rounding * rate;
  }

  CellField
  FreeSurface::state_of(const CellField &solution) const
  {
    return solution.extract(Stokes::n_components, scalar ? 1 : 0);
  }

  Stokes
  FreeSurface::form_at(const CellField &state) const
  {
    Stokes form              = stokes;
    form.viscosity_variation = {viscosity, state};
    form.tension_variation = {surface_tension, state, [&](const BoundaryId id) {
                                return stokes.is_free(id);
                              }};
    form.penalizes_mass    = !is_eulerian();
    return form;
  }

  ImplicitSurface::ForceJump
  FreeSurface::force_jump(const CellField &state) const
  {
    return [this, &state](const SurfacePatch &patch, double *force) {
      // A source need not be finite at time zero, where no step uses it.
      constexpr double    earliest = 1e-9;
      const std::size_t   n        = patch.rule.size();
      PointCloud          points;
      std::vector<double> values;
      std::vector<double> source(2 * n);
      for (const unsigned int cell : patch.cells)
        {
          FormulaArguments at = state.place(cell, patch.rule, points, values);
          at.t =
            std::max(at.t,
                     earliest * get_problem().settings.time_stepping.end_time);
          if (get_problem().source)
            get_problem().source.evaluate(at, source.data());
          for (std::size_t i = 0; i < source.size(); ++i)
            force[i] += (at.inside ? 1 : -1) *
                        (source[i] + density[state.get_level().side(cell)] *
                                       gravity[i / n]);
        }
    };
  }

  bool
  FreeSurface::has_inertia() const
  {
    return inertia.inside > 0 || inertia.outside > 0;
  }

  BySide
  FreeSurface::mass_factors(const double rate) const
  {
    return {inertia.inside * rate, inertia.outside * rate};
  }

  MarkerField::Values
  FreeSurface::marker_velocities(const CellField &solution) const
  {
    return form_at(state_of(solution)).surface_velocities(solution);
  }

  void
  FreeSurface::make_surface_implicit(const TimeStep &step, System &system) const
  {
    system.loads.surface =
      &system.surface.emplace(system.space.get_shared_level(),
                              system.form,
                              force_jump(system.state),
                              step.size / step.a[0]);
    system.loads.predicted = system.surface->loads(
      MarkerField(system.space.get_level().get_boundary(),
                  get_moved_markers().predicted_velocity(step)));
  }

  void
  FreeSurface::assemble_matrix(System &system) const
  {
    // A term's matrix may hold the rigid motions, so they are left to it.
    if (system.terms.empty())
      system.free_modes.emplace(system.space, system.form, system.mass_factor);
    else
      system.free_modes.emplace(system.space.get_shared_level(),
                                system.form,
                                true);
    if (system.earlier)
      return;
    if (!system.terms.empty() && !has_inertia())
      FreeModes(system.space.get_shared_level(), system.form, false)
        .require_held_by([&](const CellField &motion) {
          return system.terms.resistance_to(motion);
        });

    system.form.assemble(system.space, system.mass_factor, system.matrix);
    if (system.surface)
      system.surface->assemble(system.space, system.matrix);
    system.terms.add_to(system.matrix);
    system.free_modes->pin(system.space, system.matrix);
    system.matrix.factorize();
  }

  void
  FreeSurface::assemble_loads(const CellField &known_acceleration,
                              const CellField &extrapolation,
                              System          &system) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    const TimeLevel        &level = system.space.get_level();
    FreeModes::Loads       &loads = system.loads;
    CellField               force = known_acceleration.extract(0, 2);
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int c = 0; c < 2; ++c)
        for (double *value = force.block(cell, c);
             value != force.block(cell, c + 1);
             ++value)
          *value = density[level.side(cell)] * gravity[c] -
                   inertia[level.side(cell)] * *value;
    Loads::add_mass(1, force, loads.inertial);
    Loads::add_source(get_problem().source, system.state, loads.applied);

    system.form.add_boundary_loads(system.mass_factor, loads.applied);
    system.terms = assemble_terms(system.space,
                                  extrapolation,
                                  get_problem().solver,
                                  loads.applied);
    system.form.add_surface_tension(loads.internal);
  }

  CellField
  FreeSurface::solve(const System &system, const CellField &inertial) const
  {
    FreeModes::Loads loads = system.loads;
    if (inertial.n_components() > 0)
      loads.inertial.add(1, inertial);

    // The null space is fixed at zero, or as in the exact solution.
    if (!system.free_modes->empty())
      {
        CellField pressure(system.space.get_shared_level(), 1);
        Loads::add_source(get_problem().exact_solution, loads.reference);
        Loads::add_source(exact_pressure, pressure);
        loads.reference.add(1, pressure, 0, Stokes::pressure, 1);
      }
    CellField solution(system.space.get_shared_level(),
                       get_problem().fields.n_components());
    solution.add(1,
                 system.free_modes->solve(system.space,
                                          system.factorized(),
                                          std::move(loads)));
    solution.add(
      1, system.state, 0, Stokes::n_components, system.state.n_components());
    return solution;
  }
} // namespace marscut
