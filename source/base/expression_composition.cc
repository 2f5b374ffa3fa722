#include <marscut/base/expression.h>

#include "expression_node.h"

namespace marscut
{
  Expression
  Expression::substitute(const Variable    variable,
                         const Expression &replacement) const
  {
    const auto rule = [&](const Expression              &f,
                          const std::vector<Expression> &operands) {
      return operands.empty() ?
               replacement :
               internal::combine(f.get_node().operation, operands);
    };
    return internal::rebuild(*this, variable, rule, [](const Expression &f) {
      return f;
    });
  }

  bool
  Expression::depends_on_extras(const unsigned int first) const
  {
    return ((node->variables << max_field_variables) >>
            (max_field_variables +
             static_cast<std::size_t>(extra_variable(first))))
      .any();
  }

  std::vector<unsigned int>
  Expression::get_field_variables() const
  {
    std::vector<unsigned int> numbers;
    for (unsigned int i = 0; i < max_field_variables; ++i)
      if (depends_on(field_variable(i)))
        numbers.push_back(i);
    return numbers;
  }

  bool
  Expression::depends_on_state() const
  {
    return (node->variables >> static_cast<std::size_t>(Variable::first_extra))
      .any();
  }

  bool
  Expression::is_affine_in_extras() const
  {
    using internal::Operation;
    const std::vector<Expression> roots = {*this};
    for (const Expression *f : internal::in_order_of_evaluation(roots))
      {
        const auto varies = [&](const unsigned int operand) {
          return f->get_node().operands[operand].depends_on_extras();
        };
        const Operation operation = f->get_node().operation;
        const bool      is_affine =
          !f->depends_on_extras() || operation == Operation::variable ||
          operation == Operation::add || operation == Operation::subtract ||
          operation == Operation::negate ||
          (operation == Operation::multiply && !(varies(0) && varies(1))) ||
          (operation == Operation::divide && !varies(1)) ||
          (operation == Operation::select && !varies(0));
        if (!is_affine)
          return false;
      }
    return true;
  }

  Expression
  if_else(const Expression &condition, const Expression &a, const Expression &b)
  {
    return a.get_checksum() == b.get_checksum() ?
             a :
             internal::combine(internal::Operation::select, {condition, a, b});
  }

  Expression
  positive_part(const Expression &a)
  {
    return (a + internal::combine(internal::Operation::abs, {a})) / 2;
  }

  Expression
  square_root(const Expression &a)
  {
    return internal::combine(internal::Operation::sqrt, {a});
  }
} // namespace marscut
