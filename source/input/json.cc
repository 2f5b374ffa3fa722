#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>

#include <nlohmann/json.hpp>
#include <unicode/errorcode.h>
#include <unicode/regex.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "json.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * Parameter files may have comments, trailing commas and bare values like
     * 1/64. This is strict JSON on the same lines, whose scalars are strings.
     */
    std::string
    to_strict_json(const std::string &text)
    {
      icu::UnicodeString wide = icu::UnicodeString::fromUTF8(text);
      const auto replace = [&](const char16_t *pattern, const char16_t *with) {
        icu::ErrorCode    status;
        icu::RegexMatcher matcher(icu::UnicodeString(pattern), 0, status);
        wide = matcher.reset(wide).replaceAll(icu::UnicodeString(with), status);
      };
      replace(u"\t", u" ");
      // Each pattern matches strings first, so as to pass over what they hold.
      replace(uR"(("(?:[^"\\\n]++|\\.)*+"?)|//.*)", u"$1");
      replace(uR"(("(?:[^"\\\n]++|\\.)*+"?)|,(?=\s*+[\]}]))", u"$1");
      replace(uR"re("((?:[^"\\\n]++|\\.)*+)"|null\b|(".*|[^,:\[\]{}"\s]++))re",
              u"\"$1$2\"");
      std::string strict;
      return wide.toUTF8String(strict);
    }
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
    const std::string  strict = to_strict_json(text);
    std::istringstream stream(strict);
    std::streamoff     counted      = 0;
    unsigned int       line         = 1;
    const auto         current_line = [&] {
      const std::streamoff position =
        stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
      return line +=
             std::count(strict.begin() + std::exchange(counted, position),
                        strict.begin() + position,
                        '\n');
    };
    const auto fail = [&](const std::string &cause) {
      throw InputError(name + ", line " + std::to_string(current_line()) +
                       ": This is not valid JSON. " + cause + ".");
    };

    // The library's own tree would keep only the last of two equal names.
    using Event = nlohmann::json::parse_event_t;
    JsonValue                root;
    std::vector<JsonValue *> open     = {&root};
    bool                     is_first = true;
    const auto               visit    = [&](const std::size_t     depth,
                           const Event           event,
                           const nlohmann::json &item) {
      if (depth > Limits::nesting)
        fail("The nesting passes the limit of " +
             std::to_string(Limits::nesting));
      if (event == Event::key)
        {
          open.resize(depth);
          open.push_back(&open.back()->members.emplace_back());
          open.back()->name = item;
          open.back()->line = current_line();
          is_first          = true;
        }
      else if (event == Event::object_start && depth >= open.size())
        fail("A list may not hold objects");
      else if (event == Event::object_start)
        open.back()->is_object = true;
      else if (event == Event::array_start)
        open.back()->text += std::exchange(is_first, true) ? "" : "; ";
      else if (event == Event::value)
        open.back()->text += (std::exchange(is_first, false) ? "" : ", ") +
                             item.get<std::string>();
      if (item.is_string() &&
          item.get<std::string>().find('\0') != std::string::npos)
        fail("Text may not hold \\u0000");
      return event != Event::key;
    };
    try
      {
        std::ignore = nlohmann::json::parse(stream, visit);
      }
    catch (const nlohmann::json::exception &error)
      {
        const std::string what = error.what();
        const std::size_t dash = what.find(" - ");
        fail(
          "The parser says " +
          in_quotes(what.substr(dash == std::string::npos ? 0 : dash + 3)) +
          ". Mind that a decimal comma is not understood, and that a backslash is written twice");
      }
    return root;
  }



  std::string
  demangle(const std::string &name)
  {
    std::string plain;
    for (const char *c = name.c_str(); *c != '\0'; ++c)
      if (unsigned int code = 0;
          *c == '_' && c[1] != '\0' &&
          std::from_chars(c + 1, c + 3, code, 16).ptr == c + 3)
        {
          plain += static_cast<char>(code);
          c += 2;
        }
      else
        plain += *c;
    return plain;
  }
} // namespace marscut::internal
