#include <marscut/base/exceptions.h>
#include <marscut/equations/free_surface.h>
#include <marscut/input/limits.h>
#include <marscut/space/integrals.h>

namespace marscut
{
  namespace
  {
    /**
     * The prescribed velocity, if markers can follow it directly. That keeps a
     * rod exactly rigid, where the solution meets the condition only weakly.
     */
    BatchFunction
    velocity_of(const BoundaryCondition &condition)
    {
      if (condition.type != BoundaryCondition::Type::dirichlet)
        return {};
      if (!condition.value)
        return {std::make_shared<Formula>("0; 0"), "Rest"};
      if (const Formula *formula = condition.value_function.get_formula())
        for (const Expression &component : formula->get_expressions())
          if (component.depends_on(Variable::nx) ||
              component.depends_on(Variable::ny))
            return {};
      return condition.value_function;
    }
  } // namespace

  FreeSurface::FreeSurface()
    : Simulation(
        {"marscut-free-surface",
         "Solves incompressible Navier-Stokes or Stokes flow in bodies with a free surface and surface tension.",
         false})
  {}

  void
  FreeSurface::set_exact_pressure(SharedFunction function)
  {
    own_exact_pressure = std::move(function);
  }

  void
  FreeSurface::declare_parameters(Parameters &parameters)
  {
    Simulation::declare_parameters(parameters);
    parameters.declare_real(
      "Fluid/Density",
      "1",
      "The density rho. At 0 the flow is Stokes flow, which takes no Initial value and no Gravity.",
      Bounds::non_negative());
    parameters.declare_real("Fluid/Viscosity",
                            "1",
                            "The dynamic viscosity mu.",
                            Bounds::positive());
    parameters.declare_real(
      "Fluid/Surface tension",
      "0",
      "The tension sigma of every neumann boundary. The time step is shortened to keep it stable.",
      Bounds::non_negative());
    parameters.declare_reals("Fluid/Gravity", "0, 0", "The acceleration g.");
    parameters.declare_text(
      "Exact solution/Pressure",
      "",
      "The exact pressure, a formula like the velocity. If it is empty, data are derived as if it were 0.");
  }

  void
  FreeSurface::parse_parameters(Parameters &parameters, Problem &problem)
  {
    density         = parameters.get_real("Fluid/Density");
    surface_tension = parameters.get_real("Fluid/Surface tension");
    gravity         = parameters.get_point("Fluid/Gravity");
    exact_pressure  = {own_exact_pressure ?
                         own_exact_pressure :
                         parameters.get_function("Exact solution", "Pressure"),
                      "Exact solution/Pressure"};
    stokes = {parameters.get_real("Fluid/Viscosity"),
              {},
              std::vector<double>(problem.conditions.size()),
              problem.settings.finite_element.ghost_penalty};

    if (problem.settings.finite_element.degree < 2)
      parameters.add_mistake(
        "Finite element/Degree",
        "it must be at least 2, because the pressure has one degree less.");
    if (problem.solver == SolverMethod::cholmod)
      parameters.add_mistake(
        "Solver/Method",
        "cholmod cannot solve the indefinite system of a fluid. Choose auto.");
    if (density == 0 && problem.initial_value)
      parameters.add_mistake(
        "Initial value/Function expression",
        "Stokes flow (Density = 0) has no initial value: the velocity follows from the shape.");
    if (density == 0 && gravity.norm() > 0)
      parameters.add_mistake(
        "Fluid/Gravity",
        "it has no effect at Density = 0. Give a body force as the Source.");
    if (exact_pressure.n_components() > 1 ||
        (exact_pressure && !problem.exact_solution &&
         !parameters.is_at_fault("Exact solution")))
      {
        parameters.add_mistake(
          "Exact solution/Pressure",
          "it needs one component, and the exact velocity as the Function expression.");
        exact_pressure = {};
      }
    for (unsigned int loop = 0; loop < problem.conditions.size(); ++loop)
      {
        if (problem.conditions[loop].type == BoundaryCondition::Type::robin)
          parameters.add_mistake(
            "Boundary " +
              std::to_string(std::min<std::size_t>(
                loop + 1, problem.settings.boundaries.size())) +
              "/Condition",
            "a fluid's boundary is neumann (free) or dirichlet (prescribed velocity).");
        if (problem.conditions[loop].type == BoundaryCondition::Type::neumann)
          stokes.surface_tensions[loop] = surface_tension;
      }

    derive_data(parameters, problem);
    stokes.conditions = problem.conditions;
    for (unsigned int loop = 0; loop < problem.conditions.size(); ++loop)
      if (const BatchFunction velocity = velocity_of(problem.conditions[loop]))
        problem.loop_velocities[loop] = velocity;
    problem.output_fields     = {{"velocity", 0, 2, true},
                                 {"pressure", 2, 1, false}};
    problem.fluxes_are_forces = true;
    limit_time_step(parameters, problem);
  }

  void
  FreeSurface::derive_data(Parameters &parameters, Problem &problem)
  {
    const double mu = stokes.viscosity;
    if (problem.must_derive_source(parameters))
      {
        if (exact_pressure && exact_pressure.get_formula() == nullptr)
          return parameters.add_mistake(
            "Source",
            "it can be derived only from formulas, but the exact pressure is a C++ function. Give the source too.");
        const std::vector<Expression> &u =
          problem.exact_solution.get_formula()->get_expressions();
        const Expression p =
          exact_pressure ? exact_pressure.get_formula()->get_expressions()[0] :
                           Expression();
        std::vector<Expression> force;
        for (unsigned int c = 0; c < 2; ++c)
          force.push_back(density *
                            (problem.material_derivative(c) - gravity[c]) -
                          mu * laplacian(u[c]) +
                          p.derivative(c == 0 ? Variable::x : Variable::y));
        problem.set_derived_source(std::move(force));
      }
    if (problem.exact_solution.n_components() != 2)
      return;

    const auto traction = [u = problem.exact_solution,
                           p = exact_pressure,
                           mu](const FormulaArguments &at, double *values) {
      const std::size_t   n = at.n_points;
      std::vector<double> gradients(4 * n);
      std::vector<double> pressure(n);
      u.evaluate(at, values, gradients.data());
      if (p)
        p.evaluate(at, pressure.data());
      for (std::size_t q = 0; q < n; ++q)
        {
          const double shear = mu * (gradients[n + q] + gradients[2 * n + q]);
          values[q] =
            (2 * mu * gradients[q] - pressure[q]) * at.nx[q] + shear * at.ny[q];
          values[n + q] =
            (2 * mu * gradients[3 * n + q] - pressure[q]) * at.ny[q] +
            shear * at.nx[q];
        }
    };
    for (unsigned int loop = 0; loop < problem.conditions.size(); ++loop)
      if (BoundaryCondition &condition = problem.conditions[loop];
          condition.type == BoundaryCondition::Type::neumann &&
          !condition.value)
        {
          // The extra traction is S n + sigma kappa n, whose second part
          // cancels the tension.
          condition.value               = traction;
          stokes.surface_tensions[loop] = 0;
        }
    problem.derive_boundary_values();
  }

  void
  FreeSurface::limit_time_step(Parameters &parameters, Problem &problem) const
  {
    if (std::count(stokes.surface_tensions.begin(),
                   stokes.surface_tensions.end(),
                   0.) == std::ptrdiff_t(stokes.surface_tensions.size()))
      return;

    Settings    &settings = problem.settings;
    const double h        = settings.mesh.cell_size;
    const double k        = settings.finite_element.degree;

    // Explicit SBDF is stable for decay rates up to these multiples of 1 / tau.
    // The constants after them are measured, with markers far finer than a
    // cell.
    constexpr double decay_limits[] = {2, 4. / 3, 20. / 21, 32. / 45};
    const double     viscous        = 0.2 *
                           decay_limits[settings.time_stepping.order - 1] *
                           stokes.viscosity * h / surface_tension;
    const double inertial = std::min(0.1, 0.67 / std::pow(k, 1.5)) *
                            std::sqrt(density * h * h * h / surface_tension);
    double limit = std::max(inertial, viscous);
    if (settings.study.time_only)
      limit = std::ldexp(limit, -static_cast<int>(problem.refinement));
    if (settings.time_stepping.time_step <= limit)
      return;

    problem.notes.push_back(
      "The time step is shortened from " +
      to_text(settings.time_stepping.time_step) + " to " + to_text(limit) +
      ", the capillary limit up to which surface tension is stable.");
    if (limit * Limits::steps > settings.time_stepping.end_time)
      settings.time_stepping.time_step = limit;
    else
      parameters.add_mistake("Fluid/Surface tension",
                             "it limits the time step to " + to_text(limit) +
                               ", which would take more than " +
                               std::to_string(Limits::steps) +
                               " steps to the End time.");
  }

  void
  FreeSurface::check_input(Parameters &parameters, const TimeLevel &level) const
  {
    for (const BatchFunction *velocity :
         {&get_problem().exact_solution, &get_problem().initial_value})
      {
        if (velocity->get_formula() == nullptr)
          continue;
        const std::vector<double> sizes =
          integrate(level,
                    &TimeLevel::compressed_rule,
                    2,
                    [&](const unsigned int cell, double *values) {
                      PointCloud             points;
                      const FormulaArguments at =
                        level.place(cell, level.compressed_rule(cell), points);
                      const std::size_t   n = at.n_points;
                      std::vector<double> gradients(4 * n);
                      velocity->evaluate(at, values, gradients.data());
                      for (std::size_t q = 0; q < n; ++q)
                        {
                          values[q] =
                            std::abs(gradients[q] + gradients[3 * n + q]);
                          values[n + q] = std::abs(gradients[q]) +
                                          std::abs(gradients[n + q]) +
                                          std::abs(gradients[2 * n + q]) +
                                          std::abs(gradients[3 * n + q]);
                        }
                    });
        if (sizes[0] > 1e-6 * sizes[1])
          parameters.add_mistake(
            velocity->get_name() + "/Function expression",
            "the fluid is incompressible, but the divergence of this velocity has a mean size of " +
              to_text(sizes[0] / level.get_boundary().area()) + ".");
      }
  }
} // namespace marscut
