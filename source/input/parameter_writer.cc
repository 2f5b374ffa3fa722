// Parameters as a .prm file, and as a manual.

#include <deal.II/base/utilities.h>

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
      const std::map<Kind, std::string> forms = {
        {Kind::real,
         (entry.form.empty() ? "A number" : "auto or a number") + bounds},
        {Kind::reals, "Numbers" + bounds},
        {Kind::points, "Points: x, y; x, y; ..."},
        {Kind::integer, "A whole number" + bounds},
        {Kind::boolean, "true or false"},
        {Kind::choice,
         "One of " + join(internal::split_list(entry.form, "|"), ", ")},
        {Kind::file, "A file"},
        {Kind::directory, "A folder"},
        {Kind::coefficient, "A number or a formula in x, y, t" + bounds},
        {Kind::formula,
         (entry.default_text == "auto" ? "auto or a formula in " :
                                         "A formula in ") +
           join(variables, ", ")},
        {Kind::function, "A formula in x, y, t"},
        {Kind::pattern, entry.form}};
      return forms.count(entry.kind) > 0 ? forms.at(entry.kind) : "Text";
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
  } // namespace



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
} // namespace marscut
