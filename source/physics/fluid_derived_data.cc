#include <marscut/physics/fluid.h>

// The source and the boundary data that make an exact solution one.

namespace marscut
{
  namespace
  {
    /** An exact solution, and the viscosity that it has. */
    struct ExactFlow
    {
      /** The viscosity on the side of @p at. */
      std::vector<double>
      viscosities(const FormulaArguments &at) const
      {
        std::vector<double> mu(at.n_points);
        viscosity.evaluate(at, mu.data());
        return mu;
      }

      /** The traction S(u, p) n on that side. */
      std::vector<double>
      traction(const FormulaArguments &at) const
      {
        const std::size_t         n  = at.n_points;
        const std::vector<double> mu = viscosities(at);
        std::vector<double>       values(2 * n);
        std::vector<double>       gradients(4 * n);
        std::vector<double>       p(n);
        velocity.evaluate(at, values.data(), gradients.data());
        if (pressure)
          pressure.evaluate(at, p.data());
        for (std::size_t q = 0; q < n; ++q)
          {
            const double shear =
              mu[q] * (gradients[n + q] + gradients[2 * n + q]);
            values[q] =
              (2 * mu[q] * gradients[q] - p[q]) * at.nx[q] + shear * at.ny[q];
            values[n + q] =
              (2 * mu[q] * gradients[3 * n + q] - p[q]) * at.ny[q] +
              shear * at.nx[q];
          }
        return values;
      }

      BatchFunction velocity, pressure, viscosity;
    };

    /** The extra traction on a free surface: the jump of the exact one. */
    BoundaryCondition::Data
    derive_surface_data(const ExactFlow &flow, const bool has_outside)
    {
      return [=](FormulaArguments at, double *values) {
        const std::vector<double> inner = flow.traction(at);
        at.inside                       = false;
        const std::vector<double> outer =
          has_outside ? flow.traction(at) : std::vector<double>(inner.size());
        std::transform(
          inner.begin(), inner.end(), outer.begin(), values, std::minus<>());
      };
    }

    /** On a wall, the exact velocity where it is @p held, and else the
     * traction. */
    BoundaryCondition::Data
    derive_wall_data(const ExactFlow           &flow,
                     const double               slip_length,
                     const std::array<bool, 2> &held)
    {
      return [=](const FormulaArguments &at, double *values) {
        const std::vector<double> mu       = flow.viscosities(at);
        const std::vector<double> traction = flow.traction(at);
        flow.velocity.evaluate(at, values);
        for (std::size_t i = 0; i < traction.size(); ++i)
          if (!held[i / at.n_points])
            values[i] =
              traction[i] + mu[i % at.n_points] / slip_length * values[i];
      };
    }
  } // namespace

  Expression
  Fluid::exact_viscosity(Parameters &parameters) const
  {
    return get_registry().exact_form(parameters, viscosity.get_expression());
  }

  std::vector<Expression>
  Fluid::derive_source(Parameters &parameters, const Field & /*field*/) const
  {
    const Problem   &problem = get_problem();
    const Expression mu      = exact_viscosity(parameters);
    const auto       by_side = [&](const BySide &value) {
      return problem.sides.size() > 1 ?
                     if_else(Variable::inside, value.inside, value.outside) :
                     Expression(value.inside);
    };
    const std::vector<Expression> &u =
      problem.exact_solution.get_formula()->get_expressions();
    const Expression p = problem.data(pressure).exact_solution ?
                           problem.exact_expressions(parameters, pressure)[0] :
                           0;

    // Since div u = 0, div(2 mu D(u)) is div(mu grad u) + (grad u)^T grad mu.
    std::vector<Expression> force;
    for (unsigned int c = 0; c < 2; ++c)
      {
        const Variable along = c == 0 ? Variable::x : Variable::y;
        force.push_back(by_side(inertia) * problem.material_derivative(c) -
                        by_side(density) * gravity[c] -
                        problem.diffusion_term(mu, u[c], c == 0) -
                        u[0].derivative(along) * mu.derivative(Variable::x) -
                        u[1].derivative(along) * mu.derivative(Variable::y) +
                        p.derivative(along));
      }
    return force;
  }

  void
  Fluid::derive_data(Parameters &parameters, Problem &problem)
  {
    problem.may_dilate = problem.data(pressure).has_added_terms;
    stokes.conditions  = problem.conditions;
    if (problem.exact_solution.n_components() != 2)
      return;

    const ExactFlow flow{problem.exact_solution,
                         problem.data(pressure).exact_solution,
                         {std::make_shared<Formula>(std::vector<Expression>{
                            exact_viscosity(parameters)}),
                          "The Viscosity"}};

    for (auto &[id, condition] : problem.conditions)
      {
        if (condition.value || condition.type == ConditionKind::dirichlet)
          continue;
        if (!is_wall(id))
          {
            // The extra traction is [S] n less that of the tension, which it
            // cancels.
            condition.value =
              derive_surface_data(flow, problem.sides.size() > 1);
            stokes.surface_tensions[id] = 0;
            continue;
          }
        const std::size_t   normal = wall_of(id) / 2;
        std::array<bool, 2> held{};
        held[normal]     = condition.type == ConditionKind::slip;
        held[1 - normal] = condition.type == ConditionKind::open;
        condition.value  = derive_wall_data(flow, condition.slip_length, held);
      }
    problem.derive_boundary_values();
    stokes.conditions = problem.conditions;
  }
} // namespace marscut
