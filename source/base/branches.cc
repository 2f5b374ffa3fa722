#include <marscut/base/branches.h>

#include <algorithm>
#include <set>

#include "expression_node.h"

namespace marscut
{
  namespace
  {
    /** Whether @p node takes the lesser or the greater of two values. */
    bool
    is_extremum(const internal::ExpressionNode &node)
    {
      if (node.operation != internal::Operation::select)
        return false;
      const internal::ExpressionNode &condition = node.operands[0].get_node();
      return condition.operation == internal::Operation::less &&
             std::is_permutation(condition.operands.begin(),
                                 condition.operands.end(),
                                 node.operands.begin() + 1,
                                 [](const Expression &a, const Expression &b) {
                                   return a.get_checksum() == b.get_checksum();
                                 });
    }

    /** A function that changes its sign where the operation of @p f jumps. */
    Expression
    switch_of(const Expression &f)
    {
      using internal::Operation;
      const std::vector<Expression> &operands = f.get_node().operands;
      switch (f.get_node().operation)
        {
          case Operation::less:
            return operands[0] - operands[1];
          case Operation::floor:
            return internal::combine(Operation::sin,
                                     {dealii::numbers::PI * operands[0]});
          case Operation::atan2:
            return operands[0];
          default:
            return 0;
        }
    }

    /** Whether @p f is known at a point, and is not piecewise constant. */
    bool
    varies_in_space(const Expression &f)
    {
      const std::array<Variable, 4> variables{
        {Variable::x, Variable::y, Variable::nx, Variable::ny}};
      return !f.depends_on_state() &&
             std::any_of(variables.begin(),
                         variables.end(),
                         [&](const Variable variable) {
                           return f.depends_on(variable) &&
                                  !f.derivative(variable).is_zero();
                         });
    }
  } // namespace

  Branches::Branches(const std::vector<BatchFunction> &functions)
  {
    // Both sides of a boundary must get the same rule.
    std::vector<Expression> roots;
    for (const BatchFunction &function : functions)
      if (const Formula *formula = function.get_formula())
        for (const Expression &f : formula->get_expressions())
          for (const double inside : {0., 1.})
            roots.push_back(f.substitute(Variable::inside, inside));

    std::vector<Expression> found;
    std::set<std::uint64_t> known;
    const auto              add = [&](const Expression &f) {
      if (!f.is_constant() && known.insert(f.get_checksum()).second)
        found.push_back(f);
    };
    const auto add_switch_of = [&](const Expression &f) {
      if (const Expression candidate = switch_of(f); varies_in_space(candidate))
        add(candidate);
    };
    std::for_each(roots.begin(), roots.end(), add_switch_of);
    for (const Expression *f : internal::in_order_of_evaluation(roots))
      std::for_each(f->get_node().operands.begin() +
                      (is_extremum(f->get_node()) ? 1 : 0),
                    f->get_node().operands.end(),
                    add_switch_of);
    if (found.empty())
      return;

    switches = std::make_shared<Formula>(found);
    for (const Expression &f : switches->get_expressions())
      for (const Variable variable : {Variable::x, Variable::y})
        add(f.derivative(variable));
    switches_and_slopes = std::make_shared<Formula>(std::move(found));
  }

  bool
  Branches::depend_on_time() const
  {
    return !empty() && std::any_of(switches->get_expressions().begin(),
                                   switches->get_expressions().end(),
                                   [](const Expression &f) {
                                     return f.depends_on(Variable::t);
                                   });
  }

  bool
  Branches::may_cross(const FormulaArguments &samples) const
  {
    if (empty())
      return false;
    const std::vector<double> values =
      switches->evaluate_where_defined(samples);
    for (auto first = values.begin(); first != values.end();
         first += samples.n_points)
      {
        // Between the samples, a function passes their range by less than half.
        const auto [least, greatest] =
          std::minmax_element(first, first + samples.n_points);
        const double margin = (*greatest - *least) / 2;
        if (*least<margin && * greatest> - margin)
          return true;
      }
    return false;
  }

  std::vector<Branches::Label>
  Branches::labels(const FormulaArguments &points) const
  {
    std::vector<Label> result(points.n_points);
    if (empty())
      return result;
    const std::vector<double> values =
      switches_and_slopes->evaluate_where_defined(points);
    for (auto value = values.begin(); value != values.end();)
      for (Label &label : result)
        label = append(label, *value++ < 0 ? 1 : 0);
    return result;
  }

  Branches::Label
  Branches::append(const Label sequence, const Label next)
  {
    return internal::mix_checksum(sequence, next);
  }
} // namespace marscut
