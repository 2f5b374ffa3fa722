#include "front_formulas.h"

namespace marscut::internal
{
  namespace
  {
    /** The expression of a scalar formula, and else zero. */
    Expression
    expression_of(const BatchFunction &function)
    {
      return function.get_formula() != nullptr ?
               function.get_formula()->get_expressions()[0] :
               Expression();
    }

    Expression
    derivative_by_angle(const Expression &f)
    {
      return Expression(Variable::nx) * f.derivative(Variable::ny) -
             Expression(Variable::ny) * f.derivative(Variable::nx);
    }

    /** The derivative by arc length. After the three extra variables come that
     * of the normal's angle, and then theirs. */
    Expression
    derivative_along(const Expression &f)
    {
      Expression sum = Expression(Variable::nx) * f.derivative(Variable::y) -
                       Expression(Variable::ny) * f.derivative(Variable::x) +
                       derivative_by_angle(f) * extra_variable(3);
      for (unsigned int i = 0; i < 3; ++i)
        sum = sum + f.derivative(extra_variable(i)) * extra_variable(4 + i);
      return sum;
    }

    bool
    uses_extras(const std::vector<Expression> &expressions)
    {
      return std::any_of(expressions.begin(),
                         expressions.end(),
                         [](const Expression &f) {
                           return f.depends_on_extras();
                         });
    }
  } // namespace

  FrontFormulas::FrontFormulas(BatchFunction      speed_law,
                               BoundaryConditions of_fronts)
    : law(std::move(speed_law))
    , conditions(std::move(of_fronts))
  {
    const Expression        s      = expression_of(law);
    std::vector<Expression> slopes = {s.derivative(kappa),
                                      s.derivative(flux),
                                      s.derivative(u)};
    feels_curvature                = s.depends_on(kappa);
    is_linear                      = !uses_extras(slopes);
    slopes.insert(slopes.end(),
                  {derivative_by_angle(s),
                   derivative_along(slopes[0]),
                   derivative_along(slopes[1])});
    law_slopes = std::make_shared<Formula>(slopes);

    for (const auto &[id, condition] : conditions)
      {
        const Expression g     = expression_of(condition.value_function);
        const Expression alpha = expression_of(condition.robin_coefficient);
        slopes                 = {g.derivative(kappa),
                                  g.derivative(speed),
                                  alpha.derivative(kappa),
                                  alpha.derivative(speed)};

        // Nitsche's method takes the value of the last iterate.
        const bool is_dirichlet = condition.type == ConditionKind::dirichlet;
        const bool is_lagged =
          is_dirichlet && !has_multiplier(id) && g.depends_on_extras();
        is_linear = is_linear && !is_lagged && !uses_extras(slopes) &&
                    !alpha.depends_on_extras();
        feels_curvature =
          feels_curvature || g.depends_on(kappa) || alpha.depends_on(kappa);
        needs_speed_unknown =
          needs_speed_unknown ||
          (is_dirichlet ?
             has_multiplier(id) && (s.depends_on(kappa) ||
                                    (s.depends_on(u) && g.depends_on(kappa))) :
             uses_extras({g, alpha}));

        slopes.push_back(derivative_by_angle(g));
        slopes.push_back(Expression(Variable::nx) * g.derivative(Variable::x) +
                         Expression(Variable::ny) * g.derivative(Variable::y));
        slopes.push_back(derivative_along(slopes[0]));
        condition_slopes[id] = std::make_shared<Formula>(slopes);
      }
  }

  bool
  FrontFormulas::has_multiplier(const BoundaryId id) const
  {
    return is_front(id) && conditions.at(id).type == ConditionKind::dirichlet &&
           !law.is_free_of({flux});
  }

  std::vector<FrontFormulas::Linearization>
  FrontFormulas::linearize(const std::vector<State>        &states,
                           const std::vector<BoundarySite> &sites,
                           const FieldVariables            &fields,
                           const std::vector<Side>         &sides,
                           const double                     time) const
  {
    std::vector<Linearization> results(states.size());
    for (std::size_t first = 0, end = 0; first < states.size(); first = end)
      {
        while (end < states.size() && states[end].id == states[first].id)
          ++end;
        linearize_run(&states[first],
                      &sites[first],
                      fields,
                      end - first,
                      sides,
                      time,
                      &results[first]);
      }
    return results;
  }

  void
  FrontFormulas::linearize_run(const State             *states,
                               const BoundarySite      *sites,
                               const FieldVariables    &fields,
                               const std::size_t        n,
                               const std::vector<Side> &sides,
                               const double             time,
                               Linearization           *results) const
  {
    // The place, the normal, its reverse, and the extra variables of a
    // condition and of the law.
    constexpr std::size_t of_condition = 6, of_law = 13, n_columns = 20;
    std::vector<double>   columns(n_columns * n);
    const auto column = [&](const std::size_t c) { return &columns[c * n]; };
    for (std::size_t q = 0; q < n; ++q)
      {
        const State &s = states[q];
        std::size_t  c = 0;
        for (const double value : {s.place[0],
                                   s.place[1],
                                   s.normal[0],
                                   s.normal[1],
                                   -s.normal[0],
                                   -s.normal[1]})
          column(c++)[q] = value;
        for (const double value : {s.curvature,
                                   s.speed,
                                   0.,
                                   s.angle_slope,
                                   s.curvature_slope,
                                   s.speed_slope,
                                   0.})
          column(c++)[q] = value;
        for (const double value : {s.curvature,
                                   0.,
                                   0.,
                                   s.angle_slope,
                                   s.curvature_slope,
                                   s.flux_slope,
                                   s.value_slope})
          column(c++)[q] = value;
      }
    double *const fluxes = column(of_law + 1);
    double *const values = column(of_law + 2);

    const BoundaryCondition &condition = conditions.at(states[0].id);
    const bool is_dirichlet = condition.type == ConditionKind::dirichlet;
    std::vector<double> flux_by_value(n);
    for (const Side side : sides)
      {
        const bool          inside = side == Side::inside;
        FormulaArguments    at{n,
                            column(0),
                            column(1),
                            time,
                            column(inside ? 2 : 4),
                            column(inside ? 3 : 5),
                            inside,
                            column(of_condition),
                            &fields,
                            0,
                            sites};
        std::vector<double> g(n);
        std::vector<double> alpha(n);
        if (condition.value)
          condition.value(at, g.data());
        if (condition.type == ConditionKind::robin)
          condition.robin_coefficient.evaluate(at, alpha.data());
        if (is_dirichlet)
          std::tie(at.nx, at.ny) = std::pair(column(2), column(3));
        const std::vector<double> slopes =
          condition_slopes.at(states[0].id)->evaluate_where_defined(at);

        for (std::size_t q = 0; q < n; ++q)
          {
            // The mean value of the sides, or the flux nu (alpha u - g).
            const State   &state  = states[q];
            Linearization &own    = results[q];
            const double   nu     = state.conductivities[side];
            const double   weight = is_dirichlet ? 1. / sides.size() : -nu;
            (inside ? own.data.inside : own.data.outside) = g[q];
            own.given_by_curvature +=
              weight * (slopes[q] - slopes[2 * n + q] * state.value);
            own.given_by_speed +=
              weight * (slopes[n + q] - slopes[3 * n + q] * state.value);
            own.given_by_angle += weight * slopes[4 * n + q];
            own.given_along_normal += weight * slopes[5 * n + q];
            own.given_by_curvature_slope += weight * slopes[6 * n + q];
            values[q] += is_dirichlet ? weight * g[q] : state.value;
            fluxes[q] += is_dirichlet ? state.fluxes[side] :
                                        nu * (alpha[q] * state.value - g[q]);
            flux_by_value[q] = nu * alpha[q];
          }
      }

    const FormulaArguments at{n,
                              column(0),
                              column(1),
                              time,
                              column(2),
                              column(3),
                              true,
                              column(of_law),
                              &fields,
                              0,
                              sites};
    std::vector<double>    speeds(n);
    law.evaluate(at, speeds.data());
    const std::vector<double> slopes = law_slopes->evaluate_where_defined(at);
    for (std::size_t q = 0; q < n; ++q)
      {
        Linearization &own      = results[q];
        const double   by_flux  = slopes[n + q];
        const double   by_value = slopes[2 * n + q];
        const double   by_given = is_dirichlet ? by_value : by_flux;
        const double   scale    = 1 / (1 - by_given * own.given_by_speed);
        own.residual            = scale * (speeds[q] - states[q].speed);
        own.by_flux             = is_dirichlet ? scale * by_flux : 0;
        own.by_value =
          is_dirichlet ? 0 : scale * (by_value + by_flux * flux_by_value[q]);
        own.by_curvature =
          scale * (slopes[q] + by_given * own.given_by_curvature);
        own.by_curvature_slope =
          scale * (slopes[4 * n + q] + by_given * own.given_by_curvature_slope);
        own.by_flux_slope = is_dirichlet ? scale * slopes[5 * n + q] : 0;
        own.by_angle =
          scale * (slopes[3 * n + q] + by_given * own.given_by_angle);
      }
  }
} // namespace marscut::internal
