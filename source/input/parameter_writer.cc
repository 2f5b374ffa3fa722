#include <deal.II/base/utilities.h>

#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>

#include <boost/crc.hpp>

#include <algorithm>

#include "parameter_table.h"
#include "text.h"
#include "values.h"

namespace marscut
{
  using internal::join;
  using internal::ParameterEntry;
  using internal::ParameterTable;
  using internal::Section;

  namespace
  {
    /** What kind of value an entry takes. */
    std::string
    describe_form(const ParameterEntry &entry)
    {
      using Kind         = ParameterEntry::Kind;
      std::string bounds = internal::describe(entry.bounds);
      bounds             = bounds.empty() ? "" : ", " + bounds;

      std::vector<std::string> variables = entry.variables;
      variables.erase(std::remove(variables.begin(), variables.end(), ""),
                      variables.end());
      switch (entry.kind)
        {
          case Kind::real:
            return (entry.form.empty() ? "A number" : "auto or a number") +
                   bounds;
          case Kind::reals:
            return "Numbers" + bounds;
          case Kind::points:
            return "Points: x, y; x, y; ...";
          case Kind::integer:
            return "A whole number" + bounds;
          case Kind::boolean:
            return "true or false";
          case Kind::choice:
            return "One of " +
                   join(internal::split_list(entry.form, "|"), ", ");
          case Kind::file:
            return "A file";
          case Kind::directory:
            return "A folder";
          case Kind::coefficient:
            return "A number or a formula in x, y, t" + bounds;
          case Kind::formula:
            return (entry.default_text == "auto" ? "auto or a formula in " :
                                                   "A formula in ") +
                   join(variables, ", ");
          case Kind::function:
            return "A formula in x, y, t";
          case Kind::pattern:
            return entry.form;
          default:
            return "Text";
        }
    }

    std::string
    with_backslash_before(const std::string &special, const std::string &text)
    {
      std::string escaped;
      for (const char c : text)
        {
          if (special.find(c) != std::string::npos)
            escaped += '\\';
          escaped += c == '\n' ? ' ' : c;
        }
      return escaped;
    }

    /** The entries of each subsection, in the order of their declaration. */
    using Groups = std::map<Section, std::vector<const ParameterEntry *>>;

    Groups
    group_entries(const ParameterTable &table)
    {
      Groups groups = {{Section(), {}}};
      for (const Section &section : table.sections)
        groups.try_emplace(section);
      for (const ParameterEntry &entry : table.entries)
        groups[entry.section].push_back(&entry);
      return groups;
    }

    /** Append the defaults with their documentation, or else the values. */
    void
    write_prm(const ParameterTable                     &table,
              const Groups                             &groups,
              const Section                            &section,
              const bool                                documented,
              std::string                              &text,
              const std::map<std::string, std::string> &other_values = {})
    {
      const std::string indent(2 * section.size(), ' ');
      const auto        separate = [&] {
        if (!text.empty())
          text += '\n';
      };

      bool is_first = true;
      for (const ParameterEntry *const member : groups.at(section))
        {
          const ParameterEntry &entry = *member;
          if (documented && !std::exchange(is_first, false))
            separate();
          if (documented)
            for (const std::string &line :
                 dealii::Utilities::break_text_into_lines(
                   entry.documentation + " (" + describe_form(entry) + ")",
                   static_cast<unsigned int>(78 - indent.size())))
              text.append(indent).append("# ").append(line) += '\n';

          const auto other  = other_values.find(entry.path);
          const auto unused = table.unused.find(entry.path);
          const bool is_ignored =
            unused != table.unused.end() && !unused->second.empty();
          const std::string value =
            documented || is_ignored    ? entry.default_text :
            other != other_values.end() ? other->second :
                                          table.value_of(entry);
          text.append(indent).append("set ").append(entry.name).append(" =");
          if (!value.empty())
            text += " " + with_backslash_before("#", value) +
                    (value.back() == '\\' ? "\\\n" : "");
          text += '\n';
        }

      for (const Section &inner : table.sections)
        if (inner.size() == section.size() + 1 &&
            std::equal(section.begin(), section.end(), inner.begin()))
          {
            separate();
            text.append(indent).append("subsection ").append(inner.back()) +=
              '\n';
            write_prm(table, groups, inner, documented, text, other_values);
            text += indent + "end\n";
          }
    }

    /** Constants stand for themselves. */
    std::string
    checksums(const std::vector<Expression> &expressions, const char *separator)
    {
      std::vector<std::string> parts;
      parts.reserve(expressions.size());
      for (const Expression &part : expressions)
        parts.push_back(part.is_constant() ?
                          to_exact_text(part.get_constant()) :
                          "a formula with checksum " +
                            std::to_string(part.get_checksum()));
      return join(parts, separator);
    }
  } // namespace



  std::string
  internal::canonical_value(ParameterTable       &table,
                            const ParameterEntry &entry,
                            const std::string    &text)
  {
    using Kind                = ParameterEntry::Kind;
    const Constants constants = table.constants_for(entry);
    if (text.empty())
      return text;
    switch (entry.kind)
      {
        case Kind::integer:
          // Checkpoints hold whole numbers as reals are written: 1e+05.
          return to_plain_value(Kind::real, "", text, constants);
        case Kind::file:
          {
            const std::string content = internal::decode_text(
              internal::read_bytes(text, Limits::point_file_bytes), text);
            boost::crc_32_type checksum;
            checksum.process_bytes(content.data(), content.size());
            return "a file with checksum " + std::to_string(checksum());
          }
        case Kind::coefficient:
          return checksums(table.coefficients_of(entry, text), ", ");
        case Kind::formula:
        case Kind::function:
          return checksums(table.expressions_of(entry, text), "; ");
        default:
          return to_plain_value(entry.kind, entry.form, text, constants);
      }
  }



  std::string
  Parameters::as_used() const
  {
    return as_used({});
  }



  std::string
  Parameters::as_used(
    const std::map<std::string, std::string> &other_values) const
  {
    table->discover();
    std::string text;
    write_prm(*table, group_entries(*table), {}, false, text, other_values);
    return text;
  }



  std::string
  Parameters::documented_defaults() const
  {
    table->discover();
    std::string text;
    write_prm(*table, group_entries(*table), {}, true, text);
    return text;
  }



  std::string
  Parameters::markdown() const
  {
    table->discover();
    std::vector<Section> sections = {Section()};
    sections.insert(sections.end(),
                    table->sections.begin(),
                    table->sections.end());

    std::string text;
    for (const Section &section : sections)
      {
        text +=
          (section.empty() ? "## Outside all subsections" :
                             "\n## " + join(section, " / ")) +
          "\n\n| Name | Default | Form | Meaning |\n| --- | --- | --- | --- |\n";
        for (const ParameterEntry &entry : table->entries)
          if (entry.section == section)
            text +=
              "| `" + entry.name + "` | " +
              (entry.default_text.empty() ?
                 "" :
                 "`" + with_backslash_before("|", entry.default_text) + "`") +
              " | " + with_backslash_before("|*<", describe_form(entry)) +
              " | " + with_backslash_before("|*<", entry.documentation) +
              " |\n";
      }
    return text;
  }



  std::map<std::string, std::string>
  Parameters::written_values() const
  {
    table->discover();
    std::map<std::string, std::string> values;
    for (const ParameterEntry &entry : table->entries)
      values[entry.path] = table->value_of(entry);
    return values;
  }



  std::map<std::string, std::string>
  Parameters::canonical_values() const
  {
    table->discover();
    std::map<std::string, std::string> values;
    for (const ParameterEntry &entry : table->entries)
      try
        {
          if (entry.kind != ParameterEntry::Kind::constants &&
              entry.kind != ParameterEntry::Kind::variables)
            values[entry.path] =
              canonical_value(*table, entry, table->value_of(entry));
        }
      catch (const InputError &)
        {
          values[entry.path] = table->value_of(entry);
        }
    return values;
  }

  bool
  Parameters::has_value(const std::string &path, const std::string &value) const
  {
    using Kind           = ParameterEntry::Kind;
    ParameterEntry entry = table->at(path);
    if (table->unused.count(entry.path) > 0)
      return true;
    for (const Kind kind : {Kind(entry.kind),
                            Kind::reals,
                            Kind::points,
                            Kind::boolean,
                            Kind::formula,
                            Kind::text})
      try
        {
          entry.kind = kind;
          if (canonical_value(*table, entry, table->value_of(entry)) == value)
            return true;
        }
      catch (const InputError &)
        {
          continue;
        }
    return false;
  }
} // namespace marscut
