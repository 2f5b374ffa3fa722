#include <marscut/forms/loads.h>

#include "convection.h"
#include "free_surface_system.h"

// The state from which the time loop of FreeSurface starts.

namespace marscut
{
  namespace
  {
    /** A start is impulsive if it misses the prescribed velocities by this
     * share of its speed. */
    constexpr double least_mismatch = 1e-3;

    /** During an impulse, momentum diffuses over this share of a cell. */
    constexpr double impulse_depth = 1e-6;

    /** Each leaves about a hundredth of the mismatch. */
    constexpr unsigned int n_impulses = 4;
  } // namespace

  CellField
  FreeSurface::apply_impulse(const ActiveSpace &space,
                             const CellField   &state,
                             CellField          value) const
  {
    const BySide mu          = form_at(state).viscosities();
    double       diffusivity = 0;
    for (const Side side : space.get_level().get_sides())
      if (inertia[side] > 0)
        diffusivity = std::max(diffusivity, mu[side] / inertia[side]);
    System system(*this,
                  space,
                  diffusivity /
                    std::pow(impulse_depth * space.get_level().cell_size(), 2),
                  state);
    system.form.add_boundary_loads(system.mass_factor, system.loads.applied);
    assemble_matrix(system);
    for (unsigned int i = 0; i < n_impulses; ++i)
      {
        CellField momentum(space.get_shared_level(), 2);
        Loads::add_mass(1, system.mass_factor * value, momentum);
        value = solve(system, momentum).extract(0, 2);
      }
    return value;
  }

  CellField
  FreeSurface::complete_start(const ActiveSpace &space, CellField value) const
  {
    const unsigned int n     = get_problem().n_components;
    const CellField    state = value.extract(n, value.n_components() - n);
    value                    = value.extract(0, n);
    if (!has_inertia() && !get_problem().settings.time_stepping.exact_start)
      {
        System system(*this, space, 0, state);
        assemble_loads(value, value, system);
        assemble_matrix(system);
        return solve(system);
      }

    // No step resolves the jump of an impulsive start. Eulerian steps would
    // see even that of the interpolation.
    if (space.get_level().get_time() == 0 &&
        !get_problem().settings.time_stepping.exact_start &&
        form_at(state).mean_mismatch(value) >
          (may_be_eulerian ? 0 : least_mismatch) *
            internal::greatest_speed(value))
      value = apply_impulse(space, state, std::move(value));

    CellField solution(space.get_shared_level(),
                       get_problem().fields.n_components());
    solution.add(1, value);
    solution.add(1, state, 0, Stokes::n_components, state.n_components());
    if (exact_pressure)
      solution.add(1,
                   Projection::interpolate(space,
                                           exact_pressure,
                                           {stokes.ghost_penalty,
                                            get_problem().solver_settings}),
                   0,
                   get_problem().fields["pressure"].first_component,
                   1);
    return solution;
  }
} // namespace marscut
