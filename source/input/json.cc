#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "json.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    std::optional<std::uint32_t>
    hexadecimal_at(const std::string &text,
                   const std::size_t  start,
                   const std::size_t  length)
    {
      if (start + length > text.size())
        return {};
      std::uint32_t     value = 0;
      const char *const end   = text.data() + start + length;
      if (std::from_chars(text.data() + start, end, value, 16).ptr != end)
        return {};
      return value;
    }

    class JsonParser
    {
    public:
      JsonParser(const std::string &text, const std::string &name)
        : text(text)
        , name(name)
      {}

      JsonValue
      document()
      {
        JsonValue root = value(0);
        if (next() != '\0')
          fail("Text follows the last closing brace");
        return root;
      }

    private:
      JsonValue
      value(const unsigned int depth)
      {
        if (depth > Limits::nesting)
          fail("The nesting passes the limit of " +
               std::to_string(Limits::nesting));
        JsonValue result;
        if (accept('{'))
          for (result.is_object = true; !accept('}'); separate('}'))
            {
              const std::string  key   = quoted();
              const unsigned int start = line;
              if (!accept(':'))
                fail("Expected \":\"");
              JsonValue &member = result.members.emplace_back(value(depth + 1));
              member.name       = key;
              member.line       = start;
            }
        else if (accept('['))
          for (bool first = true; !accept(']'); separate(']'), first = false)
            {
              if (next() == '{')
                fail("A list may not hold objects");
              result.text += first ? "" : next() == '[' ? "; " : ", ";
              result.text += value(depth + 1).text;
            }
        else
          result.text = next() == '"' ? quoted() : bare();
        return result;
      }

      std::string
      bare()
      {
        const std::size_t end =
          std::min(text.find_first_of(",:[]{}\" \t\n", position), text.size());
        const std::string word = text.substr(position, end - position);
        if (word.empty())
          fail("A value is missing");
        position = end;
        if (is_digit(word.back()) && text[end] == ',' &&
            is_digit(text[end + 1]) && word.find('.') == std::string::npos)
          tight_comma_line = line;
        return word == "null" ? "" : word;
      }

      std::string
      quoted()
      {
        if (!accept('"'))
          fail(tight_comma_line == line ?
                 "A decimal comma is not understood: write a point, as in 0.5" :
                 "Expected a name in double quotes");
        std::string result;
        for (; text[position] != '"'; ++position)
          if (position == text.size() || text[position] == '\n')
            fail("A closing double quote is missing");
          else if (text[position] == '\\')
            append_utf8(escape(), result);
          else
            result += text[position];
        ++position;
        return result;
      }

      /** Read from the backslash up to the escape's last character. */
      std::uint32_t
      escape()
      {
        const std::size_t simple =
          std::string("\"\\/bfnrt").find(text[++position]);
        if (simple != std::string::npos)
          return static_cast<unsigned char>("\"\\/\b\f\n\r\t"[simple]);
        const auto unit = hexadecimal_at(text, position + 1, 4);
        if (text[position] != 'u' || !unit || *unit == 0)
          fail("Unknown escape: write a backslash twice");
        position += 4;
        const auto low = hexadecimal_at(text, position + 3, 4);
        if (*unit >> 10U != 0x36U || !low ||
            text.compare(position + 1, 2, "\\u") != 0)
          return *unit;
        position += 6;
        return 0x10000U + ((*unit & 0x3ffU) << 10U) + (*low & 0x3ffU);
      }

      /** The next character after spaces and // comments, or zero. */
      char
      next()
      {
        for (; position < text.size(); ++position)
          if (text[position] == '\n')
            ++line;
          else if (text.compare(position, 2, "//") == 0)
            position = std::min(text.find('\n', position), text.size()) - 1;
          else if (text[position] != ' ' && text[position] != '\t')
            break;
        return text[position];
      }

      bool
      accept(const char c)
      {
        const bool seen = next() == c;
        position += seen ? 1 : 0;
        return seen;
      }

      void
      separate(const char closer)
      {
        if (!accept(',') && next() != closer)
          fail(std::string("Expected \",\" or \"") + closer + '"');
      }

      [[noreturn]] void
      fail(const std::string &cause) const
      {
        throw InputError(name + ", line " + std::to_string(line) +
                         ": This is not valid JSON. " + cause + ".");
      }

      const std::string &text;
      const std::string &name;
      std::size_t        position         = 0;
      unsigned int       line             = 1;
      unsigned int       tight_comma_line = 0;
    };
  } // namespace



  const JsonValue *
  JsonValue::find_scalar(const std::string &key) const
  {
    for (const JsonValue &member : members)
      if (member.name == key && !member.is_object)
        return &member;
    return nullptr;
  }



  JsonValue
  parse_json(const std::string &text, const std::string &name)
  {
    return JsonParser(text, name).document();
  }



  std::string
  demangle(const std::string &name)
  {
    std::string plain;
    for (std::size_t i = 0; i < name.size(); ++i)
      if (const auto code = hexadecimal_at(name, i + 1, 2);
          name[i] == '_' && code)
        {
          plain += static_cast<char>(*code);
          i += 2;
        }
      else
        plain += name[i];
    return plain;
  }
} // namespace marscut::internal
