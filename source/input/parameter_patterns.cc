// The ParameterTable's dealings with its dealii::ParameterHandler: the patterns
// of our entries, and the entries that users declare with patterns of their
// own.

#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <sstream>

#include "json.h"
#include "parameter_table.h"
#include "text.h"
#include "values.h"

namespace marscut::internal
{
  using Kind = ParameterEntry::Kind;

  namespace
  {
    namespace Patterns = dealii::Patterns;

    /** The pattern that the plain values of @p entry match. */
    std::unique_ptr<Patterns::PatternBase>
    plain_pattern(const ParameterEntry &entry, const bool may_be_empty)
    {
      const Patterns::Double number(
        std::max(entry.bounds.lower, Patterns::Double::min_double_value),
        std::min(entry.bounds.upper, Patterns::Double::max_double_value));
      const auto list_of = [](const Patterns::PatternBase &item,
                              const char                  *separator) {
        return Patterns::List(item, 0, Patterns::List::max_int_value, separator)
          .clone();
      };
      const auto one = [&](const Patterns::PatternBase &item) {
        return may_be_empty ? Patterns::List(item, 0, 1).clone() : item.clone();
      };
      switch (entry.kind)
        {
          case Kind::real:
            return one(number);
          case Kind::reals:
            return list_of(number, ",");
          case Kind::points:
            // Unlike a list of lists, this can be rebuilt from its description.
            return Patterns::Map(
                     number, number, 0, Patterns::Map::max_int_value, ";", ",")
              .clone();
          case Kind::integer:
            return one(
              Patterns::Integer(entry.bounds.lower, entry.bounds.upper));
          case Kind::boolean:
            return one(Patterns::Bool());
          case Kind::choice:
            return one(Patterns::Selection(entry.form));
          case Kind::file:
            return Patterns::FileName().clone();
          case Kind::directory:
            return Patterns::DirectoryName().clone();
          case Kind::coefficient:
          case Kind::formula:
          case Kind::function:
            return list_of(Patterns::Anything(), ";");
          case Kind::constants:
          case Kind::variables:
            return list_of(Patterns::Anything(), ",");
          default:
            return Patterns::Anything().clone();
        }
    }

    /** One of deal.II's patterns, which also matches 1/4 where 0.25 does. */
    class LenientPattern : public Patterns::PatternBase
    {
    public:
      LenientPattern(const ParameterEntry &entry,
                     const bool            may_be_empty,
                     const std::string    &definitions)
        : plain(plain_pattern(entry, may_be_empty))
        , kind(entry.kind)
        , form(entry.form)
        , definitions(definitions)
      {}

      bool
      match(const std::string &text) const override
      {
        try
          {
            if (plain->match(text))
              return true;
            Constants constants;
            define_constants(definitions, constants);
            return plain->match(to_plain_value(kind, form, text, constants));
          }
        catch (const InputError &)
          {
            return false;
          }
      }

      std::string
      description(const OutputStyle style) const override
      {
        return plain->description(style);
      }

      std::unique_ptr<PatternBase>
      clone() const override
      {
        return std::make_unique<LenientPattern>(*this);
      }

    private:
      std::shared_ptr<const PatternBase> plain;
      Kind                               kind;
      std::string                        form;
      const std::string                 &definitions;
    };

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



  const std::string &
  resolve_auto(const std::string &text, const std::string &form)
  {
    return !form.empty() && fold(text) == "auto" ? form : text;
  }



  std::string
  to_plain_value(const Kind         kind,
                 const std::string &form,
                 const std::string &text,
                 const Constants   &constants)
  {
    if (text.empty())
      return text;
    std::vector<std::string> parts;
    switch (kind)
      {
        case Kind::real:
        case Kind::reals:
          for (const std::string &item :
               split_list(join(list_items(resolve_auto(text, form)), ","),
                          ",;"))
            parts.push_back(to_exact_text(to_real(item, constants) + 0.));
          return join(parts, ", ");
        case Kind::coefficient:
          try
            {
              return to_plain_value(Kind::reals, form, text, constants);
            }
          catch (const InputError &)
            {
              // It holds a formula, or a mistake that the getter names.
              return text;
            }
        case Kind::points:
          for (const auto &point : to_points(text, constants))
            parts.push_back(to_exact_text(point[0]) + ", " +
                            to_exact_text(point[1]));
          return join(parts, "; ");
        case Kind::integer:
          return std::to_string(to_integer(text, constants, {}));
        case Kind::boolean:
          return to_bool(text) ? "true" : "false";
        case Kind::choice:
          return to_choice(text, form);
        default:
          return text;
      }
  }



  ParameterEntry &
  ParameterTable::declare(const std::string &path,
                          const Kind         kind,
                          const std::string &default_text,
                          const std::string &documentation,
                          const Bounds      &bounds,
                          const std::string &choices)
  {
    ParameterEntry entry;
    entry.kind         = kind;
    entry.default_text = entry.written = default_text;
    entry.documentation                = documentation;
    entry.bounds                       = bounds;
    entry.form                         = choices;
    entry.section = dealii::Utilities::split_string_list(path, '/');
    entry.name    = entry.section.at(entry.section.size() - 1);
    entry.section.pop_back();

    // The handler has no default where ours needs the user's constants.
    try
      {
        if (const std::string plain =
              to_plain_value(kind, choices, default_text, {});
            plain_pattern(entry, false)->match(plain))
          entry.plain = plain;
      }
    catch (const InputError &)
      {
        entry.plain.clear();
      }

    for (const std::string &name : entry.section)
      handler.enter_subsection(name);
    handler.declare_entry(entry.name,
                          entry.plain,
                          LenientPattern(entry,
                                         entry.plain.empty(),
                                         current_constants),
                          documentation);
    for (std::size_t i = 0; i < entry.section.size(); ++i)
      handler.leave_subsection();
    return add(std::move(entry));
  }



  void
  ParameterTable::discover()
  {
    if (handler_is_shared)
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
  ParameterTable::store_written(ParameterEntry &entry, const std::string &text)
  {
    try
      {
        store(entry,
              to_plain_value(entry.kind,
                             entry.form,
                             text,
                             entry.kind == Kind::constants ?
                               Constants() :
                               constants_for(at("Constants"))));
      }
    catch (const InputError &)
      {
        // The getter records the mistake: an entry that is not used has none.
      }
    entry.written = text;
    entry.plain   = handler.get(entry.section, entry.name);
  }



  void
  ParameterTable::apply_pending()
  {
    const bool has_new_constants =
      std::exchange(applied_constants, current_constants) != current_constants;
    for (ParameterEntry &entry : entries)
      if (const auto text = std::exchange(entry.pending, std::nullopt);
          entry.kind != Kind::pattern)
        {
          if (text || (has_new_constants && entry.written != entry.plain))
            store_written(entry, text ? *text : value_of(entry));
        }
      else if (text)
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
