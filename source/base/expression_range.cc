#include <marscut/base/expression_range.h>

#include <algorithm>
#include <map>

#include "expression_node.h"

namespace marscut::internal
{
  namespace
  {
    using Range = std::pair<double, double>;

    constexpr Range unbounded = {-HUGE_VAL, HUGE_VAL};

    Range
    hull_of(const Range &a, const Range &b)
    {
      return {std::min(a.first, b.first), std::max(a.second, b.second)};
    }

    bool
    holds_zero(const Range &a)
    {
      return a.first <= 0 && a.second >= 0;
    }

    /** Whether @p a holds @p phase plus a whole multiple of @p period. */
    bool
    holds_phase(const Range &a, const double phase, const double period)
    {
      return std::ceil((a.first - phase) / period) <=
             (a.second - phase) / period;
    }

    /** The range of an @p operation that is monotone in each operand. */
    Range
    monotone_range(const Operation operation, const Range &a, const Range &b)
    {
      Range range = {HUGE_VAL, -HUGE_VAL};
      for (const double left : {a.first, a.second})
        for (const double right : {b.first, b.second})
          {
            const double value = compute(operation, left, right);
            if (std::isnan(value))
              return unbounded;
            range = hull_of(range, {value, value});
          }
      return range;
    }

    Range
    range_of(const Operation operation,
             const Range    &a,
             const Range    &b,
             const Range    &c)
    {
      constexpr double half_turn = dealii::numbers::PI;
      const auto       within    = [&](const double lower, const double upper) {
        return monotone_range(operation,
                              {std::clamp(a.first, lower, upper),
                               std::clamp(a.second, lower, upper)},
                              b);
      };
      switch (operation)
        {
          case Operation::select:
            return !holds_zero(a) ? b : a == Range(0, 0) ? c : hull_of(b, c);
          case Operation::equal:
            return a.second < b.first || b.second < a.first ? Range(0, 0) :
                   a.first == a.second && a == b            ? Range(1, 1) :
                                                              Range(0, 1);
          case Operation::divide:
            return holds_zero(b) ? unbounded : monotone_range(operation, a, b);
          case Operation::atan2:
            return holds_zero(a) && b.first <= 0 ?
                     Range(-half_turn, half_turn) :
                     monotone_range(operation, a, b);
          case Operation::power:
            if (b.first != b.second || b.first != std::round(b.first))
              return within(0, HUGE_VAL);
            if (b.first < 0 && holds_zero(a))
              return unbounded;
            [[fallthrough]];
          case Operation::abs:
          case Operation::cosh:
            return holds_zero(a) ?
                     hull_of(within(-HUGE_VAL, 0), within(0, HUGE_VAL)) :
                     monotone_range(operation, a, b);
          case Operation::sqrt:
          case Operation::log:
            return within(0, HUGE_VAL);
          case Operation::asin:
          case Operation::acos:
            return within(-1, 1);
          case Operation::tan:
            return holds_phase(a, half_turn / 2, half_turn) ?
                     unbounded :
                     monotone_range(operation, a, b);
          case Operation::sin:
          case Operation::cos:
            {
              const double peak =
                operation == Operation::sin ? half_turn / 2 : 0;
              const Range ends = monotone_range(operation, a, b);
              return {holds_phase(a, peak + half_turn, 2 * half_turn) ?
                        -1 :
                        ends.first,
                      holds_phase(a, peak, 2 * half_turn) ? 1 : ends.second};
            }
          default:
            return monotone_range(operation, a, b);
        }
    }

    /** Each node of a graph, and the steps that give its operands. */
    using Steps =
      std::vector<std::pair<Expression, std::array<std::size_t, 3>>>;

    Steps
    list_steps(const Expression &expression)
    {
      Steps                                         steps;
      std::map<const ExpressionNode *, std::size_t> numbers;
      const std::vector<Expression>                 roots = {expression};
      for (const Expression *part : in_order_of_evaluation(roots))
        {
          const ExpressionNode &node = part->get_node();
          numbers[&node]             = steps.size();
          steps.push_back({*part, {}});
          for (std::size_t i = 0; i < node.operands.size(); ++i)
            steps.back().second[i] = numbers.at(&node.operands[i].get_node());
        }
      return steps;
    }

    std::vector<Range>
    find_ranges(const Steps &steps, const dealii::BoundingBox<2> &box)
    {
      std::vector<Range> ranges(steps.size());
      for (std::size_t s = 0; s < steps.size(); ++s)
        {
          const ExpressionNode &node = steps[s].first.get_node();
          const auto [a, b, c]       = steps[s].second;
          const std::array<std::size_t, 3> &compared = steps[a].second;
          if (node.operation == Operation::constant)
            ranges[s] = {node.value, node.value};
          else if (node.operation == Operation::select &&
                   steps[a].first.get_node().operation == Operation::less &&
                   std::minmax(b, c) == std::minmax(compared[0], compared[1]))
            {
              // The lesser or the greater of two has closer bounds than either.
              const auto choose =
                [is_least = b == compared[0]](const double x, const double y) {
                  return is_least ? std::min(x, y) : std::max(x, y);
                };
              ranges[s] = {choose(ranges[b].first, ranges[c].first),
                           choose(ranges[b].second, ranges[c].second)};
            }
          else if (node.operation != Operation::variable)
            ranges[s] =
              range_of(node.operation, ranges[a], ranges[b], ranges[c]);
          else if (const auto d = static_cast<unsigned int>(node.value); d < 2)
            ranges[s] = {box.lower_bound(d), box.upper_bound(d)};
        }
      return ranges;
    }

    /** An expression without the branches that it does not take in a @p box. */
    Expression
    prune(const Steps &steps, const dealii::BoundingBox<2> &box)
    {
      const std::vector<Range> ranges = find_ranges(steps, box);
      std::vector<Expression>  parts;
      for (const auto &[part, places] : steps)
        {
          const ExpressionNode   &node = part.get_node();
          std::vector<Expression> operands;
          for (std::size_t i = 0; i < node.operands.size(); ++i)
            operands.push_back(parts[places[i]]);
          const Range &condition = ranges[places[0]];
          if (node.operation == Operation::select &&
              (!holds_zero(condition) || condition == Range(0, 0)))
            parts.push_back(operands[holds_zero(condition) ? 2 : 1]);
          else
            parts.push_back(
              operands.empty() ? part : combine(node.operation, operands));
        }
      return parts.back();
    }
  } // namespace



  std::function<Range(const dealii::BoundingBox<2> &)>
  make_range_function(const Expression &expression)
  {
    return [steps = list_steps(expression)](const dealii::BoundingBox<2> &box) {
      return find_ranges(steps, box).back();
    };
  }



  LocalizedExpression::LocalizedExpression(const Expression &expression,
                                           const dealii::BoundingBox<2> &extent)
    : extent(extent)
    , formula(std::vector<Expression>{expression})
    , bounds(make_range_function(expression))
  {
    // Quartering costs about as much as so many values.
    constexpr long uses_per_split = 1000, least_branches = 4;
    const Steps    steps     = list_steps(expression);
    const auto     is_branch = [](const auto &step) {
      return step.first.get_node().operation == Operation::select;
    };
    uses_left =
      std::count_if(steps.begin(), steps.end(), is_branch) >= least_branches ?
        uses_per_split :
        -1;
  }

  LocalizedExpression &
  LocalizedExpression::find(const dealii::BoundingBox<2> &box)
  {
    if (uses_left > 0 && --uses_left == 0)
      {
        const Steps steps = list_steps(formula.get_expressions()[0]);
        for (unsigned int i = 0; i < 4; ++i)
          quarters.push_back(
            std::make_unique<LocalizedExpression>(prune(steps, extent.child(i)),
                                                  extent.child(i)));
      }
    for (const auto &quarter : quarters)
      if (quarter->extent.point_inside(box.get_boundary_points().first, 0) &&
          quarter->extent.point_inside(box.get_boundary_points().second, 0))
        return quarter->find(box);
    return *this;
  }

  double
  LocalizedExpression::value(const dealii::Point<2> &point)
  {
    return find(dealii::BoundingBox<2>(std::pair(point, point)))
      .formula.value(point);
  }

  Range
  LocalizedExpression::range(const dealii::BoundingBox<2> &box)
  {
    return find(box).bounds(box);
  }
} // namespace marscut::internal
