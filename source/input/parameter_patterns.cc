// The entries that users declare through the dealii::ParameterHandler.

#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <sstream>

#include "json.h"
#include "parameter_table.h"
#include "text.h"
#include "values.h"

namespace marscut::internal
{
  namespace
  {
    /** The handler has no other way to list its entries. */
    JsonValue
    list_entries(const dealii::ParameterHandler &handler)
    {
      std::ostringstream text;
      handler.print_parameters(
        text,
        dealii::ParameterHandler::JSON |
          dealii::ParameterHandler::KeepDeclarationOrder);
      return parse_json(text.str(), "The declarations");
    }

    /** Versions of deal.II differ in whether that list encodes the names. */
    std::string
    declared_name(const std::string &listed)
    {
      static const bool is_encoded = [] {
        dealii::ParameterHandler probe;
        probe.declare_entry("a b", "");
        return list_entries(probe).members.at(0).name != "a b";
      }();
      return is_encoded ? demangle(listed) : listed;
    }

    /** @p text as the pattern of the given @p description wants it. */
    std::string
    spell_for_pattern(const std::string &text,
                      const std::string &description,
                      const Constants   &constants)
    {
      const auto is = [&](const std::string &start) {
        return description.rfind(start, 0) == 0;
      };
      if (is("[Bool"))
        return to_bool(text) ? "true" : "false";
      if (is("[Double"))
        return to_exact_text(to_real(text, constants));
      if (is("[Integer"))
        return std::to_string(to_integer(text, constants, {}));
      if (const std::string start = "[Selection "; is(start))
        return to_choice(text,
                         description.substr(start.size(),
                                            description.size() - start.size() -
                                              1));
      if (is("[List of <[Double") &&
          description.find("separated by") == std::string::npos)
        {
          std::vector<std::string> items;
          if (description.find("of length 2...2 ") != std::string::npos)
            {
              const dealii::Point<2> point = to_point(text, constants);
              items = {to_exact_text(point[0]), to_exact_text(point[1])};
            }
          else
            for (const double value : to_reals(text, constants))
              items.push_back(to_exact_text(value));
          return join(items, ", ");
        }
      return text;
    }
  } // namespace



  void
  ParameterTable::discover()
  {
    discover(list_entries(handler), {});
  }



  void
  ParameterTable::discover(const JsonValue &node, const Section &section)
  {
    for (const JsonValue &member : node.members)
      {
        const std::string name = declared_name(member.name);
        const std::string path = path_of(section, name);
        if (const JsonValue *pattern =
              member.find_scalar("pattern_description"))
          {
            if (const auto *known = find(path); known && known->path == path)
              continue;
            ParameterEntry entry;
            entry.kind          = ParameterEntry::Kind::pattern;
            entry.form          = pattern->text;
            entry.default_text  = member.find_scalar("default_value")->text;
            entry.documentation = member.find_scalar("documentation")->text;
            entry.section       = section;
            entry.name          = name;
            add(std::move(entry));
          }
        else if (const JsonValue *alias = member.find_scalar("alias"))
          {
            if (ParameterEntry *entry = find(path_of(section, alias->text)))
              entry_index.emplace(fold(path), entry);
          }
        else
          {
            Section inner = section;
            inner.push_back(name);
            discover(member, inner);
          }
      }
  }



  bool
  ParameterTable::store(const ParameterEntry &entry, const std::string &value)
  {
    bool stored = true;
    for (const std::string &name : entry.section)
      handler.enter_subsection(name);
    try
      {
        handler.set(entry.name, value);
      }
    catch (const dealii::ExceptionBase &)
      {
        stored = false;
      }
    for (std::size_t i = 0; i < entry.section.size(); ++i)
      handler.leave_subsection();
    return stored;
  }



  void
  ParameterTable::apply_pending()
  {
    for (ParameterEntry &entry : entries)
      if (const auto text = std::exchange(entry.pending, std::nullopt))
        try
          {
            if (!store(
                  entry,
                  *text == entry.default_text ?
                    *text :
                    spell_for_pattern(*text, entry.form, constants_for(entry))))
              blame(entry,
                    in_quotes(*text) + " does not match " + entry.form + ".");
          }
        catch (const InputError &error)
          {
            blame(entry, error.what());
          }
  }
} // namespace marscut::internal
