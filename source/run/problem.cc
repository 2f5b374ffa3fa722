#include <marscut/run/problem.h>

namespace marscut
{
  bool
  Problem::must_derive_source(Parameters &parameters) const
  {
    const BatchFunction &velocity = flow ? flow : exact_solution;
    if (source || !exact_solution ||
        exact_solution.n_components() != n_components ||
        (velocity.n_components() != 2 && (flow || n_components != 1)))
      return false;
    if (exact_solution.get_formula() != nullptr &&
        velocity.get_formula() != nullptr)
      return true;
    parameters.add_mistake(
      "Source",
      "it can be derived only from formulas, but the exact solution or the flow is a C++ function. Give the source too.");
    return false;
  }

  bool
  Problem::is_outlet(const unsigned int wall,
                     const Point       &point,
                     const double       time) const
  {
    // In cells over the whole run. Less is the rounding of a flow along a wall.
    constexpr double least_travel = 1e-6;

    const BoundaryCondition &condition = conditions.at(wall_id(wall));
    if (settings.walls[wall].is_axis || (!flow && fields.velocity() == nullptr))
      return false;
    if (!flow && condition.type != ConditionKind::dirichlet)
      return condition.type != ConditionKind::slip;

    Point normal;
    normal[wall / 2]  = wall % 2 == 0 ? -1 : 1;
    Point at_wall     = point;
    at_wall[wall / 2] = settings.tracking.box.position(wall);
    const FormulaArguments at{
      1, &at_wall[0], &at_wall[1], time, &normal[0], &normal[1]};
    std::vector<double> velocity(std::max(2U, n_components));
    if (flow)
      flow.evaluate(at, velocity.data());
    else if (condition.value)
      condition.value(at, velocity.data());
    return normal * Point(velocity[0], velocity[1]) *
             settings.time_stepping.end_time >
           least_travel * settings.mesh.cell_size;
  }

  Expression
  Problem::material_derivative(const unsigned int component) const
  {
    return material_derivative(
      exact_solution.get_formula()->get_expressions()[component]);
  }

  Expression
  Problem::material_derivative(const Expression &u) const
  {
    if (!flow && n_components == 1)
      return u.derivative(Variable::t);
    const auto &w =
      (flow ? flow : exact_solution).get_formula()->get_expressions();
    return u.derivative(Variable::t) + w[0] * u.derivative(Variable::x) +
           w[1] * u.derivative(Variable::y);
  }

  void
  Problem::derive_boundary_values()
  {
    for (auto &[id, condition] : conditions)
      if (!condition.value && exact_solution.n_components() == n_components)
        condition.derive_value(exact_solution);
  }

  void
  Problem::set_derived_source(std::vector<Expression> expressions)
  {
    source_is_derived = true;
    source            = {std::make_shared<Formula>(std::move(expressions)),
                         "The Source derived from the Exact solution"};
  }



  Branches
  Problem::volume_branches() const
  {
    return Branches({source, scalar ? scalar->source : BatchFunction()});
  }

  Branches
  Problem::surface_branches() const
  {
    std::vector<BatchFunction> data = {exact_solution};
    const auto                 add  = [&](const BoundaryConditions &list) {
      for (const auto &[id, condition] : list)
        data.insert(data.end(),
                    {condition.value_function, condition.robin_coefficient});
    };
    add(conditions);
    if (scalar)
      add(scalar->conditions);
    return Branches(data);
  }

  std::string
  Problem::subsection_of(const BoundaryId id) const
  {
    return boundary_name(
      is_wall(id) ? id :
                    std::min<BoundaryId>(id, settings.boundaries.size() - 1));
  }

  Expression
  Problem::divergence(const std::vector<Expression> &vector) const
  {
    const Expression planar =
      vector[0].derivative(Variable::x) + vector[1].derivative(Variable::y);
    return settings.mesh.coordinates == Coordinates::planar ?
             planar :
             planar + vector[0] / Variable::x;
  }

  Expression
  Problem::diffusion_term(const Expression &nu,
                          const Expression &u,
                          const bool        is_radial) const
  {
    const Expression r = Variable::x;
    const Expression about_axis =
      settings.mesh.coordinates == Coordinates::planar ?
        0. :
        (u.derivative(Variable::x) - (is_radial ? u / r : 0.)) / r;
    return nu * (laplacian(u) + about_axis) +
           nu.derivative(Variable::x) * u.derivative(Variable::x) +
           nu.derivative(Variable::y) * u.derivative(Variable::y);
  }

  Expression
  Problem::exact_laplacian(const unsigned int component) const
  {
    return diffusion_term(
      1,
      exact_solution.get_formula()->get_expressions()[component],
      !flow && n_components > 1 && component == 0);
  }

  Expression
  laplacian(const Expression &u)
  {
    return u.derivative(Variable::x).derivative(Variable::x) +
           u.derivative(Variable::y).derivative(Variable::y);
  }
} // namespace marscut
