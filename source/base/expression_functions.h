#ifndef marscut_base_expression_functions_h
#define marscut_base_expression_functions_h

#include <marscut/base/expression.h>

#include <functional>

namespace marscut::internal
{
  /** A function that a formula may call. */
  struct NamedFunction
  {
    /** Zero for any number above zero. */
    unsigned int n_arguments;

    std::function<Expression(const std::vector<Expression> &)> build;
  };

  /** All functions by name. */
  const std::map<std::string, NamedFunction> &
  named_functions();

  /** An operator between two operands, other than the power. */
  struct InfixOperator
  {
    std::string  symbol;
    unsigned int precedence;

    std::function<Expression(const Expression &, const Expression &)> build;
  };

  /** All such operators, longer symbols first. */
  const std::vector<InfixOperator> &
  infix_operators();
} // namespace marscut::internal

#endif
