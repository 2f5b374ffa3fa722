#include <marscut/forms/boundary_condition.h>
#include <marscut/space/active_space.h>

namespace marscut
{
  namespace
  {
    bool
    are_alike(const BatchFunction &a, const BatchFunction &b)
    {
      if (a.get_formula() == nullptr || b.get_formula() == nullptr)
        return !a && !b;
      const std::vector<Expression> &first = a.get_formula()->get_expressions();
      const std::vector<Expression> &second =
        b.get_formula()->get_expressions();
      return std::equal(first.begin(),
                        first.end(),
                        second.begin(),
                        second.end(),
                        [](const Expression &x, const Expression &y) {
                          return x.get_checksum() == y.get_checksum();
                        });
    }
  } // namespace

  bool
  BoundaryCondition::is_like(const BoundaryCondition &other) const
  {
    return type == other.type &&
           are_alike(value_function, other.value_function) &&
           are_alike(robin_coefficient, other.robin_coefficient);
  }

  std::vector<Expression>
  BoundaryCondition::get_field_formulas() const
  {
    std::vector<Expression> found;
    for (const BatchFunction *function : {&value_function, &robin_coefficient})
      for (const Expression &f : function->get_expressions())
        if (!f.get_field_variables().empty())
          found.push_back(f);
    return found;
  }

  void
  BoundaryCondition::set_value(const BatchFunction &function)
  {
    value_function = function;
    value          = [function](const FormulaArguments &at, double *values) {
      function.evaluate(at, values);
    };
  }

  void
  BoundaryCondition::use_inner_normal()
  {
    value = [data = value](FormulaArguments at, double *values) {
      const std::size_t   n    = at.n_points;
      const double        sign = at.inside ? 1 : -1;
      std::vector<double> normals(2 * n);
      for (std::size_t q = 0; q < n; ++q)
        {
          normals[q]     = sign * at.nx[q];
          normals[n + q] = sign * at.ny[q];
        }
      at.nx = normals.data();
      at.ny = normals.data() + n;
      data(at, values);
    };
  }

  void
  BoundaryCondition::derive_value(const BatchFunction &solution)
  {
    if (type == Type::dirichlet)
      return set_value(solution);

    value = [solution,
             coefficient = type == Type::robin ?
                             robin_coefficient :
                             BatchFunction()](const FormulaArguments &at,
                                              double                 *values) {
      const std::size_t   n = at.n_points;
      std::vector<double> gradients(2 * n * solution.n_components());
      std::vector<double> alpha(n * std::max(coefficient.n_components(), 1U));
      solution.evaluate(at, values, gradients.data());
      if (coefficient)
        coefficient.evaluate(at, alpha.data());
      for (std::size_t c = 0; c < solution.n_components(); ++c)
        for (std::size_t q = 0; q < n; ++q)
          values[c * n + q] =
            alpha[alpha.size() > n ? c * n + q : q] * values[c * n + q] +
            gradients[2 * c * n + q] * at.nx[q] +
            gradients[(2 * c + 1) * n + q] * at.ny[q];
    };
  }

  BoundaryValues::BoundaryValues(const BoundaryConditions &conditions,
                                 const unsigned int        n_components,
                                 const TimeLevel          &level,
                                 const unsigned int        cell,
                                 const bool                with_values)
    : BoundaryValues(conditions,
                     n_components,
                     level,
                     cell,
                     level.surface_rule(cell),
                     with_values)
  {}

  BoundaryValues::BoundaryValues(const BoundaryConditions       &conditions,
                                 const unsigned int              n_components,
                                 const TimeLevel                &level,
                                 const unsigned int              cell,
                                 const NonMatching::SurfaceRule &rule,
                                 const bool                      with_values,
                                 const std::optional<double>     time)
    : rule(rule)
    , dirichlet_weights(rule.size())
    , g(std::size_t(n_components) * rule.size())
    , alpha(g.size())
  {
    static thread_local PointCloud          points;
    static thread_local std::vector<double> values;
    const FormulaArguments all = level.place(cell, rule, points);
    values.resize(g.size());

    for (std::size_t first = 0, n = 0; first < rule.size(); first += n)
      {
        for (n = 1; first + n < rule.size() &&
                    rule.boundary_id[first + n] == rule.boundary_id[first];)
          ++n;
        const BoundaryCondition &condition =
          conditions.at(rule.boundary_id[first]);
        std::vector<double> extras(condition.extras ? 2 * n : 0);
        for (std::size_t q = 0; q < n && condition.extras; ++q)
          {
            const std::array<double, 2> own =
              condition.extras(rule.site[first + q]);
            extras[q]     = own[0];
            extras[n + q] = own[1];
          }
        const FormulaArguments at{n,
                                  all.x + first,
                                  all.y + first,
                                  time.value_or(all.t),
                                  &rule.nx[first],
                                  &rule.ny[first],
                                  all.inside,
                                  condition.extras ? extras.data() : nullptr,
                                  condition.fields.get(),
                                  cell,
                                  all.sites + first};
        const auto             store = [&](std::vector<double> &target,
                               const bool           by_component) {
          for (std::size_t c = 0; c < n_components; ++c)
            std::copy_n(&values[by_component ? c * n : 0],
                        n,
                        &target[c * rule.size() + first]);
        };

        if (with_values && condition.value)
          {
            condition.value(at, values.data());
            store(g, true);
          }
        if (condition.type == BoundaryCondition::Type::robin)
          {
            has_robin = true;
            condition.robin_coefficient.evaluate(at, values.data());
            store(alpha, condition.robin_coefficient.n_components() > 1);
          }
        if (condition.type == BoundaryCondition::Type::dirichlet)
          {
            has_dirichlet = true;
            std::copy_n(&rule.weights[first], n, &dirichlet_weights[first]);
          }
      }
  }

  double
  nitsche_penalty(const TimeLevel   &level,
                  const unsigned int cell,
                  const double       ghost_penalty)
  {
    const double k = level.get_basis().get_degree();
    // A sliver's inverse estimate rests on its own thickness, until the least
    // penalty takes over.
    constexpr double own_constant = 50;
    double           fill =
      level.get_parts(level.side(cell)).area_fraction(level.part(cell));
    if (level.get_sides().size() == 2 &&
        level.surface_rule(cell).n_points_off_walls() > 0)
      fill = std::min(fill, 1 - fill);
    const double least =
      ghost_penalty * ActiveSpace::Need{0}.share(ghost_penalty);
    return 4 *
           (std::max(1 / ghost_penalty,
                     1 / std::max(least, fill / own_constant)) +
            k * k) /
           level.cell_size(cell);
  }
} // namespace marscut
