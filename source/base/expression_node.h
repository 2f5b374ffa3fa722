#ifndef marscut_base_expression_node_h
#define marscut_base_expression_node_h

#include <marscut/base/expression.h>

#include <bitset>
#include <cmath>
#include <cstdint>
#include <limits>
#include <unordered_map>
#include <vector>

/** The smooth functions of one argument that the C library supplies. */
// clang-format off
#define MARSCUT_FOR_EACH_FUNCTION(F)                                   \
  F(sin) F(cos) F(tan) F(asin) F(acos) F(atan) F(sinh) F(cosh) F(tanh) \
  F(asinh) F(acosh) F(atanh) F(exp) F(log) F(erf) F(erfc)
// clang-format on

namespace marscut::internal
{
  /** What a node computes from its operands a, b and c. */
  enum class Operation : std::uint8_t
  {
    constant,
    variable,
    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    less,   // 1 if a < b, else 0; NaN if either is
    equal,  // likewise
    select, // b if a is not 0, else c; NaN if a is
    negate,
    abs,
    floor,
    sqrt,
#define MARSCUT_ENUMERATE(name) name,
    MARSCUT_FOR_EACH_FUNCTION(MARSCUT_ENUMERATE)
#undef MARSCUT_ENUMERATE
  };

  /** The number of all variables. */
  inline constexpr auto n_variables =
    static_cast<std::size_t>(field_variable(max_field_variables));

  /** One bit for each variable. */
  using VariableSet = std::bitset<n_variables>;

  /** A node of an expression graph. */
  struct ExpressionNode
  {
    Operation               operation = Operation::constant;
    double                  value     = 0; // or the variable's number
    std::vector<Expression> operands;
    VariableSet             variables; // those that occur
    unsigned int            height   = 0;
    std::uint64_t           checksum = 0;
  };

  /** Whether no variable but the time occurs in a @p node. */
  inline bool
  depends_on_time_at_most(const ExpressionNode &node)
  {
    return VariableSet(node.variables)
      .reset(static_cast<std::size_t>(Variable::t))
      .none();
  }

  inline constexpr double not_a_number =
    std::numeric_limits<double>::quiet_NaN();

  /** The checksum @p sum, continued by one more @p word. */
  inline std::uint64_t
  mix_checksum(std::uint64_t sum, const std::uint64_t word)
  {
    sum = (sum ^ word) * 0x9e3779b97f4a7c15ULL + 1;
    return sum ^ (sum >> 29U);
  }

  /** A new node, or a simpler expression of the same value. */
  Expression
  combine(const Operation operation, std::vector<Expression> operands);

  /** Every distinct node below @p roots, operands first. */
  std::vector<const Expression *>
  in_order_of_evaluation(const std::vector<Expression> &roots);

  /**
   * Rebuild the graph of @p root from its leaves up. A node in which @p
   * variable occurs becomes `rule(node, results of its operands)`, and any
   * other `elsewhere(node)`.
   */
  template <typename Rule, typename Elsewhere>
  Expression
  rebuild(const Expression &root,
          const Variable    variable,
          const Rule       &rule,
          const Elsewhere  &elsewhere)
  {
    std::unordered_map<const ExpressionNode *, Expression> known;
    const auto result_of = [&](const Expression &f) {
      return f.depends_on(variable) ? known.at(&f.get_node()) : elsewhere(f);
    };
    const std::vector<Expression> roots = {root};
    for (const Expression *f : in_order_of_evaluation(roots))
      if (f->depends_on(variable))
        {
          std::vector<Expression> results;
          for (const Expression &operand : f->get_node().operands)
            results.push_back(result_of(operand));
          known.emplace(&f->get_node(), rule(*f, results));
        }
    return result_of(root);
  }

  /** One operation on numbers. */
  inline double
  compute(const Operation operation,
          const double    a,
          const double    b = 0,
          const double    c = 0)
  {
    switch (operation)
      {
        case Operation::add:
          return a + b;
        case Operation::subtract:
          return a - b;
        case Operation::multiply:
          return a * b;
        case Operation::divide:
          return a / b;
        case Operation::power:
          return std::pow(a, b);
        case Operation::atan2:
          return std::atan2(a, b);
        case Operation::less:
          return std::isunordered(a, b) ? not_a_number : double(a < b);
        case Operation::equal:
          return std::isunordered(a, b) ? not_a_number : double(a == b);
        case Operation::select:
          return std::isnan(a) ? a : (a != 0 ? b : c);
        case Operation::negate:
          return -a;
        case Operation::abs:
          return std::abs(a);
        case Operation::floor:
          return std::floor(a);
        case Operation::sqrt:
          return std::sqrt(a);
#define MARSCUT_COMPUTE(name) \
  case Operation::name:       \
    return std::name(a);
          MARSCUT_FOR_EACH_FUNCTION(MARSCUT_COMPUTE)
#undef MARSCUT_COMPUTE
        default:
          return a;
      }
  }
} // namespace marscut::internal

#endif
