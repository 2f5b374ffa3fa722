#include <marscut/run/problem.h>

namespace marscut
{
  bool
  Problem::must_derive_source(Parameters &parameters) const
  {
    const BatchFunction &velocity = flow ? flow : exact_solution;
    if (source || !exact_solution ||
        exact_solution.n_components() != n_components ||
        velocity.n_components() != 2)
      return false;
    if (exact_solution.get_formula() != nullptr &&
        velocity.get_formula() != nullptr)
      return true;
    parameters.add_mistake(
      "Source",
      "it can be derived only from formulas, but the exact solution or the flow is a C++ function. Give the source too.");
    return false;
  }

  Expression
  Problem::material_derivative(const unsigned int component) const
  {
    const Expression &u =
      exact_solution.get_formula()->get_expressions()[component];
    const auto &w =
      (flow ? flow : exact_solution).get_formula()->get_expressions();
    return u.derivative(Variable::t) + w[0] * u.derivative(Variable::x) +
           w[1] * u.derivative(Variable::y);
  }

  void
  Problem::derive_boundary_values()
  {
    for (BoundaryCondition &condition : conditions)
      if (!condition.value && exact_solution.n_components() == n_components)
        condition.derive_value(exact_solution);
  }

  void
  Problem::set_derived_source(std::vector<Expression> expressions)
  {
    source = {std::make_shared<Formula>(std::move(expressions)),
              "The Source derived from the Exact solution"};
  }

  bool
  Problem::data_are_steady() const
  {
    const auto is_free_of = [](const BatchFunction         &function,
                               const std::vector<Variable> &variables) {
      if (function.get_formula() == nullptr)
        return !function;
      for (const Expression &part : function.get_formula()->get_expressions())
        for (const Variable variable : variables)
          if (part.depends_on(variable))
            return false;
      return true;
    };
    const std::vector<Variable> all = {Variable::x, Variable::y, Variable::t};
    const auto is_steady            = [&](const BoundaryCondition &condition) {
      return (!condition.value || condition.value_function) &&
             is_free_of(condition.value_function, all) &&
             is_free_of(condition.robin_coefficient, all);
    };
    return is_free_of(flow, {Variable::t}) && is_free_of(source, all) &&
           std::all_of(conditions.begin(), conditions.end(), is_steady);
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
  Problem::exact_laplacian(const unsigned int component) const
  {
    const Expression &u =
      exact_solution.get_formula()->get_expressions()[component];
    if (settings.mesh.coordinates == Coordinates::planar)
      return laplacian(u);
    const Expression r         = Variable::x;
    const bool       is_radial = !flow && component == 0;
    return laplacian(u) +
           (u.derivative(Variable::x) - (is_radial ? u / r : 0.)) / r;
  }

  Expression
  laplacian(const Expression &u)
  {
    return u.derivative(Variable::x).derivative(Variable::x) +
           u.derivative(Variable::y).derivative(Variable::y);
  }
} // namespace marscut
