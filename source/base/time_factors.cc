#include <marscut/base/time_factors.h>

#include <algorithm>
#include <set>

#include "expression_node.h"

namespace marscut
{
  namespace
  {
    /** A derivative that is only rounding noise has endless sign changes. */
    constexpr std::size_t most_turns = 64;

    /** A smaller change of a factor, relative to its size, is not a jump. */
    constexpr double least_jump = 1e-6;

    bool
    is_of_time_alone(const Expression &f)
    {
      return f.depends_on(Variable::t) &&
             internal::depends_on_time_at_most(f.get_node());
    }

    /** A piecewise constant that changes where @p f jumps or turns. */
    Expression
    indicator_of(const Expression &f)
    {
      using internal::Operation;
      const Operation operation = f.get_node().operation;
      if (operation == Operation::less || operation == Operation::floor)
        return f;
      return internal::combine(Operation::less, {f.derivative(Variable::t), 0});
    }

    std::vector<double>
    values_at(const Formula &formula, const double time)
    {
      const double nowhere = 0;
      return formula.evaluate_where_defined({1, &nowhere, &nowhere, time});
    }
  } // namespace

  TimeFactors::TimeFactors(const std::vector<Expression> &expressions)
  {
    std::set<std::uint64_t> known;
    const auto add = [&](const Expression &f, std::vector<Expression> &list) {
      if (!f.is_constant() && known.insert(f.get_checksum()).second)
        list.push_back(f);
    };
    for (const Expression &f : expressions)
      if (is_of_time_alone(f))
        add(f, factors);
    for (const Expression *f : internal::in_order_of_evaluation(expressions))
      for (const Expression &operand : f->get_node().operands)
        if (is_of_time_alone(operand) && !is_of_time_alone(*f))
          add(operand, factors);

    known.clear();
    std::vector<Expression> signs;
    for (const Expression *f : internal::in_order_of_evaluation(factors))
      add(indicator_of(*f), signs);
    if (!signs.empty())
      {
        values.emplace(factors);
        indicators.emplace(std::move(signs));
      }
  }

  TimeFactors::Events
  TimeFactors::find_events(const std::vector<double> &times,
                           const double               resolution) const
  {
    Events events;
    if (!indicators)
      return events;

    // Bisect wherever an indicator changes. Each midpoint is compared too,
    // which reveals the events of enclosing expressions.
    for (std::size_t i = 0; i + 1 < times.size(); ++i)
      {
        double              left  = times[i];
        std::vector<double> state = values_at(*indicators, left);
        std::vector<double> ends  = {times[i + 1]};
        for (std::size_t n_turns = 0; !ends.empty() && n_turns < most_turns;)
          {
            const double        right = ends.back();
            std::vector<double> next  = values_at(*indicators, right);
            if (next != state && right - left > resolution)
              {
                ends.push_back((left + right) / 2);
                continue;
              }
            if (next != state)
              {
                const auto before = values_at(*values, left);
                const auto after  = values_at(*values, right);
                const auto first  = values_at(*values, times[i]);
                const auto last   = values_at(*values, times[i + 1]);
                for (std::size_t f = 0; f < before.size(); ++f)
                  if (std::abs(after[f] - before[f]) >
                      least_jump * std::max({std::abs(after[f] - first[f]),
                                             std::abs(before[f] - first[f]),
                                             std::abs(after[f] - last[f]),
                                             least_jump * std::abs(after[f])}))
                    {
                      events.jump = left;
                      return events;
                    }
                events.turns.push_back(left);
                ++n_turns;
              }
            left  = right;
            state = std::move(next);
            ends.pop_back();
          }
      }
    return events;
  }
} // namespace marscut
