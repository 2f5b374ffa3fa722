#include <deal.II/base/numbers.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/expression.h>
#include <marscut/base/spelling.h>

#include <algorithm>
#include <charconv>

#include "expression_functions.h"
#include "expression_node.h"

namespace marscut
{
  namespace
  {
    /** Place, time and the normal. */
    constexpr unsigned int n_basic_variables =
      static_cast<unsigned int>(Variable::inside);

    using internal::combine;
    using internal::in_quotes;
    using internal::Operation;

    const char *const decimal_comma_advice =
      "A decimal comma is not understood: write a point, as in 0.5";

    /** Recursive descent, with muparser's precedences. */
    class FormulaParser
    {
    public:
      FormulaParser(const std::string              &text,
                    const Constants                &constants,
                    const std::vector<std::string> &variables)
        : text(internal::to_plain_signs(text))
        , constants(constants)
        , variables(variables)
      {}

      std::vector<Expression>
      components()
      {
        std::vector<Expression> result = {conditional()};
        while (accept(";") && !at_end())
          result.push_back(conditional());
        if (!at_end())
          fail_after_operand("an operator");
        return result;
      }

    private:
      Expression
      conditional()
      {
        Expression condition = infix(1);
        if (!accept("?"))
          return condition;
        enter();
        const Expression taken = conditional();
        expect(":");
        const Expression otherwise = conditional();
        --nesting;
        return checked(
          combine(Operation::select, {condition, taken, otherwise}));
      }

      Expression
      infix(const unsigned int least_precedence)
      {
        const auto &operators = internal::infix_operators();
        for (Expression left = signed_power();;)
          {
            const auto next = std::find_if(operators.begin(),
                                           operators.end(),
                                           [&](const auto &candidate) {
                                             return sees(candidate.symbol);
                                           });
            if (next == operators.end() || next->precedence < least_precedence)
              return left;
            if (sees("**"))
              fail("Powers are written with ^, not **");
            position += next->symbol.size();
            left = checked(next->build(left, infix(next->precedence + 1)));
          }
      }

      Expression
      signed_power()
      {
        enter();
        Expression result;
        if (accept("-"))
          result = -signed_power();
        else if (accept("+"))
          result = signed_power();
        else if (result = operand(); accept("^"))
          result = combine(Operation::power, {result, signed_power()});
        --nesting;
        return checked(result);
      }

      Expression
      operand()
      {
        if (accept("("))
          {
            Expression inner = conditional();
            expect(")");
            return inner;
          }
        if (is_digit(position) || (sees(".") && is_digit(position + 1)))
          return number();
        refuse_foreign_character();
        if (!is_letter(position))
          fail("A number, a name or \"(\" is missing");

        const std::size_t start = position;
        while (is_letter(position) || is_digit(position))
          ++position;
        refuse_foreign_character();
        const std::string name = text.substr(start, position - start);
        if (const auto function = internal::named_functions().find(name);
            function != internal::named_functions().end() && accept("("))
          return call(name, function->second, start);
        return named(name, start);
      }

      Expression
      number()
      {
        double value            = 0;
        const auto [end, error] = std::from_chars(text.data() + position,
                                                  text.data() + text.size(),
                                                  value);
        if (error != std::errc())
          fail("The number is out of range");
        position = end - text.data();
        return value;
      }

      Expression
      call(const std::string             &name,
           const internal::NamedFunction &function,
           const std::size_t              start)
      {
        std::vector<Expression> arguments = {conditional()};
        std::size_t             suspect   = 0;
        bool                    spaced    = false;
        while (sees(","))
          {
            if (may_be_decimal_comma())
              suspect = position;
            ++position;
            spaced = spaced || text[position] == ' ';
            arguments.push_back(conditional());
            if (arguments.size() > Expression::max_chain)
              fail_on_chain();
          }
        expect(")");

        const unsigned int n_wanted = function.n_arguments;
        if (suspect > 0 && n_wanted == 0 && spaced && arguments.size() > 2)
          fail_at(suspect,
                  "This may be a decimal comma: write a point, or put a space "
                  "after a comma between arguments");
        if (suspect > 0 && n_wanted > 0 && arguments.size() > n_wanted)
          fail_at(suspect, decimal_comma_advice);
        if (n_wanted > 0 && arguments.size() != n_wanted)
          fail_at(start,
                  name + " takes " + std::to_string(n_wanted) +
                    (n_wanted == 1 ? " argument" : " arguments") + ", not " +
                    std::to_string(arguments.size()));
        return function.build(arguments);
      }

      Expression
      named(const std::string &name, const std::size_t start) const
      {
        const auto variable =
          std::find(variables.begin(), variables.end(), name);
        const auto constant = constants.find(name);
        const auto number =
          static_cast<unsigned int>(variable - variables.begin());
        const bool is_basic =
          variable != variables.end() && number < n_basic_variables;
        if (is_basic && constant != constants.end())
          fail_at(start,
                  in_quotes(name) + " is a variable here, and also a constant: "
                                    "rename the constant");
        if (is_basic)
          return static_cast<Variable>(number);
        if (constant != constants.end())
          return constant->second;
        if (variable != variables.end())
          return extra_variable(number - n_basic_variables);
        if (name == "inside" &&
            variables.size() > static_cast<std::size_t>(Variable::t))
          return Variable::inside;
        if (name == "pi" || name == "Pi" || name == "_pi")
          return dealii::numbers::PI;
        if (name == "_e")
          return dealii::numbers::E;
        fail_at(start, explain_unknown(name));
      }

      std::string
      explain_unknown(const std::string &name) const
      {
        if (name == "rand" || name == "rand_seed")
          return name + " is refused, since it has no derivative and makes "
                        "runs differ";
        if (internal::named_functions().count(name) > 0)
          return name + " needs its arguments in brackets";
        if (name == "e")
          return "Unknown name \"e\": write exp(1) for Euler's number";

        // Names like u_0, u_1, ... end at a limit.
        const std::string stem =
          name.substr(0, name.find_last_not_of("0123456789") + 1);
        std::size_t n_named = 0;
        while (std::count(variables.begin(),
                          variables.end(),
                          stem + std::to_string(n_named)) > 0)
          ++n_named;
        if (n_named > 1 && stem != name && name[stem.size()] != '0')
          return in_quotes(name) + " passes the limit of " +
                 std::to_string(n_named) + " names, from " + stem + "0 to " +
                 stem + std::to_string(n_named - 1);

        std::vector<std::string> known = {"pi"};
        std::vector<std::string> named;
        for (const std::string &variable : variables)
          if (!variable.empty() &&
              std::count(named.begin(), named.end(), variable) == 0)
            named.push_back(variable);

        // Long families are cut short.
        std::string   listed;
        constexpr int most_listed = 3;
        const auto    is_late     = [&](const std::string &variable,
                                 const std::string &family) {
          return !family.empty() &&
                 std::strtol(variable.c_str() + family.size(), nullptr, 10) >=
                   most_listed;
        };
        for (const std::string &variable : named)
          if (const std::string family =
                variable.substr(0, variable.rfind('_') + 1);
              !is_late(variable, family))
            listed += (listed.empty() ? "" : ", ") + variable;
          else if (variable == family + std::to_string(most_listed))
            listed += ", ...";
        for (const auto &constant : constants)
          known.push_back(constant.first);
        for (const auto &function : internal::named_functions())
          known.push_back(function.first);
        known.insert(known.end(), named.begin(), named.end());

        const std::string nearest = internal::nearest_name(name, known);
        return "Unknown name " + in_quotes(name) +
               (2 * internal::edit_distance(name, nearest) < name.size() ?
                  " (did you mean " + in_quotes(nearest) + "?)" :
                listed.empty() ? " (only constants may be used here)" :
                                 " (the variables here are " + listed + ")");
      }

      bool
      is_digit(const std::size_t i) const
      {
        return i < text.size() && text[i] >= '0' && text[i] <= '9';
      }

      bool
      is_letter(const std::size_t i) const
      {
        const char c = i < text.size() ? text[i] : ' ';
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
      }

      /** Whether the comma ahead stands between a whole number and a digit. */
      bool
      may_be_decimal_comma() const
      {
        std::size_t start = position;
        while (start > 0 && is_digit(start - 1))
          --start;
        return start < position && is_digit(position + 1) &&
               (start == 0 ||
                !(is_letter(start - 1) || text[start - 1] == '.'));
      }

      bool
      at_end()
      {
        position =
          std::min(text.find_first_not_of(" \t\r\n", position), text.size());
        return position == text.size();
      }

      bool
      sees(const std::string &symbol)
      {
        return !at_end() && text.compare(position, symbol.size(), symbol) == 0;
      }

      bool
      accept(const std::string &symbol)
      {
        const bool seen = sees(symbol);
        position += seen ? symbol.size() : 0;
        return seen;
      }

      void
      expect(const std::string &symbol)
      {
        if (!accept(symbol))
          fail_after_operand(in_quotes(symbol));
      }

      void
      enter()
      {
        if (++nesting > Expression::max_nesting)
          fail("The formula passes the limit of " +
               std::to_string(Expression::max_nesting) + " levels of nesting");
      }

      Expression
      checked(const Expression &expression) const
      {
        if (expression.get_node().height > Expression::max_chain)
          fail_on_chain();
        return expression;
      }

      void
      refuse_foreign_character() const
      {
        if (static_cast<unsigned char>(text[position]) > 0x7f)
          fail("Names are written in the Latin letters a to z, as theta, and "
               "powers with ^. This character is not understood");
      }

      [[noreturn]] void
      fail_on_chain() const
      {
        fail("The formula passes the limit of " +
             std::to_string(Expression::max_chain) + " operations in a row");
      }

      [[noreturn]] void
      fail_after_operand(const std::string &expected)
      {
        refuse_foreign_character();
        if (sees(","))
          fail(may_be_decimal_comma() ?
                 decimal_comma_advice :
                 "A comma may only separate a function's arguments: write ; "
                 "between components, and a point for a decimal comma");
        if (sees("="))
          fail("Equality is written ==");
        if (sees(")") && nesting == 0)
          fail("This \")\" has no \"(\"");
        if (sees("(") || is_letter(position) || is_digit(position))
          fail("An operator such as * is missing");
        fail("Expected " + expected);
      }

      [[noreturn]] void
      fail(const std::string &cause) const
      {
        fail_at(position, cause);
      }

      [[noreturn]] void
      fail_at(const std::size_t place, const std::string &cause) const
      {
        const std::size_t from = place > 60 ? place - 40 : 0;
        throw InputError(
          cause + ", at position " + std::to_string(place + 1) +
          (place >= text.size() ? " (the end) of " : " of ") +
          in_quotes((from > 0 ? "..." : "") + text.substr(from)) + ".");
      }

      const std::string               text;
      const Constants                &constants;
      const std::vector<std::string> &variables;
      std::size_t                     position = 0;
      unsigned int                    nesting  = 0;
    };
  } // namespace



  std::vector<Expression>
  Expression::parse(const std::string              &text,
                    const Constants                &constants,
                    const std::vector<std::string> &variable_names)
  {
    if (text.size() > max_length)
      throw InputError("The formula passes the limit of " +
                       std::to_string(max_length) + " characters.");
    if (variable_names.size() >
        n_basic_variables + max_extra_variables + max_field_variables)
      throw InputError("A formula has at most " +
                       std::to_string(n_basic_variables + max_extra_variables +
                                      max_field_variables) +
                       " variables.");
    return FormulaParser(text, constants, variable_names).components();
  }
} // namespace marscut
