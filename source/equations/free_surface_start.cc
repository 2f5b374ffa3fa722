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

    /** The steps that find a pressure last at most this share of the run, and
     * let momentum diffuse over at most this share of a cell. */
    constexpr double instant_share = 1e-6, instant_depth = 1e-2;

    /** A @p field's values on another @p level with the same cells. */
    CellField
    on_level(const CellField &field, std::shared_ptr<const TimeLevel> level)
    {
      CellField copy(std::move(level), field.n_components());
      std::copy(field.block(0),
                field.block(field.get_level().n_cells()),
                copy.block(0));
      return copy;
    }
  } // namespace

  double
  FreeSurface::diffusion_time(const CellField &state, const double share) const
  {
    const TimeLevel &level = state.get_level();
    const BySide     mu    = form_at(state).viscosities();
    double           time  = HUGE_VAL;
    for (const Side side : level.get_sides())
      if (inertia[side] > 0)
        time = std::min(time,
                        std::pow(share * level.least_cell_size(), 2) *
                          inertia[side] / mu[side]);
    return time;
  }

  CellField
  FreeSurface::apply_impulse(const ActiveSpace &space,
                             const CellField   &state,
                             CellField          value) const
  {
    System system(*this,
                  space,
                  1 / diffusion_time(state, impulse_depth),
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
  FreeSurface::find_pressure(const ActiveSpace &space,
                             const CellField   &state,
                             const CellField   &velocity) const
  {
    const auto after_step = [&](const double size) {
      const auto level =
        std::make_shared<const TimeLevel>(space.get_level(),
                                          space.get_level().get_time() + size);
      const CellField u = on_level(velocity, level);
      System          system(*this,
                    ActiveSpace(space.get_mesh(), level),
                    1 / size,
                    on_level(state, level));
      assemble_loads(BySide(-system.rate) * u, u, system);
      Loads::add_convection(-1, u, inertia * u, system.loads.inertial);
      system.form.add_motion_of_solids(system.mass_factor,
                                       u,
                                       size,
                                       system.loads.applied);
      assemble_matrix(system);
      return on_level(solve(system).extract(Stokes::pressure, 1),
                      space.get_shared_level());
    };

    // What the velocity misses of its constraints takes an impulse, whose
    // pressure is inverse to the step. Two steps cancel that.
    const double size =
      std::min(diffusion_time(state, instant_depth),
               instant_share * get_problem().settings.time_stepping.end_time);
    CellField pressure = BySide(2) * after_step(size);
    pressure.add(-1, after_step(size / 2));
    return pressure;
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
    solution.add(1,
                 exact_pressure ?
                   Projection::interpolate(space,
                                           exact_pressure,
                                           {stokes.ghost_penalty,
                                            get_problem().solver_settings}) :
                   find_pressure(space, state, value),
                 0,
                 get_problem().fields["pressure"].first_component,
                 1);
    return solution;
  }
} // namespace marscut
