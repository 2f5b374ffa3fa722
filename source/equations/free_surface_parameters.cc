#include <marscut/base/exceptions.h>
#include <marscut/equations/free_surface.h>
#include <marscut/forms/free_modes.h>
#include <marscut/input/limits.h>
#include <marscut/space/integrals.h>

#include "materials.h"
#include "scalar.h"

namespace marscut
{
  namespace
  {
    /** The mesh does not see a ripple between markers that are fewer cells
     * apart. */
    constexpr double least_chord_in_cells = 0.18;

    /**
     * The ghost penalty stiffens the boundary layer of a solid, which is often
     * thinner than a cell. At 1e-3, that adds tens of percent to the force.
     */
    constexpr double ghost_penalty_at_solids = 1e-6;

    /** Whether the @p condition is that of a solid at rest. */
    bool
    is_at_rest(const BoundaryCondition &condition, const Problem &problem)
    {
      const BatchFunction &velocity =
        condition.value ? condition.value_function : problem.exact_solution;
      const Formula *formula = velocity.get_formula();
      return condition.type == ConditionKind::dirichlet &&
             (!velocity || (formula != nullptr &&
                            std::all_of(formula->get_expressions().begin(),
                                        formula->get_expressions().end(),
                                        std::mem_fn(&Expression::is_zero))));
    }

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
    parameters.declare_bool(
      "Fluid/Inertia",
      "true",
      "If false, the flow is Stokes flow that still has weight. It takes no Initial value.");
    parameters.declare_coefficient(
      "Fluid/Viscosity",
      "1",
      "The dynamic viscosity mu. Like the Source, it may use the Scalar.",
      Bounds::positive());
    parameters.declare_coefficient(
      "Fluid/Surface tension",
      "0",
      "The tension sigma of every neumann boundary. It may use the Scalar. Its gradient drives Marangoni flow.",
      Bounds::non_negative());
    parameters.declare_reals("Fluid/Gravity", "0, 0", "The acceleration g.");
    parameters.declare_choice(
      "Fluid/Convection",
      "auto",
      "auto|characteristics|eulerian",
      "Eulerian steps need a domain at rest. They are limited in length, but a steady state does not depend on them. Auto takes them while the mesh resolves the flow, and else follows the characteristics.");
    parameters.declare_real(
      "Outer fluid/Density",
      "",
      "The density of the fluid that fills the rest of the box. It may be left empty only if both densities are 1.",
      Bounds::non_negative());
    parameters.declare_coefficient(
      "Outer fluid/Viscosity",
      "",
      "Its viscosity. If this is empty, the rest of the box is a void. If not, the box needs walls all round.",
      Bounds::positive());
    parameters.declare_text(
      "Exact solution/Pressure",
      "",
      "The exact pressure, a formula like the velocity. If it is empty, data are derived as if it were 0.");
    internal::Scalar::declare(parameters,
                              {"Source/Function expression",
                               "Fluid/Viscosity",
                               "Fluid/Surface tension",
                               "Outer fluid/Viscosity"});
  }

  void
  FreeSurface::parse_parameters(Parameters &parameters, Problem &problem)
  {
    density = {parameters.get_real("Fluid/Density"), 0};
    const Coefficient::Law tension =
      internal::read_law(parameters, "Fluid/Surface tension");
    surface_tension = {tension, tension, true};
    gravity         = parameters.get_point("Fluid/Gravity");
    exact_pressure  = {own_exact_pressure ?
                         own_exact_pressure :
                         parameters.get_function("Exact solution", "Pressure"),
                      "Exact solution/Pressure"};
    parse_outer_fluid(parameters, problem);
    parse_domain_at_rest(parameters, problem);
    scalar = internal::Scalar::parse(parameters, problem);

    if (must_be_eulerian && scalar &&
        scalar->transport.form.conductivities.inside == 0)
      parameters.add_mistake(
        "Fluid/Convection",
        "no Eulerian step is stable for a Scalar that does not diffuse. Choose auto.");

    const bool has_outside = problem.sides.size() == 2;
    viscosity              = {internal::read_law(parameters, "Fluid/Viscosity"),
                              internal::read_law(parameters,
                                    has_outside ? "Outer fluid/Viscosity" :
                                                               "Fluid/Viscosity"),
                              false};

    stokes  = {viscosity.constants().inside,
               {},
               {},
               problem.settings.finite_element.ghost_penalty,
              has_outside ? viscosity.constants().outside : 0};
    inertia = parameters.get_bool("Fluid/Inertia") ? density : 0;

    if (problem.settings.finite_element.degree < 2)
      parameters.add_mistake(
        "Finite element/Degree",
        "it must be at least 2, because the pressure has one degree less.");
    if (problem.solver == SolverMethod::cholmod)
      parameters.add_mistake(
        "Solver/Method",
        "cholmod cannot solve the indefinite system of a fluid. Choose auto.");
    if (!has_inertia() && problem.initial_value)
      parameters.add_mistake(
        "Initial value/Function expression",
        "Stokes flow (Density = 0, or Inertia = false) has no initial value: the velocity follows from the shape.");
    if (problem.settings.mesh.coordinates == Coordinates::axisymmetric &&
        gravity[0] != 0)
      parameters.add_mistake("Fluid/Gravity",
                             "about an axis it must point along that axis, y.");
    if (density.inside + density.outside == 0 && gravity.norm() > 0)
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
    for (const auto &[id, condition] : problem.conditions)
      {
        if (is_wall(id))
          continue;
        if (condition.type == BoundaryCondition::Type::robin)
          parameters.add_mistake(
            problem.subsection_of(id) + "/Condition",
            "a fluid's boundary is neumann (free) or dirichlet (prescribed velocity).");
        stokes.surface_tensions[id] =
          condition.type == BoundaryCondition::Type::neumann ?
            surface_tension.constants().inside :
            0;
      }

    derive_data(parameters, problem);
    stokes.conditions = problem.conditions;
    for (const auto &[id, condition] : problem.conditions)
      if (!is_wall(id))
        if (const BatchFunction velocity = velocity_of(condition))
          problem.loop_velocities[id] = velocity;

    const unsigned int degree = problem.settings.finite_element.degree;
    problem.fields.add("velocity", 2, degree, Fields::Role::moves_domain);
    problem.fields.add("pressure", 1, degree - 1, Fields::Role::instantaneous);
    if (scalar)
      problem.fields.add(scalar->name, 1, degree, Fields::Role::carried);
    problem.fluxes_are_forces    = true;
    problem.markers_have_history = true;
    problem.fields_have_history  = has_inertia() || has_terms() || scalar;
    // A solid never merges, and tension opens only a bridge that the mesh sees.
    problem.reconnection.may_merge =
      [this, alike = problem.reconnection.may_merge](const BoundaryId a,
                                                     const BoundaryId b) {
        return stokes.is_free(a) && alike(a, b);
      };
    problem.reconnection.bridge_radius = problem.settings.mesh.cell_size / 2;

    // A second fluid, a gradient of tension and the mesh's currents under a
    // force sweep the markers together for as long as the run lasts.
    if (Tracker::AdditionalData &tracking = problem.settings.tracking;
        (has_outside || surface_tension.varies() || gravity.norm() > 0 ||
         (problem.source && !problem.source_is_derived)) &&
        !parameters.was_set("Tracking/Least fraction"))
      tracking.least_fraction =
        std::min(0.5,
                 least_chord_in_cells * problem.settings.mesh.cell_size /
                   tracking.marker_spacing);

    problem.is_incompressible = true;
    problem.may_dilate        = has_terms();
    // A viscosity that varies may be as small as it likes.
    if (!viscosity.varies() || !has_inertia())
      problem.memory_time =
        problem.initial_boundary.area() *
        std::max(inertia.inside / stokes.viscosity,
                 inertia.outside > 0 ?
                   inertia.outside / stokes.outer_viscosity :
                   0);
    problem.has_implicit_surface =
      problem.settings.time_stepping.surface !=
        SurfaceStepping::explicit_motion &&
      (!tension.expression.is_zero() || gravity.norm() > 0 || problem.source);
  }

  void
  FreeSurface::parse_outer_fluid(Parameters &parameters, Problem &problem)
  {
    const std::string entry = "Outer fluid/Density";
    if (parameters.is_empty("Outer fluid/Viscosity"))
      {
        if (internal::has_outer_value(parameters, entry))
          parameters.add_unused(
            entry,
            "Outer fluid/Viscosity",
            "without an Outer fluid/Viscosity, since the rest of the box is then a void");
        return;
      }

    // Two fluids of one density are rarely meant, unless the units make it 1.
    if (parameters.is_empty(entry) && density.inside != 1)
      parameters.add_mistake(entry,
                             "it is needed, since Fluid/Density is not 1.");
    density.outside = parameters.get_real(
      internal::outer_entry(parameters, "Fluid/Density", entry));
    problem.sides = {Side::inside, Side::outside};
    for (BoundaryId id = 0; id < problem.settings.boundaries.size(); ++id)
      if (problem.settings.boundaries[id].condition == ConditionKind::dirichlet)
        parameters.add_mistake(
          boundary_name(id) + "/Condition",
          "a solid boundary is not offered with an Outer fluid, where each boundary lies between the two fluids.");
  }

  void
  FreeSurface::parse_domain_at_rest(Parameters &parameters, Problem &problem)
  {
    bool rests      = problem.sides.size() == 1;
    bool has_solids = false;
    for (const Boundary::Stretch &stretch :
         problem.initial_boundary.stretches())
      if (!is_wall(stretch.id))
        {
          has_solids = has_solids || problem.conditions.at(stretch.id).type ==
                                       ConditionKind::dirichlet;
          rests =
            rests && is_at_rest(problem.conditions.at(stretch.id), problem);
        }
    problem.domain_is_at_rest = rests;
    const std::string choice  = parameters.get_text("Fluid/Convection");
    may_be_eulerian           = rests && choice != "characteristics";
    must_be_eulerian          = choice == "eulerian";
    if (must_be_eulerian && !rests)
      parameters.add_mistake(
        "Fluid/Convection",
        "Eulerian steps need one fluid that only walls and solids at rest bound. Choose auto.");
    if (has_solids && !parameters.was_set("Finite element/Ghost penalty"))
      {
        problem.settings.finite_element.ghost_penalty = ghost_penalty_at_solids;
        problem.remarks.push_back(
          "The fluid has a solid boundary, so the Ghost penalty is " +
          to_text(ghost_penalty_at_solids) + ".");
      }
  }

  void
  FreeSurface::check_input(Parameters &parameters, const TimeLevel &level) const
  {
    const TimeSteppingSettings &time = get_problem().settings.time_stepping;
    const CellField             no_state(
      std::shared_ptr<const TimeLevel>(std::shared_ptr<void>(), &level), 0);
    if (!scalar && time.surface == SurfaceStepping::explicit_motion)
      if (const double limit =
            surface_limits(form_at(no_state), no_state).explicit_step;
          limit * Limits::steps < time.end_time)
        parameters.add_mistake(
          "Time stepping/Surface",
          "an explicit surface limits the time step to " + to_text(limit) +
            ", which would take more than " + std::to_string(Limits::steps) +
            " steps to the End time. Choose auto, and give a Time step if this is a study.");

    // Boundaries that move are checked as the run goes on.
    constexpr unsigned int n_times = 8;
    if (level.has_walls() && get_problem().loop_velocities.empty())
      {
        const FreeModes modes(no_state.get_shared_level(), stokes, true);
        for (unsigned int i = 1; i <= n_times; ++i)
          modes.require_no_net_inflow(time.end_time * i / n_times);
      }
    check_divergence(parameters, level);
  }

  void
  FreeSurface::check_divergence(Parameters      &parameters,
                                const TimeLevel &level) const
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
                      const std::vector<double> divergence = divergence_at(
                        at, level.get_coordinates(), values, gradients.data());
                      for (std::size_t q = 0; q < n; ++q)
                        {
                          values[q]     = std::abs(divergence[q]);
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
              to_text(sizes[0] /
                      level.get_boundary().volume(level.get_coordinates())) +
              ".");
      }
  }
} // namespace marscut
