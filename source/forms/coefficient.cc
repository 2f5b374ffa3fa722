#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/forms/coefficient.h>
#include <marscut/space/integrals.h>

namespace marscut
{
  namespace
  {
    /** Below this share of the greatest value, a negative one is a rounded
     * zero. */
    constexpr double rounded_zero = 1e-10;

    unsigned int
    index_of(const Side side)
    {
      return side == Side::inside ? 0 : 1;
    }
  } // namespace

  Coefficient::Coefficient(const Law &inside,
                           const Law &outside,
                           const bool may_vanish)
    : expressions{{inside.expression, outside.expression}}
    , may_vanish(may_vanish)
  {
    for (const unsigned int s : {0, 1})
      if (!expressions[s].is_constant())
        formulas[s] = {std::make_shared<Formula>(
                         std::vector<Expression>{expressions[s]}),
                       (s == 0 ? inside : outside).name};
  }

  BySide
  Coefficient::constants() const
  {
    return {formulas[0] ? 1 : expressions[0].get_constant(),
            formulas[1] ? 1 : expressions[1].get_constant()};
  }

  bool
  Coefficient::varies() const
  {
    return formulas[0] || formulas[1];
  }

  Expression
  Coefficient::get_expression(const std::vector<Expression> &state) const
  {
    Expression value =
      if_else(Variable::inside, expressions[0], expressions[1]);
    for (unsigned int c = 0;
         c < std::min<std::size_t>(state.size(), max_extra_variables);
         ++c)
      value = value.substitute(extra_variable(c), state[c]);
    return value;
  }



  Variation::Variation(const Coefficient                     &coefficient,
                       const FormulaState                    &field,
                       const std::function<bool(BoundaryId)> &is_chosen)
  {
    if (!coefficient.varies())
      return;
    formulas = coefficient.formulas;
    state    = std::make_shared<FormulaState>(field);

    const TimeLevel &level  = field.get_level();
    const auto       sample = [&](const unsigned int cell, PointCloud &points) {
      const BatchFunction &formula = formulas[index_of(level.side(cell))];
      const NonMatching::SurfaceRule &surface = level.surface_rule(cell);
      NonMatching::VolumeRule         rule =
        is_chosen ? NonMatching::VolumeRule() : level.volume_rule(cell);
      std::vector<BoundarySite> sites;
      for (unsigned int q = 0; q < surface.size(); ++q)
        if (!is_chosen || is_chosen(surface.boundary_id[q]))
          {
            rule.x.push_back(surface.x[q]);
            rule.y.push_back(surface.y[q]);
            sites.push_back(surface.site[q]);
          }
      std::vector<double> u, found(formula ? rule.x.size() : 0);
      if (found.empty())
        return found;
      FormulaArguments at = field.place(cell, rule, points, u);
      at.sites            = is_chosen ? sites.data() : nullptr;
      formula.evaluate(at, found.data());
      return found;
    };

    // For each side, the greatest of the values' negatives, and of the values.
    const auto widen = [&](const unsigned int cell, double *bounds) {
      PointCloud points;
      double    *own = bounds + 2UL * index_of(level.side(cell));
      for (const double value : sample(cell, points))
        {
          own[0] = std::max(own[0], -value);
          own[1] = std::max(own[1], value);
        }
    };
    const auto bounds = reduce_over_cells(level, MPI_MAX, 4, widen);

    for (const Side side : level.get_sides())
      {
        const double least    = -bounds[2UL * index_of(side)];
        const double greatest = bounds[2UL * index_of(side) + 1];
        if (least > greatest)
          continue;

        if (coefficient.may_vanish ? least < -rounded_zero * greatest :
                                     least <= 0)
          parallel_for(
            level.get_communicator(),
            level.n_cells(),
            [&](const std::size_t cell) {
              PointCloud                points;
              const std::vector<double> found = sample(cell, points);
              const auto at = std::find(found.begin(), found.end(), least);
              if (level.side(cell) == side && at != found.end())
                throw RunError(
                  formulas[index_of(side)].get_name() + " is " +
                  (least < 0 ? "negative, " + to_text(least) + "," : "zero") +
                  " at " + to_text(points[at - found.begin()]) +
                  " for t = " + to_text(level.get_time()) +
                  ". Change its formula so that it stays positive, as max() can.");
            });
        (side == Side::inside ? least_values.inside : least_values.outside) =
          std::max(least, 0.);
        (side == Side::inside ? greatest_values.inside :
                                greatest_values.outside) = greatest;
      }
  }

  Variation::operator bool() const
  {
    return state != nullptr;
  }

  const BySide &
  Variation::least() const
  {
    return least_values;
  }

  const BySide &
  Variation::greatest() const
  {
    return greatest_values;
  }

  template <typename Rule>
  std::vector<double>
  Variation::values(const unsigned int cell, const Rule &rule) const
  {
    std::vector<double> found(rule.x.size(), 1.);
    if (!state || found.empty())
      return found;
    const Side side = state->get_level().side(cell);
    if (const Formula *formula = formulas[index_of(side)].get_formula())
      {
        static thread_local PointCloud          points;
        static thread_local std::vector<double> u;
        formula->evaluate(state->place(cell, rule, points, u), found.data());
        // fmin() and fmax() also replace a NaN by a bound.
        for (double &value : found)
          value = std::fmax(least_values[side],
                            std::fmin(value, greatest_values[side]));
      }
    return found;
  }

  template std::vector<double>
  Variation::values(const unsigned int, const NonMatching::VolumeRule &) const;
  template std::vector<double>
  Variation::values(const unsigned int, const NonMatching::SurfaceRule &) const;

  double
  Variation::value(const ActiveSpace::Face &face) const
  {
    return state ? values(face.cell,
                          NonMatching::VolumeRule{{face.middle()[0]},
                                                  {face.middle()[1]},
                                                  {}})[0] :
                   1;
  }

  double
  Variation::value(const ContactPoint &point) const
  {
    if (!formulas[0])
      return 1;
    const TimeLevel &level = state->get_level();
    double           found = least_values.inside;
    if (const unsigned int cell = level.locate(point.position, Side::inside);
        cell != TimeLevel::no_cell)
      {
        const auto unit =
          level.get_grid().to_unit(level.get_cells()[cell], point.position);
        NonMatching::SurfaceRule rule;
        rule.x    = {unit[0]};
        rule.y    = {unit[1]};
        rule.site = {point.site};
        found     = values(cell, rule)[0];
      }
    return level.get_communicator().max(found);
  }

  Moments
  Variation::moments(const TimeLevel   &level,
                     const unsigned int cell,
                     const unsigned int p) const
  {
    if (!state && p == 0)
      return level.moments(cell);

    NonMatching::VolumeRule   rule    = level.volume_rule(cell);
    const std::vector<double> factors = values(cell, rule);
    PointCloud                points;
    level.place(cell, rule, points);
    for (unsigned int q = 0; q < rule.size(); ++q)
      {
        rule.weights[q] *= factors[q];
        for (unsigned int power = 0; power < p && points.x[q] > 0; ++power)
          rule.weights[q] /= points.x[q];
      }
    return {level.get_basis().get_degree(), rule};
  }
} // namespace marscut
