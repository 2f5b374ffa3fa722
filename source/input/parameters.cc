#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>
#include <marscut/input/parameters.h>

#include <algorithm>

#include "parameter_table.h"
#include "text.h"
#include "values.h"

namespace marscut
{
  using internal::ParameterEntry;
  using internal::ParameterTable;

  namespace
  {
    /** The program that the input is for, unless it is this one. */
    const ProgramHint *
    find_other_program(const ParameterTable &table)
    {
      for (const ProgramHint &program : table.program_hints)
        {
          if (!program.entry.empty())
            {
              if (table.foreign_entries.count(internal::fold(program.entry)) >
                  0)
                return &program;
              continue;
            }
          if (table.foreign_sections.count(internal::fold(program.subsection)) >
              0)
            return &program;
          for (const ParameterEntry *entry :
               table.entries_in(program.subsection))
            if (!entry->origin.place.empty())
              return nullptr;
        }
      return nullptr;
    }

    /** convert(text, constants, bounds) of the entry, or else of its default.
     */
    template <typename Convert>
    auto
    interpret(ParameterTable    &table,
              const std::string &path,
              const Convert     &convert)
    {
      ParameterEntry   &entry     = table.at(path);
      const std::string text      = table.value_of(entry);
      const Constants   constants = table.constants_for(entry);
      try
        {
          return convert(text, constants, entry.bounds);
        }
      catch (const InputError &error)
        {
          if (internal::uses_bad_constant(text, constants))
            entry.at_fault = true;
          table.blame(entry, error.what());
        }
      try
        {
          return convert(entry.default_text, constants, entry.bounds);
        }
      catch (const InputError &)
        {
          return decltype(convert(text, constants, entry.bounds))();
        }
    }
  } // namespace



  Parameters::Parameters()
    : table(std::make_unique<ParameterTable>(*this))
  {}

  Parameters::~Parameters() = default;

  dealii::ParameterHandler &
  Parameters::handler()
  {
    table->handler_is_shared = true;
    return table->handler;
  }



  void
  Parameters::read(const std::string              &file,
                   const std::vector<std::string> &overrides)
  {
    table->discover();
    if (!file.empty())
      read_parameters(internal::read_bytes(file, Limits::parameter_bytes),
                      file,
                      *table);
    if (!file.empty() && !has_mistakes() &&
        std::all_of(table->entries.begin(),
                    table->entries.end(),
                    [](const ParameterEntry &entry) {
                      return entry.origin.place.empty();
                    }))
      throw InputError(file +
                       " sets no parameter, so it describes no problem. "
                       "--print-parameters prints a file to start from.");
    for (const std::string &text : overrides)
      if (const std::size_t equals = text.find('=');
          equals != std::string::npos)
        table->assign({},
                      internal::trim(text.substr(0, equals)),
                      text.substr(equals + 1),
                      {internal::command_line_place, {}});
      else
        table->complain({internal::command_line_place, {}},
                        internal::in_quotes(text) +
                          " is not of the form \"Mesh/Cell size=1/64\".");
    table->apply_pending();
  }

  void
  Parameters::read_text(const std::string &content, const std::string &name)
  {
    table->discover();
    read_parameters(content, name, *table);
    table->apply_pending();
  }

  void
  Parameters::set(const std::string &path, const std::string &value)
  {
    if (table->find(path) == nullptr)
      table->discover();
    table->assign({}, path, value, {});
    table->apply_pending();
  }



  double
  Parameters::get_real(const std::string &path)
  {
    const std::string &form = table->at(path).form;
    return interpret(*table, path, [&](const auto &text, const auto &...rest) {
      return internal::to_real(internal::resolve_auto(text, form), rest...);
    });
  }

  std::vector<double>
  Parameters::get_reals(const std::string &path)
  {
    return interpret(*table, path, internal::to_reals);
  }

  dealii::Point<2>
  Parameters::get_point(const std::string &path)
  {
    return interpret(*table, path, internal::to_point);
  }

  std::vector<dealii::Point<2>>
  Parameters::get_points(const std::string &path)
  {
    return interpret(*table,
                     path,
                     [](const auto &text, const auto &constants, const auto &) {
                       return internal::to_points(text, constants);
                     });
  }

  int
  Parameters::get_integer(const std::string &path)
  {
    return interpret(*table, path, internal::to_integer);
  }

  bool
  Parameters::get_bool(const std::string &path)
  {
    return interpret(*table, path, [](const auto &text, const auto &...) {
      return internal::to_bool(text);
    });
  }

  std::string
  Parameters::get_text(const std::string &path)
  {
    const ParameterEntry &entry = table->at(path);
    if (entry.kind != Kind::choice)
      return table->value_of(entry);
    return interpret(*table, path, [&](const auto &text, const auto &...) {
      return internal::to_choice(text, entry.form);
    });
  }

  std::vector<Expression>
  Parameters::get_coefficients(const std::string &path)
  {
    return interpret(*table, path, [&](const auto &text, const auto &...) {
      return table->coefficients_of(table->at(path), text);
    });
  }

  Expression
  Parameters::get_coefficient(const std::string &path)
  {
    return interpret(*table, path, [&](const auto &text, const auto &...) {
      const auto all = table->coefficients_of(table->at(path), text);
      if (all.size() != 1)
        throw InputError(
          "One number or formula is needed. A comma separates two: write a "
          "point for a decimal comma.");
      return all[0];
    });
  }

  std::shared_ptr<Formula>
  Parameters::get_formula(const std::string &path)
  {
    ParameterEntry   &entry = table->at(path);
    const std::string text  = table->value_of(entry);
    try
      {
        std::vector<Expression> expressions =
          table->expressions_of(entry, text);
        if (!expressions.empty())
          return std::make_shared<Formula>(std::move(expressions));
      }
    catch (const InputError &error)
      {
        if (internal::uses_bad_constant(text, table->constants_for(entry)))
          entry.at_fault = true;
        table->blame(entry, error.what());
      }
    return nullptr;
  }

  std::shared_ptr<Formula>
  Parameters::get_function(const std::string &subsection,
                           const std::string &entry)
  {
    const std::string path = subsection + "/" + entry;
    table->at(path).kind   = ParameterEntry::Kind::function;
    return get_formula(path);
  }

  std::vector<Expression>
  Parameters::get_expressions(const bool of_coefficients_only)
  {
    std::vector<Expression> found;
    for (const ParameterEntry &entry : table->entries)
      try
        {
          const std::string       text = table->value_of(entry);
          std::vector<Expression> all;
          if (entry.kind == Kind::coefficient)
            all = table->coefficients_of(entry, text);
          else if (!of_coefficients_only && (entry.kind == Kind::formula ||
                                             entry.kind == Kind::function))
            all = table->expressions_of(entry, text);
          found.insert(found.end(), all.begin(), all.end());
        }
      catch (const InputError &)
        {
          continue;
        }
    return found;
  }

  Constants
  Parameters::get_constants()
  {
    return table->constants_for(table->at("Constants"));
  }

  std::vector<std::string>
  Parameters::hidden_variables()
  {
    std::vector<std::string> sentences;
    for (const ParameterEntry &entry : table->entries)
      {
        const std::string text = table->value_of(entry);
        if (text.empty())
          continue;
        std::set<std::string> names(entry.variables.begin(),
                                    entry.variables.end());
        for (const auto &further :
             {entry.extra_variables, entry.field_variables})
          for (const std::string &name :
               further ? further() : std::vector<std::string>())
            names.insert(name);
        for (const std::string &name : names)
          if (!name.empty() && internal::mentions(text, name) &&
              table->constants_for(entry).count(name) > 0)
            sentences.push_back(
              "In " + entry.path + ", " + name +
              " is the constant, not the variable of that name.");
      }
    return sentences;
  }

  unsigned int
  Parameters::n_numbered(const std::string &name)
  {
    unsigned int n = 0;
    for (const auto &[number, origin] : table->get_numbers(name))
      {
        if (number != n + 1)
          {
            table->complain(
              origin,
              "There is a subsection " +
                internal::in_quotes(name + " " + std::to_string(number)) +
                " but no " +
                internal::in_quotes(name + " " + std::to_string(n + 1)) +
                ". Number them from 1 without gaps.");
            break;
          }
        ++n;
      }
    return n;
  }

  bool
  Parameters::is_empty(const std::string &path) const
  {
    return table->value_of(table->at(path)).empty();
  }

  bool
  Parameters::was_set(const std::string &path) const
  {
    const ParameterEntry &entry = table->at(path);
    return internal::fold(table->value_of(entry)) !=
           internal::fold(entry.default_text);
  }

  bool
  Parameters::is_left_out(const std::string &path) const
  {
    return !table->at(path).is_assigned && !was_set(path);
  }

  std::vector<std::string>
  Parameters::named_files() const
  {
    std::vector<std::string> files = table->included_files;
    for (const ParameterEntry &entry : table->entries)
      if (entry.is_input_file() && !table->value_of(entry).empty())
        files.push_back(table->value_of(entry));
    return files;
  }



  void
  Parameters::add_mistake(const std::string &path, const std::string &message)
  {
    if (table->find(path) == nullptr && !path.empty())
      table->discover();
    if (ParameterEntry *entry = table->find(path))
      table->blame(*entry, message);
    else
      table->complain({path, {}}, message);
  }

  bool
  Parameters::is_at_fault(const std::string &path) const
  {
    if (const ParameterEntry *entry = table->find(path);
        entry != nullptr && entry->at_fault)
      return true;
    const std::vector<ParameterEntry *> entries = table->entries_in(path);
    return std::any_of(entries.begin(), entries.end(), [](const auto *entry) {
      return entry->at_fault;
    });
  }

  bool
  Parameters::has_mistakes() const
  {
    return !table->mistakes.empty();
  }

  void
  Parameters::set_program_hints(std::vector<ProgramHint> hints)
  {
    table->program_hints = std::move(hints);
  }

  std::string
  Parameters::intended_program() const
  {
    const ProgramHint *const program = find_other_program(*table);
    return program != nullptr ? program->program : "";
  }

  void
  Parameters::throw_if_mistakes() const
  {
    std::vector<std::string> lines;
    for (const auto &mistake : table->mistakes)
      if (lines.size() < ParameterTable::most_mistakes)
        lines.push_back(mistake.second);
    if (lines.size() < table->mistakes.size())
      lines.emplace_back("There are more mistakes than these.");
    if (const ProgramHint *const program = find_other_program(*table))
      lines.insert(lines.begin(),
                   (!program->entry.empty() ?
                      "Input with an entry " +
                        internal::in_quotes(program->entry) :
                      "Input with a subsection " +
                        internal::in_quotes(program->subsection)) +
                     " is for the program " + program->program + ".");
    if (!lines.empty())
      throw InputError(internal::join(lines, "\n"));
  }
} // namespace marscut
