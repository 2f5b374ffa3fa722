#include <deal.II/base/numbers.h>

#include <marscut/base/expression.h>

#include "expression_node.h"

namespace marscut
{
  using internal::combine;
  using internal::Operation;

  namespace
  {
    /** f'(a), where @p f is a function of the one operand a. */
    Expression
    outer_derivative(const Expression &f)
    {
      const Expression &a = f.get_node().operands[0];
      const auto of_a     = [&](const Operation g) { return combine(g, {a}); };
      const auto root     = [](const Expression &e) {
        return combine(Operation::sqrt, {e});
      };
      const auto gaussian = [&] {
        return 2 / std::sqrt(dealii::numbers::PI) *
               combine(Operation::exp, {-(a * a)});
      };

      switch (f.get_node().operation)
        {
          case Operation::negate:
            return -1;
          case Operation::abs:
            return combine(Operation::less, {0, a}) -
                   combine(Operation::less, {a, 0});
          case Operation::sqrt:
            return 0.5 / f;
          case Operation::sin:
            return of_a(Operation::cos);
          case Operation::cos:
            return -of_a(Operation::sin);
          case Operation::tan:
            return 1 + f * f;
          case Operation::asin:
            return 1 / root((1 - a) * (1 + a));
          case Operation::acos:
            return -1 / root((1 - a) * (1 + a));
          case Operation::atan:
            return 1 / (1 + a * a);
          case Operation::sinh:
            return of_a(Operation::cosh);
          case Operation::cosh:
            return of_a(Operation::sinh);
          case Operation::tanh:
            return 1 - f * f;
          case Operation::asinh:
            return 1 / root(a * a + 1);
          case Operation::acosh:
            return 1 / root((a - 1) * (a + 1));
          case Operation::atanh:
            return 1 / ((1 - a) * (1 + a));
          case Operation::exp:
            return f;
          case Operation::log:
            return 1 / a;
          case Operation::erf:
            return gaussian();
          case Operation::erfc:
            return -gaussian();
          default: // floor
            return 0;
        }
    }

    /** The derivative of @p f, given those @p d of its operands. */
    Expression
    chain_rule(const Expression &f, const std::vector<Expression> &d)
    {
      const std::vector<Expression> &operands = f.get_node().operands;
      if (operands.size() < 2)
        return operands.empty() ? Expression(1) : d[0] * outer_derivative(f);

      const Expression &a = operands[0];
      const Expression &b = operands[1];
      switch (f.get_node().operation)
        {
          case Operation::add:
            return d[0] + d[1];
          case Operation::subtract:
            return d[0] - d[1];
          case Operation::multiply:
            return &a.get_node() == &b.get_node() ? 2 * d[0] * a :
                                                    d[0] * b + a * d[1];
          case Operation::divide:
            return (d[0] - f * d[1]) / b;
          case Operation::power:
            return d[0] * b * combine(Operation::power, {a, b - 1}) +
                   d[1] * f * combine(Operation::log, {a});
          case Operation::atan2:
            return (d[0] * b - a * d[1]) / (a * a + b * b);
          case Operation::select:
            return combine(Operation::select, {a, d[1], d[2]});
          default: // comparisons
            return 0;
        }
    }
  } // namespace



  Expression
  Expression::derivative(const Variable variable) const
  {
    return internal::rebuild(*this,
                             variable,
                             chain_rule,
                             [zero = Expression()](const Expression &) {
                               return zero;
                             });
  }
} // namespace marscut
