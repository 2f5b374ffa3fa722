#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/equations/free_surface.h>
#include <marscut/forms/free_modes.h>
#include <marscut/forms/loads.h>

// The time loop. The parameters are read in free_surface_parameters.cc, and
// free_surface_measures.cc has the statistics and the checks of the surface.

namespace marscut
{
  struct FreeSurface::System
  {
    System(const FreeSurface &equation,
           const ActiveSpace &scalar_space,
           const double       rate)
      : space(scalar_space.get_mesh(),
              scalar_space.get_shared_level(),
              equation.get_problem().fields.degrees({"velocity", "pressure"}))
      , mass_factor(equation.mass_factors(rate))
      , matrix(space.get_layout(), equation.get_problem().solver_settings)
    {
      loads.inertial =
        CellField(space.get_shared_level(), Stokes::n_components);
      loads.applied = loads.internal = loads.reference = loads.inertial;
    }

    const ActiveSpace              space;
    const BySide                   mass_factor;
    std::optional<FreeModes>       free_modes;
    std::optional<ImplicitSurface> surface;
    LinearSystem                   matrix;
    FreeModes::Loads               loads;
    Budget                         budget;
    TermMatrices                   terms;
  };

  void
  FreeSurface::run()
  {
    while (!is_at_end())
      {
        const TimeStep step = propose_step();

        // The explicit part, or the prediction: where the fluid goes.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));
        require_same_topology(space.get_level());

        // The implicit part, on the new domain.
        System system(*this, space, step.a[0] / step.size);
        if (step.is_implicit)
          make_surface_implicit(step, system);
        History    history;
        const auto assemble_data = [&] {
          history = carry_history(*flow_map, space);
          assemble_loads(history.known_derivative(step),
                         has_terms() ? history.extrapolation(step) :
                                       CellField(),
                         system);
        };

        // Only added terms make the matrix wait for the history.
        if (has_terms())
          {
            assemble_data();
            assemble_matrix(system);
          }
        else
          run_together(
            space.get_level().get_communicator(),
            [&] { assemble_matrix(system); },
            assemble_data);
        observe(system.matrix);
        CellField solution = solve(system);

        if (accept_step(step,
                        space,
                        std::move(history),
                        std::move(solution),
                        system.budget))
          output_results();
      }
  }

  void
  FreeSurface::force_jump(const FormulaArguments &at, double *force) const
  {
    // A source need not be finite at time zero, where no step uses it.
    constexpr double earliest = 1e-9;
    FormulaArguments later    = at;
    later.t =
      std::max(at.t, earliest * get_problem().settings.time_stepping.end_time);
    std::vector<double> source(2 * at.n_points);
    for (const Side side : get_problem().sides)
      {
        later.inside = side == Side::inside;
        if (get_problem().source)
          get_problem().source.evaluate(later, source.data());
        for (std::size_t i = 0; i < source.size(); ++i)
          force[i] += (later.inside ? 1 : -1) *
                      (source[i] + density[side] * gravity[i / at.n_points]);
      }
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
    return stokes.surface_velocities(solution);
  }

  void
  FreeSurface::make_surface_implicit(const TimeStep &step, System &system) const
  {
    system.loads.surface = &system.surface.emplace(
      system.space.get_shared_level(),
      stokes,
      [this](const FormulaArguments &at, double *force) {
        force_jump(at, force);
      },
      step.size / step.a[0]);
    system.loads.predicted = system.surface->loads(
      MarkerField(system.space.get_level().get_boundary(),
                  get_moved_markers().predicted_velocity(step)));
  }

  void
  FreeSurface::assemble_matrix(System &system) const
  {
    stokes.assemble(system.space, system.mass_factor, system.matrix);
    if (system.surface)
      system.surface->assemble(system.space, system.matrix);
    system.terms.add_to(system.matrix);

    // A term's matrix may hold the rigid motions, so they are left to it.
    if (system.terms.empty())
      system.free_modes.emplace(system.space, stokes, system.mass_factor);
    else
      system.free_modes.emplace(system.space.get_shared_level(), stokes, true);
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
    CellField               force = known_acceleration;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int c = 0; c < 2; ++c)
        for (double *value = force.block(cell, c);
             value != force.block(cell, c + 1);
             ++value)
          *value = density[level.side(cell)] * gravity[c] -
                   inertia[level.side(cell)] * *value;
    Loads::add_mass(1, force, loads.inertial);
    Loads::add_source(get_problem().source, loads.applied);

    // Momentum is watched where nothing but these forces can change it.
    if (has_inertia() && !has_terms() &&
        level.get_coordinates() == Coordinates::planar &&
        std::all_of(stokes.conditions.begin(),
                    stokes.conditions.end(),
                    [](const BoundaryCondition &condition) {
                      return condition.type ==
                               BoundaryCondition::Type::neumann &&
                             !condition.value;
                    }))
      {
        system.budget = {Loads::totals(loads.applied), inertia.inside};
        for (unsigned int c = 0; c < 2; ++c)
          system.budget.sources[c] +=
            density.inside * gravity[c] * level.get_boundary().area();
      }
    stokes.add_boundary_loads(system.mass_factor, loads.applied);
    system.terms = assemble_terms(system.space,
                                  extrapolation,
                                  get_problem().solver,
                                  loads.applied);
    stokes.add_surface_tension(loads.internal);
  }

  CellField
  FreeSurface::solve(System &system) const
  {
    // The null space is fixed at zero, or as in the exact solution.
    if (!system.free_modes->empty())
      {
        CellField pressure(system.space.get_shared_level(), 1);
        Loads::add_source(get_problem().exact_solution, system.loads.reference);
        Loads::add_source(exact_pressure, pressure);
        system.loads.reference.add(1, pressure, 0, Stokes::pressure, 1);
      }
    return system.free_modes->solve(system.space,
                                    system.matrix,
                                    std::move(system.loads));
  }

  CellField
  FreeSurface::complete_start(const ActiveSpace &space, CellField value) const
  {
    if (!has_inertia() && !get_problem().settings.time_stepping.exact_start)
      {
        System system(*this, space, 0);
        assemble_loads(value, value, system);
        assemble_matrix(system);
        return solve(system);
      }

    CellField solution(space.get_shared_level(),
                       get_problem().fields.n_components());
    solution.add(1, value);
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
