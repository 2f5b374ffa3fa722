#include <numeric>

#include "expression_functions.h"
#include "expression_node.h"

namespace marscut::internal
{
  namespace
  {
    using Operands = const std::vector<Expression> &;
    using Operand  = const Expression &;

    Expression
    is_less(Operand a, Operand b)
    {
      return combine(Operation::less, {a, b});
    }

    Expression
    is_equal(Operand a, Operand b)
    {
      return combine(Operation::equal, {a, b});
    }

    Expression
    choose(Operand condition, Operand a, Operand b)
    {
      return combine(Operation::select, {condition, a, b});
    }

    Expression
    is_nonzero(Operand a)
    {
      return 1 - is_equal(a, 0);
    }

    /** deal.II's `if`, `|` and `&` round a condition before they test it. */
    Expression
    rounds_to_nonzero(Operand a)
    {
      const Operation operation = a.get_node().operation;
      if (operation == Operation::less || operation == Operation::equal)
        return a;
      return 1 - is_less(combine(Operation::abs, {a}), 0.5);
    }

    Expression
    sign_of(Operand a)
    {
      return is_less(0, a) - is_less(a, 0);
    }

    Expression
    round_down(Operand a)
    {
      return combine(Operation::floor, {a});
    }

    NamedFunction
    plain(const Operation operation, const unsigned int n_arguments = 1)
    {
      return {n_arguments, [=](Operands a) { return combine(operation, a); }};
    }

    NamedFunction
    reciprocal_of(const Operation operation)
    {
      return {1, [=](Operands a) { return 1 / combine(operation, a); }};
    }

    NamedFunction
    logarithm_to(const double base)
    {
      return {1, [=](Operands a) {
                return combine(Operation::log, a) / std::log(base);
              }};
    }

    Expression
    sum_of(Operands a)
    {
      return std::accumulate(a.begin(), a.end(), Expression());
    }

    Expression
    extremum_of(Operands a, const bool greatest)
    {
      Expression best = a[0];
      for (std::size_t i = 1; i < a.size(); ++i)
        best = choose(greatest ? is_less(best, a[i]) : is_less(a[i], best),
                      a[i],
                      best);
      return best;
    }
  } // namespace



  const std::map<std::string, NamedFunction> &
  named_functions()
  {
    static const std::map<std::string, NamedFunction> functions = {
#define MARSCUT_NAME(name) {#name, plain(Operation::name)},
      MARSCUT_FOR_EACH_FUNCTION(MARSCUT_NAME)
#undef MARSCUT_NAME
        {"sqrt", plain(Operation::sqrt)},
      {"abs", plain(Operation::abs)},
      {"floor", plain(Operation::floor)},
      {"ln", plain(Operation::log)},
      {"pow", plain(Operation::power, 2)},
      {"atan2", plain(Operation::atan2, 2)},
      {"log2", logarithm_to(2)},
      {"log10", logarithm_to(10)},
      {"cot", reciprocal_of(Operation::tan)},
      {"csc", reciprocal_of(Operation::sin)},
      {"sec", reciprocal_of(Operation::cos)},
      {"sign", {1, [](Operands a) { return sign_of(a[0]); }}},
      {"ceil", {1, [](Operands a) { return -round_down(-a[0]); }}},
      {"rint", {1, [](Operands a) { return round_down(a[0] + 0.5); }}},
      {"int",
       {1,
        [](Operands a) {
          return sign_of(a[0]) * round_down(combine(Operation::abs, a) + 0.5);
        }}},
      {"if",
       {3,
        [](Operands a) {
          return choose(rounds_to_nonzero(a[0]), a[1], a[2]);
        }}},
      {"min", {0, [](Operands a) { return extremum_of(a, false); }}},
      {"max", {0, [](Operands a) { return extremum_of(a, true); }}},
      {"sum", {0, sum_of}},
      {"avg", {0, [](Operands a) {
                 return sum_of(a) / static_cast<double>(a.size());
               }}}};
    return functions;
  }



  const std::vector<InfixOperator> &
  infix_operators()
  {
    static const std::vector<InfixOperator> operators = {
      {"||",
       1,
       [](Operand a, Operand b) { return choose(a, 1, is_nonzero(b)); }},
      {"&&",
       2,
       [](Operand a, Operand b) { return choose(a, is_nonzero(b), 0); }},
      {"<=", 3, [](Operand a, Operand b) { return 1 - is_less(b, a); }},
      {">=", 3, [](Operand a, Operand b) { return 1 - is_less(a, b); }},
      {"!=", 3, [](Operand a, Operand b) { return 1 - is_equal(a, b); }},
      {"==", 3, is_equal},
      {"|",
       1,
       [](Operand a, Operand b) {
         return choose(rounds_to_nonzero(a), 1, rounds_to_nonzero(b));
       }},
      {"&",
       2,
       [](Operand a, Operand b) {
         return choose(rounds_to_nonzero(a), rounds_to_nonzero(b), 0);
       }},
      {"<", 3, is_less},
      {">", 3, [](Operand a, Operand b) { return is_less(b, a); }},
      {"+", 4, std::plus<Expression>()},
      {"-", 4, std::minus<Expression>()},
      {"*", 5, std::multiplies<Expression>()},
      {"/", 5, std::divides<Expression>()}};
    return operators;
  }
} // namespace marscut::internal
