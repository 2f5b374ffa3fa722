#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <algorithm>
#include <set>

#include "text.h"
#include "values.h"

namespace marscut::internal
{
  namespace
  {
    const char *const name_characters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";

    bool
    is_identifier(const std::string &text)
    {
      return !text.empty() && !is_digit(text[0]) &&
             text.find_first_not_of(name_characters) == std::string::npos;
    }

    /** Whether @p text, as "0,5" or "1,5, 2,5", may hold decimal commas. */
    bool
    may_hold_decimal_comma(const std::string &text)
    {
      if (text.find('.') != std::string::npos)
        return false;
      unsigned int n_tight =
        0; // commas without a space since the last with one
      int depth = 0;
      for (std::size_t i = 1; i < text.size(); ++i)
        if (text[i] == '(' || text[i] == ')')
          depth += text[i] == '(' ? 1 : -1;
        else if (text[i] == ',' && depth <= 0)
          {
            if (is_digit(text[i - 1]) && is_digit(text[i + 1]))
              ++n_tight;
            else if (std::exchange(n_tight, 0) == 1)
              return true;
          }
      return n_tight == 1;
    }

    void
    define_constant(const std::string &definition, Constants &constants)
    {
      const std::size_t equals = definition.find('=');
      const std::string name   = trim(definition.substr(0, equals));
      if (equals == std::string::npos && !name.empty() && is_digit(name[0]))
        throw InputError(in_quotes(name) +
                         " has no name. A decimal comma is not understood: "
                         "write a point, as in 0.5.");
      if (equals == std::string::npos || !is_identifier(name))
        throw InputError(in_quotes(definition) +
                         " is not of the form name=value, with a name of the "
                         "Latin letters a to z, digits and _.");
      try
        {
          const double value =
            to_real(definition.substr(equals + 1), constants);
          // Files for deal.II often define pi, which it then overrules.
          if (name != "pi" && name != "Pi")
            constants[name] = value;
          else if (std::abs(value - dealii::numbers::PI) > 0.01)
            throw InputError("This name is taken.");
        }
      catch (const InputError &error)
        {
          const bool follows_another =
            uses_bad_constant(definition.substr(equals + 1), constants);
          constants[name] = std::numeric_limits<double>::quiet_NaN();
          if (!follows_another)
            throw InputError("In " + name + ": " + error.what());
        }
    }
  } // namespace



  std::vector<std::string>
  list_items(const std::string &text)
  {
    std::vector<std::string> items = split_list(text, ",");
    if (text.size() > 2 &&
        ((text.front() == '[' && text.back() == ']') ||
         (text.front() == '(' && text.back() == ')' && items.size() == 1)))
      if (auto inner = split_list(text.substr(1, text.size() - 2), ",");
          inner.size() > 1)
        return inner;
    return items;
  }



  void
  require_within(const Bounds      &bounds,
                 const double       value,
                 const std::string &text)
  {
    if (!std::isfinite(value))
      throw InputError(in_quotes(text) + " is not finite.");
    if (value < bounds.lower || value > bounds.upper ||
        (bounds.excludes_lower && value == bounds.lower))
      throw InputError("The value must be " + describe(bounds) + ", not " +
                       to_exact_text(value) + ".");
  }



  double
  to_real(const std::string &text,
          const Constants   &constants,
          const Bounds      &bounds)
  {
    if (trim(text).empty())
      throw InputError("A number is missing.");
    const std::vector<Expression> parts =
      Expression::parse(text, constants, {});
    if (parts.size() != 1)
      throw InputError(in_quotes(text) + " is not one number.");

    const double value = parts[0].get_constant();
    require_within(bounds, value, text);
    return value;
  }



  int
  to_integer(const std::string &text,
             const Constants   &constants,
             const Bounds      &bounds)
  {
    const double value = to_real(text, constants, bounds);
    if (std::abs(value - std::round(value)) > 1e-12 * std::abs(value) ||
        std::abs(value) > std::numeric_limits<int>::max())
      throw InputError(in_quotes(text) + " is not a whole number in range.");
    return static_cast<int>(std::round(value));
  }



  std::vector<std::string>
  number_items(const std::string &text)
  {
    if (may_hold_decimal_comma(text))
      throw InputError(
        in_quotes(text) +
        " may hold a decimal comma. Write a point, as in 0.5, or "
        "a space after each comma between numbers.");
    std::vector<std::string> parts;
    for (const std::string &item : list_items(text))
      for (std::string &part : split_list(item + ';', ";"))
        parts.push_back(std::move(part));
    return parts;
  }



  std::vector<double>
  to_reals(const std::string &text,
           const Constants   &constants,
           const Bounds      &bounds)
  {
    std::vector<double> values;
    for (const std::string &item : number_items(text))
      values.push_back(to_real(item, constants, bounds));
    return values;
  }



  dealii::Point<2>
  to_point(const std::string &text,
           const Constants   &constants,
           const Bounds      &bounds)
  {
    const std::vector<std::string> items = list_items(text);
    if (items.size() != 2)
      throw InputError(
        "Two numbers are needed, as in \"0.5, 0.25\", but " + in_quotes(text) +
        " has " + std::to_string(items.size()) +
        (items.size() > 2 ? ". A decimal comma counts as a separator: write a "
                            "point." :
                            ". Separate them by a comma."));
    if (items[0].find(';') != std::string::npos ||
        items[1].find(';') != std::string::npos)
      throw InputError("Separate the two numbers of " + in_quotes(text) +
                       " by a comma, and write a point for a decimal comma.");
    return {to_real(items[0], constants, bounds),
            to_real(items[1], constants, bounds)};
  }



  std::vector<dealii::Point<2>>
  to_points(const std::string &text, const Constants &constants)
  {
    std::vector<dealii::Point<2>> points;
    for (const std::string &item : split_list(text, ";"))
      try
        {
          points.push_back(to_point(item, constants));
        }
      catch (const InputError &error)
        {
          throw InputError("In point " + std::to_string(points.size() + 1) +
                           " of the list \"x, y; x, y; ...\": " + error.what());
        }
    return points;
  }



  bool
  to_bool(const std::string &text)
  {
    const std::string word = fold(text);
    if (word == "true" || word == "yes" || word == "on" || word == "1")
      return true;
    if (word == "false" || word == "no" || word == "off" || word == "0")
      return false;
    throw InputError(in_quotes(text) + " is neither true nor false.");
  }



  std::string
  to_choice(const std::string &text, const std::string &choices)
  {
    const std::vector<std::string> names = split_list(choices, "|");
    for (const std::string &name : names)
      if (fold(name) == fold(text))
        return name;
    const std::string nearest = nearest_name(text, names);
    throw InputError(in_quotes(text) + " is not one of " + join(names, ", ") +
                     (2 * edit_distance(text, nearest) < nearest.size() ?
                        ". Did you mean " + in_quotes(nearest) + "?" :
                        "."));
  }



  std::vector<std::string>
  to_variable_names(const std::string &text)
  {
    std::vector<std::string> names = split_list(text, ",");
    if (names.size() < 2 || names.size() > 3 ||
        !std::all_of(names.begin(), names.end(), is_identifier) ||
        std::set<std::string>(names.begin(), names.end()).size() < names.size())
      throw InputError("Give two different names for the coordinates, and "
                       "perhaps a third for the time, as in \"x,y,t\".");
    return names;
  }



  std::string
  define_constants(const std::string &text, Constants &constants)
  {
    if (text.size() > Expression::max_length)
      return "The list passes the limit of " +
             std::to_string(Expression::max_length) + " characters.";
    std::vector<std::string> mistakes;
    for (const std::string &definition : split_list(text, ",;"))
      try
        {
          if (mistakes.size() < 10)
            define_constant(definition, constants);
        }
      catch (const InputError &error)
        {
          mistakes.emplace_back(error.what());
        }
    return join(mistakes, " ");
  }



  bool
  mentions(const std::string &text, const std::string &name)
  {
    for (std::size_t start = 0; start < text.size() && !name.empty();)
      {
        const std::size_t end =
          std::min(text.find_first_not_of(name_characters, start), text.size());
        if (text.compare(start, end - start, name) == 0)
          return true;
        start = end + 1;
      }
    return false;
  }



  bool
  uses_bad_constant(const std::string &text, const Constants &constants)
  {
    return std::any_of(constants.begin(),
                       constants.end(),
                       [&](const auto &constant) {
                         return std::isnan(constant.second) &&
                                mentions(text, constant.first);
                       });
  }



  std::string
  describe(const Bounds &bounds)
  {
    const auto show = [](const double bound) {
      return bound == std::round(bound) && std::abs(bound) < 1e10 ?
               std::to_string(static_cast<long long>(bound)) :
               to_text(bound);
    };
    if (std::isinf(bounds.lower))
      return std::isinf(bounds.upper) ? "" : "at most " + show(bounds.upper);
    if (!std::isinf(bounds.upper) && !bounds.excludes_lower)
      return "from " + show(bounds.lower) + " to " + show(bounds.upper);
    return (bounds.excludes_lower ? "above " : "at least ") +
           show(bounds.lower) +
           (std::isinf(bounds.upper) ? "" :
                                       " and at most " + show(bounds.upper));
  }
} // namespace marscut::internal
