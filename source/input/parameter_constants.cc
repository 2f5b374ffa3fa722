// The constants and variables that the formulas of a ParameterTable may use.

#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include "parameter_table.h"
#include "text.h"
#include "values.h"

namespace marscut::internal
{
  using Kind = ParameterEntry::Kind;

  bool
  ParameterTable::assign_constant(const Section     &section,
                                  const std::string &name,
                                  const std::string &value,
                                  const Origin      &origin)
  {
    const std::size_t slash    = name.rfind('/');
    const bool        is_bare  = slash == std::string::npos;
    const std::string constant = trim(is_bare ? name : name.substr(slash + 1));
    const ParameterEntry *const named =
      is_bare ? nullptr : find(path_of(section, trim(name.substr(0, slash))));
    if (is_bare ? !section.empty() :
                  named == nullptr || named->kind != Kind::constants)
      return false;

    // The definition keeps its place, so that those after it follow.
    bool                     is_known = false;
    std::vector<std::string> names;
    for (const ParameterEntry &list : entries)
      if (list.kind == Kind::constants && (is_bare || &list == named))
        {
          std::vector<std::string> definitions =
            split_list(value_of(list), ",;");
          bool is_here = false;
          for (std::string &definition : definitions)
            if (names.emplace_back(
                  trim(definition.substr(0, definition.find('=')))) == constant)
              {
                definition = constant + "=" + trim(value);
                is_here = is_known = true;
              }
          if (is_here && split_list(value, ",;").size() != 1)
            complain(origin,
                     in_quotes(constant) +
                       " needs one number. A decimal comma is not "
                       "understood: write a point, as in 0.5.");
          else if (is_here)
            assign(list.section, list.name, join(definitions, ", "), origin);
        }
    if (!is_known && !is_bare)
      complain(origin,
               named->path + " does not define " + in_quotes(constant) + "." +
                 (names.empty() ?
                    "" :
                    " The nearest known name is " +
                      in_quotes(nearest_name(constant, names)) + "."));
    return is_known || !is_bare;
  }



  Constants
  ParameterTable::constants_for(const ParameterEntry &entry)
  {
    const auto define = [&](ParameterEntry &list, Constants &constants) {
      if (const std::string wrong = define_constants(value_of(list), constants);
          !wrong.empty())
        blame(list, wrong);
    };
    if (ParameterEntry &list = at("Constants");
        known_constants.first != value_of(list))
      {
        known_constants = {value_of(list), Constants()};
        define(list, known_constants.second);
      }

    Constants constants = known_constants.second;
    if (entry.kind == Kind::function)
      define(at(path_of(entry.section, "Function constants")), constants);
    return constants;
  }



  std::vector<Expression>
  ParameterTable::expressions_of(const ParameterEntry &entry,
                                 const std::string    &text)
  {
    std::vector<std::string> variables = entry.variables;
    if (entry.kind == Kind::function)
      {
        ParameterEntry &names = at(path_of(entry.section, "Variable names"));
        try
          {
            variables = to_variable_names(value_of(names));
          }
        catch (const InputError &error)
          {
            blame(names, error.what());
            variables = {"x", "y", "t"};
          }
      }
    if (entry.extra_variables)
      {
        variables.resize(static_cast<std::size_t>(Variable::inside));
        for (std::string &name : entry.extra_variables())
          variables.push_back(std::move(name));
      }
    const Constants constants = constants_for(entry);
    if (text.empty())
      return {};
    if (entry.field_variables)
      {
        variables.resize(static_cast<std::size_t>(Variable::inside) +
                         max_extra_variables);
        for (std::string &name : entry.field_variables())
          variables.push_back(std::move(name));
      }
    if (uses_bad_constant(text, constants))
      throw InputError("A constant has a mistake.");
    return Expression::parse(text, constants, variables);
  }



  std::vector<Expression>
  ParameterTable::coefficients_of(const ParameterEntry &entry,
                                  const std::string    &text)
  {
    std::vector<Expression> coefficients;
    for (const std::string &item : number_items(text))
      {
        if (trim(item).empty())
          throw InputError("A number is missing.");
        const Expression coefficient = expressions_of(entry, item).at(0);
        if (coefficient.is_constant())
          require_within(entry.bounds, coefficient.get_constant(), item);
        coefficients.push_back(coefficient);
      }
    return coefficients;
  }
} // namespace marscut::internal
