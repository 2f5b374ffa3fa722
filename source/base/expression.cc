#include <marscut/base/expression.h>

#include <algorithm>
#include <cstring>
#include <optional>
#include <unordered_set>

#include "expression_node.h"

namespace marscut
{
  using internal::combine;
  using internal::ExpressionNode;
  using internal::mix_checksum;
  using internal::Operation;

  namespace
  {
    std::shared_ptr<const ExpressionNode>
    make_node(const Operation         operation,
              const double            value,
              std::vector<Expression> operands = {})
    {
      auto node       = std::make_shared<ExpressionNode>();
      node->operation = operation;
      node->value     = value;
      node->operands  = std::move(operands);
      if (operation == Operation::variable)
        node->variables.set(static_cast<std::size_t>(value));

      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      node->checksum =
        mix_checksum(mix_checksum(1, static_cast<unsigned int>(operation)),
                     bits);
      for (const Expression &operand : node->operands)
        {
          const ExpressionNode &below = operand.get_node();
          node->variables |= below.variables;
          node->height   = std::max(node->height, below.height + 1);
          node->checksum = mix_checksum(node->checksum, below.checksum);
        }
      return node;
    }

    Expression
    power_by_squaring(const Expression &base, const unsigned int exponent)
    {
      if (exponent <= 1)
        return exponent == 0 ? Expression(1) : base;
      const Expression half = power_by_squaring(base, exponent / 2);
      return exponent % 2 == 0 ? half * half : half * half * base;
    }

    /** Whole and half powers as products and a root. */
    std::optional<Expression>
    expand_power(const Expression &base, const double exponent)
    {
      const double size = std::abs(exponent);
      if (!(size <= 64) || 2 * size != std::floor(2 * size))
        return {};
      Expression product =
        power_by_squaring(base, static_cast<unsigned int>(size));
      if (size != std::floor(size))
        product = product * combine(Operation::sqrt, {base});
      return exponent < 0 ? 1 / product : product;
    }

    /** Gather the constant factors and signs that derivatives pile up. */
    std::optional<Expression>
    simplify_product(const double factor, const Expression &other)
    {
      const ExpressionNode &node = other.get_node();
      if (factor == 0)
        return Expression(0);
      if (factor == 1)
        return other;
      if (factor == -1)
        return -other;
      if (node.operation == Operation::negate)
        return -factor * node.operands[0];
      if (node.operation == Operation::multiply &&
          std::isnormal(factor * node.operands[0].get_constant()))
        return factor * node.operands[0].get_constant() * node.operands[1];
      return {};
    }

    /**
     * Move a root or power into the branches of a choice. Otherwise its
     * infinite slope at zero spoils the derivatives of sqrt(max(0, x)), x < 0.
     */
    std::optional<Expression>
    move_into_branches(const Operation         operation,
                       std::vector<Expression> operands)
    {
      const Expression      choice = operands[0];
      const ExpressionNode &node   = choice.get_node();
      if (node.operation != Operation::select ||
          !(node.operands[1].is_zero() || node.operands[2].is_zero()))
        return {};
      std::vector<Expression> moved = node.operands;
      for (const unsigned int branch : {1U, 2U})
        {
          operands[0]   = node.operands[branch];
          moved[branch] = combine(operation, operands);
        }
      return combine(Operation::select, moved);
    }

    /** A simpler form, given that some operand is not constant. */
    std::optional<Expression>
    simplify(const Operation operation, const std::vector<Expression> &operands)
    {
      const Expression &a = operands.front();
      const Expression &b =
        operands[std::min<std::size_t>(operands.size(), 2) - 1];
      switch (operation)
        {
          case Operation::add:
            if (a.is_zero() || b.is_zero())
              return a.is_zero() ? b : a;
            break;
          case Operation::subtract:
            if (a.is_zero() || b.is_zero())
              return a.is_zero() ? -b : a;
            break;
          case Operation::multiply:
            if (b.is_constant())
              return b * a;
            if (a.is_constant())
              return simplify_product(a.get_constant(), b);
            break;
          case Operation::divide:
            if (a.is_zero() || b.get_constant() == 1)
              return a;
            break;
          case Operation::power:
            if (auto product = expand_power(a, b.get_constant()))
              return product;
            return move_into_branches(operation, operands);
          case Operation::sqrt:
            return move_into_branches(operation, operands);
          case Operation::negate:
            if (a.get_node().operation == Operation::negate)
              return a.get_node().operands[0];
            break;
          case Operation::select:
            if (std::isfinite(a.get_constant()))
              return a.is_zero() ? operands[2] : b;
            if (b.is_zero() && operands[2].is_zero())
              return b;
            break;
          default:
            break;
        }
      return {};
    }
  } // namespace



  Expression
  internal::combine(const Operation operation, std::vector<Expression> operands)
  {
    if (std::all_of(operands.begin(), operands.end(), [](const Expression &e) {
          return e.is_constant();
        }))
      return compute(operation,
                     operands[0].get_constant(),
                     operands.size() > 1 ? operands[1].get_constant() : 0,
                     operands.back().get_constant());
    if (const auto simpler = simplify(operation, operands))
      return *simpler;
    return Expression(make_node(operation, 0, std::move(operands)));
  }



  std::vector<const Expression *>
  internal::in_order_of_evaluation(const std::vector<Expression> &roots)
  {
    std::vector<const Expression *>            order;
    std::unordered_set<const ExpressionNode *> seen;

    // Graphs of derivatives are too deep for recursion.
    std::vector<std::pair<const Expression *, std::size_t>> stack;
    const auto visit = [&](const Expression &expression) {
      if (seen.insert(&expression.get_node()).second)
        stack.emplace_back(&expression, 0);
    };
    for (const Expression &root : roots)
      for (visit(root); !stack.empty();)
        {
          auto &[expression, n_visited] = stack.back();
          const auto &operands          = expression->get_node().operands;
          if (n_visited < operands.size())
            visit(operands[n_visited++]);
          else
            {
              order.push_back(expression);
              stack.pop_back();
            }
        }
    return order;
  }



  Expression::Expression(const double value)
    : node(make_node(Operation::constant, value))
  {}

  Expression::Expression(const Variable variable)
    : node(make_node(Operation::variable, static_cast<int>(variable)))
  {}

  Expression::Expression(std::shared_ptr<const ExpressionNode> node)
    : node(std::move(node))
  {}

  bool
  Expression::depends_on(const Variable variable) const
  {
    return node->variables[static_cast<std::size_t>(variable)];
  }

  bool
  Expression::is_constant() const
  {
    return node->operation == Operation::constant;
  }

  bool
  Expression::is_zero() const
  {
    return get_constant() == 0;
  }

  double
  Expression::get_constant() const
  {
    return is_constant() ? node->value : internal::not_a_number;
  }

  std::uint64_t
  Expression::get_checksum() const
  {
    return node->checksum;
  }

  const ExpressionNode &
  Expression::get_node() const
  {
    return *node;
  }

  Expression
  operator+(const Expression &a, const Expression &b)
  {
    return combine(Operation::add, {a, b});
  }

  Expression
  operator-(const Expression &a, const Expression &b)
  {
    return combine(Operation::subtract, {a, b});
  }

  Expression
  operator*(const Expression &a, const Expression &b)
  {
    return combine(Operation::multiply, {a, b});
  }

  Expression
  operator/(const Expression &a, const Expression &b)
  {
    return combine(Operation::divide, {a, b});
  }

  Expression
  operator-(const Expression &a)
  {
    return combine(Operation::negate, {a});
  }
} // namespace marscut
