#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/equations/free_surface.h>
#include <marscut/forms/free_modes.h>
#include <marscut/forms/loads.h>
#include <marscut/geometry/proximity.h>
#include <marscut/postprocess/norms.h>

// The time loop. The parameters are read in free_surface_parameters.cc.

namespace marscut
{
  struct FreeSurface::System
  {
    System(const FreeSurface &equation,
           const ActiveSpace &scalar_space,
           const double       mass_factor)
      : space(scalar_space.get_mesh(),
              scalar_space.get_shared_level(),
              {scalar_space.get_degree(),
               scalar_space.get_degree(),
               scalar_space.get_degree() - 1})
      , mass_factor(mass_factor)
      , free_modes(space.get_shared_level(),
                   equation.stokes,
                   equation.density > 0)
      , matrix(space.get_layout(), equation.get_problem().solver_settings)
      , loads(space.get_shared_level(), 3)
    {}

    const ActiveSpace space;
    const double      mass_factor;
    const FreeModes   free_modes;
    LinearSystem      matrix;
    CellField         loads;
  };

  void
  FreeSurface::run()
  {
    while (!is_at_end())
      {
        const TimeStep step = propose_step();

        // The explicit part: where the fluid goes.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));
        require_same_topology(space.get_level());

        // The implicit part, on the new domain.
        System  system(*this, space, density * step.a[0] / step.size);
        History history;
        run_together(
          space.get_level().get_communicator(),
          [&] { assemble_matrix(system); },
          [&] {
            history = get_history().carry(*flow_map, space);
            assemble_loads(history.known_derivative(step), system);
          });
        observe(system.matrix);
        CellField solution = solve(system);

        if (accept_step(step, space, std::move(history), std::move(solution)))
          output_results();
      }
  }

  void
  FreeSurface::assemble_matrix(System &system) const
  {
    stokes.assemble(system.space, system.mass_factor, system.matrix);
    system.free_modes.pin(system.space, system.matrix);
    system.matrix.factorize();
  }

  void
  FreeSurface::assemble_loads(const CellField &known_acceleration,
                              System          &system) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    const TimeLevel        &level        = system.space.get_level();
    CellField               acceleration = known_acceleration;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int c = 0; c < 2; ++c)
        for (unsigned int node = 0; node < level.get_basis().size(); ++node)
          acceleration.block(cell, c)[node] -= gravity[c];

    Loads::add_mass(-density, acceleration, system.loads);
    Loads::add_source(get_problem().source, system.loads);
    stokes.add_boundary_loads(system.mass_factor, system.loads);
    system.free_modes.balance(system.loads);
    stokes.add_surface_tension(system.loads);
  }

  CellField
  FreeSurface::solve(const System &system) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    CellField               solution = system.space.to_field(
      system.matrix.solve(system.space.to_columns(system.loads)));
    if (system.free_modes.empty())
      return solution;

    // What the equations leave open is zero, or as in the exact solution.
    CellField reference(solution.get_shared_level(), 3);
    CellField pressure(solution.get_shared_level(), 1);
    Loads::add_source(get_problem().exact_solution, reference);
    Loads::add_source(exact_pressure, pressure);
    reference.add(1, pressure, 0, 2, 1);
    system.free_modes.constrain(solution, reference);
    return solution;
  }

  CellField
  FreeSurface::complete_start(const ActiveSpace &space, CellField value) const
  {
    if (density == 0 && !get_problem().settings.time_stepping.exact_start)
      {
        System system(*this, space, 0);
        assemble_matrix(system);
        assemble_loads(value, system);
        return solve(system);
      }

    CellField solution(space.get_shared_level(), 3);
    solution.add(1, value);
    if (exact_pressure)
      solution.add(1,
                   Projection::interpolate(space,
                                           exact_pressure,
                                           {stokes.ghost_penalty,
                                            get_problem().solver_settings}),
                   0,
                   2,
                   1);
    return solution;
  }

  // A continuous velocity never lets two stretches of boundary meet, so the run
  // would go on with a film or a thread that the mesh cannot see.
  void
  FreeSurface::require_same_topology(const TimeLevel &level) const
  {
    const PhaseTimer::Scope scope("tracking");
    const Boundary         &boundary = level.get_boundary();
    const double            h        = level.cell_size();
    const std::string       limit =
      ", and bodies cannot merge or split. End the run sooner, or follow it further with a smaller Mesh/Cell size.";

    for (unsigned int loop = 0; loop < boundary.n_loops(); ++loop)
      if (const double area = boundary.loop(loop).area();
          area < 0 &&
          -area <
            std::min(dealii::numbers::PI * h * h / 16,
                     -0.9 * get_problem().initial_boundary.loop(loop).area()))
        throw RunError(
          "The pore of Boundary " + std::to_string(loop + 1) + " closes at " +
          to_text(boundary.loop(loop).bounding_box().center()) + limit);
    if (const auto gap = find_gap(boundary, h / 10, Side::outside))
      throw RunError("Two surfaces touch at " + to_text(gap->place) + limit);
    if (const auto neck = find_gap(boundary, h / 10, Side::inside))
      throw RunError("A neck pinches off at " + to_text(neck->place) + limit);
  }

  std::vector<std::vector<double>>
  FreeSurface::boundary_fluxes(const CellField &solution,
                               const bool /*is_solved*/) const
  {
    return stokes.forces(solution);
  }

  void
  FreeSurface::add_statistics(const CellField &solution,
                              Statistics      &statistics) const
  {
    const Boundary &boundary    = solution.get_level().get_boundary();
    double          free_length = 0;
    for (unsigned int loop = 0; loop < boundary.n_loops(); ++loop)
      if (stokes.conditions[loop].type == BoundaryCondition::Type::neumann)
        free_length += boundary.loop(loop).length();

    statistics.emplace_back("Surface energy", surface_tension * free_length);
    statistics.emplace_back("Area drift",
                            boundary.area() /
                                get_problem().initial_boundary.area() -
                              1);
    if (exact_pressure)
      statistics.emplace_back(
        "Pressure error",
        Norms::errors(solution.extract(2, 1), exact_pressure, false).l2);
  }
} // namespace marscut
