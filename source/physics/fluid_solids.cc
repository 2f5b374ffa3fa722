#include <marscut/base/exceptions.h>
#include <marscut/physics/fluid.h>

// How a Fluid reads and checks its solids.

namespace marscut
{
  namespace
  {
    /**
     * The motion of a solid with this @p condition. Its markers follow the
     * prescribed velocity if they can. That keeps a rod exactly rigid, where
     * the solution meets the condition only weakly.
     */
    BoundaryMotion
    motion_of_solid(const BoundaryCondition &condition, const Problem &problem)
    {
      if (condition.density)
        return {BoundaryMotion::Kind::solved, {}, true};
      const BatchFunction &velocity =
        condition.value ? condition.value_function : problem.exact_solution;
      if (!velocity || velocity.is_zero())
        return {BoundaryMotion::Kind::at_rest};
      if (velocity.get_formula() != nullptr &&
          (!velocity.is_free_of({Variable::nx, Variable::ny}) ||
           velocity.depends_on_state()))
        return {BoundaryMotion::Kind::solved};
      return {BoundaryMotion::Kind::given, velocity};
    }
  } // namespace

  void
  Fluid::read_solids(Parameters &parameters, Problem &problem)
  {
    for (auto &[id, condition] : problem.conditions)
      {
        const bool slips = condition.type == ConditionKind::slip;
        if (is_wall(id) ||
            !(slips || condition.type == ConditionKind::dirichlet))
          continue;

        // The exact solution does not say how such a solid moves.
        if (slips && !condition.value && problem.exact_solution)
          condition.set_value({std::make_shared<Formula>("0; 0"), "Rest"});
        if (condition.density && problem.exact_solution)
          parameters.add_mistake(
            problem.subsection_of(id) + "/Density",
            "a free solid cannot be given an Exact solution.");
        problem.motions[id] = motion_of_solid(condition, problem);
        if (slips && !condition.density &&
            problem.motions[id].kind == BoundaryMotion::Kind::solved)
          parameters.add_mistake(
            problem.subsection_of(id) + "/Value",
            "the velocity of a slip boundary is a formula in x, y and t alone.");
      }

    bool rests = problem.sides.size() == 1;

    for (const Boundary::Stretch &stretch :
         problem.initial_boundary.stretches())
      if (!is_wall(stretch.id))
        {
          rests = rests && problem.motion_of(stretch.id).kind ==
                             BoundaryMotion::Kind::at_rest;
        }

    // In a full, closed vessel incompressibility fixes the momentum.
    velocity.is_balanced = !rests;
    for (const auto &[id, condition] : problem.conditions)
      if (!is_wall(id) && rests)
        problem.motions[id] = {BoundaryMotion::Kind::at_rest};
      else if (is_wall(id) &&
               problem.settings.tracking.box.walls[wall_of(id)] &&
               condition.type != ConditionKind::dirichlet &&
               condition.type != ConditionKind::slip)
        velocity.is_balanced = true;

    const std::string choice = parameters.get_text("Fluid/Convection");
    convection               = !rests || choice == "characteristics" ?
                                 Convection::characteristics :
                               choice == "eulerian" ? Convection::eulerian :
                                                      Convection::automatic;
    if (choice == "eulerian" && !rests)
      parameters.add_mistake(
        "Fluid/Convection",
        "Eulerian steps need one fluid that only walls and solids at rest bound. Choose auto.");
  }

  void
  Fluid::check_solids(Parameters &parameters) const
  {
    const Problem  &problem       = get_problem();
    const Boundary &boundary      = problem.initial_boundary;
    const auto      is_free_solid = [&](const BoundaryId id) {
      return stokes.conditions.at(id).density.has_value();
    };


    const auto stretches = boundary.stretches();
    std::map<std::pair<unsigned int, BoundaryId>, unsigned int> counts;
    for (const Boundary::Stretch &stretch : stretches)
      {
        if (!stokes.is_solid(stretch.id))
          continue;
        const std::string  name = problem.subsection_of(stretch.id);
        const unsigned int n    = boundary.loop(stretch.loop).n_segments();
        const BoundaryId   before =
          boundary.boundary_id(stretch.loop, (stretch.begin + n - 1) % n);
        const BoundaryId after =
          boundary.boundary_id(stretch.loop, stretch.end % n);
        if (is_free_solid(stretch.id) &&
            (++counts[{stretch.loop, stretch.id}] > 1 || before != after ||
             (after != stretch.id &&
              !(is_wall(after) && problem.wall_is_mirror[wall_of(after)]))))
          parameters.add_mistake(
            name + "/Density",
            "a free solid must lie within the fluid, but for its cut by the axis or by one plane of symmetry.");
        else if (stokes.is_free(before) || stokes.is_free(after))
          {
            if (stokes.conditions.at(stretch.id).type == ConditionKind::slip &&
                problem.motion_of(stretch.id).kind !=
                  BoundaryMotion::Kind::at_rest)
              parameters.add_mistake(
                name + "/Value",
                "a surface slides only on a solid at rest. Choose dirichlet, which pins it.");
            if (problem.surfaces_carry_fields())
              parameters.add_mistake(
                name + "/Solid",
                "a surface with a Surfactant or Phase change cannot end on a solid.");
          }
      }

    if (stokes.rim && problem.reconnection.distance > 0 &&
        problem.surfaces_carry_fields())
      parameters.add_mistake(
        "Tracking/Reconnect distance",
        "a surface with a Surfactant or Phase change cannot land on a solid.");

    for (const auto &[id, condition] : stokes.conditions)
      {
        if (!condition.density)
          continue;
        const auto any_stretch = [&](const auto &test) {
          return std::any_of(stretches.begin(),
                             stretches.end(),
                             [&](const Boundary::Stretch &part) {
                               return test(part.id);
                             });
        };
        if (!any_stretch(
              [own = id](const BoundaryId other) { return other == own; }))
          parameters.add_mistake(problem.subsection_of(id) + "/Density",
                                 "a free solid must lie within the fluid.");
        for (unsigned int c =
               problem.settings.mesh.coordinates == Coordinates::planar ? 0 : 1;
             c < 2;
             ++c)
          if (!has_inertia() && !any_stretch([&](const BoundaryId other) {
                return !is_free_solid(other) && stokes.holds(other, c);
              }))
            return parameters.add_mistake(
              problem.subsection_of(id) + "/Density",
              "in Stokes flow, a wall or a dirichlet boundary must hold the fluid around a free solid.");
      }
  }
} // namespace marscut
