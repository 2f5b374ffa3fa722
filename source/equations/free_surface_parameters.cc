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
    parameters.declare_bool("Fluid/Inertia", "true", "If false, the flow is Stokes flow that still has weight. It takes no Initial value.");
    parameters.declare_real("Fluid/Viscosity",
                            "1",
                            "The dynamic viscosity mu.",
                            Bounds::positive());
    parameters.declare_real(
      "Fluid/Surface tension",
      "0",
      "The tension sigma of every neumann boundary.",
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
    inertia = parameters.get_bool("Fluid/Inertia") ? density : 0;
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
    if (inertia == 0 && problem.initial_value)
      parameters.add_mistake(
        "Initial value/Function expression",
        "Stokes flow (Density = 0, or Inertia = false) has no initial value: the velocity follows from the shape.");
    if (density == 0 && gravity.norm() > 0)
      parameters.add_mistake(
        "Fluid/Gravity",
        "it has no effect at Density = 0. For Stokes flow with weight, give the Density and set Inertia = false.");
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

    const unsigned int degree = problem.settings.finite_element.degree;
    problem.fields.add("velocity", 2, degree, Fields::Role::moves_domain);
    problem.fields.add("pressure", 1, degree - 1, Fields::Role::instantaneous);
    problem.fluxes_are_forces    = true;
    problem.markers_have_history = true;
    problem.is_incompressible    = true;
    problem.has_steady_data      = problem.data_are_steady();
    problem.memory_time = inertia * problem.initial_boundary.area() / stokes.viscosity;
    problem.has_implicit_surface =
      problem.settings.time_stepping.surface != SurfaceStepping::explicit_motion &&
      (surface_tension > 0 || gravity.norm() > 0 || problem.source);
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
          force.push_back(inertia * problem.material_derivative(c) - density * gravity[c] -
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
  FreeSurface::check_input(Parameters &parameters, const TimeLevel &level) const
  {
    const TimeSteppingSettings &time = get_problem().settings.time_stepping;
    if (time.surface == SurfaceStepping::explicit_motion || (time.is_free && !time.may_adapt))
      if (const double limit = surface_limits(level).explicit_step; limit * Limits::steps < time.end_time)
        parameters.add_mistake("Time stepping/Surface",
                               "an explicit surface limits the time step to " + to_text(limit) +
                                 ", which would take more than " + std::to_string(Limits::steps) +
                                 " steps to the End time. Choose auto, and give a Time step if this is a study.");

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
