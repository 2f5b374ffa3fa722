#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <sstream>

#include "json.h"
#include "parameter_table.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /** The line before its comment, with \# turned into #. */
    std::string
    without_comment(const std::string &line)
    {
      std::string text;
      for (const char c : line)
        if (c != '#')
          text += c;
        else if (!text.empty() && text.back() == '\\')
          text.back() = c;
        else
          break;
      return trim(text);
    }

    /** Reads one parameter file and those that it includes. */
    class ParameterReader
    {
    public:
      explicit ParameterReader(ParameterTable &table)
        : table(table)
      {}

      void
      read(const std::string &bytes,
           const std::string &file,
           const Section     &section)
      {
        n_bytes += bytes.size();
        if (n_bytes > Limits::parameter_bytes)
          throw InputError(
            "With " + file + ", the parameters pass the limit of " +
            std::to_string(Limits::parameter_bytes >> 20U) + " MiB.");
        const std::string text  = decode_text(bytes, file);
        const std::string start = trim(text.substr(0, 1000)).substr(0, 2);
        if (start.rfind('<', 0) == 0)
          throw InputError(file + " is XML or HTML. Give a .prm or JSON file.");

        if (start.rfind('{', 0) == 0 || start == "//")
          read_json(parse_json(text, file), file, section);
        else
          {
            open_files.push_back(identify(file));
            read_prm(text, file, section);
            open_files.pop_back();
          }
      }

    private:
      /** The open subsections of one file. Unknown ones have no value. */
      using Stack = std::vector<std::pair<std::optional<Section>, Origin>>;

      static std::filesystem::path
      identify(const std::string &file)
      {
        std::error_code ignored;
        return std::filesystem::weakly_canonical(file, ignored);
      }

      static Origin
      origin_of(const std::string &file, const unsigned int line)
      {
        return {file + ", line " + std::to_string(line),
                std::filesystem::path(file).parent_path()};
      }

      bool
      has_given_up() const
      {
        return table.mistakes.size() > ParameterTable::most_mistakes;
      }

      void
      read_prm(const std::string &text,
               const std::string &file,
               const Section     &section)
      {
        Stack              stack = {{section, Origin()}};
        std::istringstream lines(text);
        unsigned int       number = 0;
        for (std::string line; std::getline(lines, line) && !has_given_up();)
          {
            const unsigned int first     = ++number;
            std::string        statement = without_comment(line);
            for (std::string part = statement;
                 !part.empty() && part.back() == '\\';)
              {
                statement.pop_back();
                part = std::getline(lines, line) ? without_comment(line) : "";
                statement += part;
                ++number;
              }
            if (!statement.empty())
              execute(trim(statement), origin_of(file, first), stack);
          }
        if (stack.size() > 1 && !has_given_up())
          table.complain(stack.back().second,
                         "This subsection has no \"end\".");
      }

      void
      execute(const std::string &statement, const Origin &origin, Stack &stack)
      {
        const std::size_t space   = std::min({statement.find_first_of(" \t"),
                                              statement.find("\u00a0"),
                                              statement.size()});
        const std::string keyword = fold(statement.substr(0, space));
        const std::string rest    = trim(statement.substr(space));
        const std::size_t equals  = rest.find('=');

        const std::optional<Section> section = stack.back().first;
        if (keyword == "subsection" && stack.size() > Limits::nesting)
          throw InputError(origin.place + ": Subsections pass the limit of " +
                           std::to_string(Limits::nesting) + " levels.");
        if (keyword == "subsection")
          stack.emplace_back(section ? table.enter(*section, rest, origin) :
                                       section,
                             origin);
        else if (keyword == "end")
          {
            if (!rest.empty())
              table.complain(origin, "Nothing may follow \"end\" on its line.");
            if (stack.size() > 1)
              stack.pop_back();
            else
              table.complain(origin, "This \"end\" closes no subsection.");
          }
        else if (keyword == "set" && equals != std::string::npos)
          {
            if (section)
              table.assign(*section,
                           trim(rest.substr(0, equals)),
                           rest.substr(equals + 1),
                           origin);
          }
        else if (keyword == "include")
          {
            if (section)
              include(rest, *section, origin);
          }
        else
          table.complain(
            origin,
            in_quotes(statement) +
              " is not understood. A line is \"set Name = value\", "
              "\"subsection Name\", \"end\" or \"include file\", and "
              "goes on after a \\ at its end.");
      }

      void
      include(std::string name, const Section &section, const Origin &origin)
      {
        if (name.size() > 1 && name.front() == '"' && name.back() == '"')
          name = name.substr(1, name.size() - 2);
        const std::string file   = resolve_file(origin.folder, name).string();
        const std::size_t n_open = open_files.size();
        try
          {
            if (name.empty())
              throw InputError("\"include\" needs the name of a file.");
            if (std::count(open_files.begin(),
                           open_files.end(),
                           identify(file)) > 0)
              throw InputError("Including " + in_quotes(name) +
                               " makes a cycle: it is already being read.");
            if (++n_includes > Limits::includes || n_open > Limits::nesting)
              throw InputError("Included files pass the limit of " +
                               std::to_string(Limits::includes) + ", or of " +
                               std::to_string(Limits::nesting) + " levels.");
            read(read_bytes(file, Limits::parameter_bytes), file, section);
            table.included_files.push_back(file);
          }
        catch (const InputError &error)
          {
            open_files.resize(n_open);
            table.complain(origin, error.what());
          }
      }

      /** An entry is "name": value, or "name": {"value": value, ...}. */
      void
      read_json(const JsonValue   &object,
                const std::string &file,
                const Section     &section)
      {
        for (const JsonValue &member : object.members)
          {
            if (has_given_up())
              return;
            const Origin origin   = origin_of(file, member.line);
            const auto   is_known = [&](const std::string &name) {
              return table.find(path_of(section, name)) != nullptr ||
                     table.find_section(section, name, origin);
            };
            const std::string name =
              is_known(member.name) ? member.name : demangle(member.name);

            // A boundary's subsection may hold an entry "value" of its own.
            const JsonValue *value = !member.is_object ?
                                       &member :
                                     table.find_section(section, name, origin) ?
                                       nullptr :
                                       member.find_scalar("value");
            if (value != nullptr)
              table.assign(section, name, value->text, origin);
            else if (member.find_scalar("alias") != nullptr)
              continue;
            else if (const auto inner = table.enter(section, name, origin))
              read_json(member, file, *inner);
          }
      }

      ParameterTable                    &table;
      std::vector<std::filesystem::path> open_files;
      std::size_t                        n_bytes    = 0;
      unsigned int                       n_includes = 0;
    };
  } // namespace



  void
  read_parameters(const std::string &bytes,
                  const std::string &file,
                  ParameterTable    &table)
  {
    ParameterReader(table).read(bytes, file, {});
  }



  std::filesystem::path
  resolve_file(const std::filesystem::path &folder, const std::string &name)
  {
    std::error_code       ignored;
    std::filesystem::path file =
      std::filesystem::absolute(folder / name, ignored);
    if (name.find('\\') == std::string::npos ||
        std::filesystem::exists(file, ignored))
      return file;

    // The name may have been written on Windows.
    return std::filesystem::absolute(folder /
                                       boost::replace_all_copy(name, "\\", "/"),
                                     ignored);
  }
} // namespace marscut::internal
