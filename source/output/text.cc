#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    /** Unlike printf, to_chars ignores the locale. */
    template <typename... Format>
    std::string
    print_number(const double number, const Format... format)
    {
      if (std::isnan(number))
        return "nan";
      std::array<char, 400> buffer; // Holds the largest double in full.
      const auto            result = std::to_chars(buffer.data(),
                                        buffer.data() + buffer.size(),
                                        number,
                                        format...);
      return {buffer.data(), result.ptr};
    }

    /** The length of the first character, or zero if XML forbids it. */
    std::size_t
    character_length(const std::string_view text)
    {
      const unsigned char lead = text[0];
      if (lead < 0x80)
        return lead >= 0x20 || lead == '\n' || lead == '\t' || lead == '\r';
      const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
      if (lead < 0xc2 || lead > 0xf4 || text.size() < length)
        return 0;
      unsigned int code = lead & (0x7f >> length);
      for (std::size_t i = 1; i < length; ++i)
        {
          if ((text[i] & 0xc0) != 0x80)
            return 0;
          code = code << 6 | (text[i] & 0x3f);
        }
      constexpr std::array<unsigned int, 5> least{{0, 0, 0x80, 0x800, 0x10000}};
      const bool                            forbidden =
        (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff;
      return code < least[length] || code > 0x10ffff || forbidden ? 0 : length;
    }

    /** Replace bad characters by U+FFFD, and `special[i]` by `escapes[i]`. */
    std::string
    escape(std::string_view                          text,
           const std::string_view                    special,
           const std::initializer_list<const char *> escapes)
    {
      std::string result;
      while (!text.empty())
        {
          const std::size_t length = character_length(text);
          const std::size_t index  = special.find(text[0]);
          if (length == 0)
            result += "\xef\xbf\xbd";
          else if (index != std::string_view::npos)
            result += escapes.begin()[index];
          else
            result += text.substr(0, length);
          text.remove_prefix(std::max<std::size_t>(length, 1));
        }
      return result;
    }
  } // namespace

  std::string
  exact(const double number)
  {
    // Counts stay integers, though 1e+05 would be shorter.
    return std::abs(number) < 1e15 && number == std::floor(number) ?
             print_number(number, std::chars_format::fixed) :
             print_number(number);
  }

  std::string
  rounded(const double number, const int significant_digits)
  {
    return print_number(number, std::chars_format::general, significant_digits);
  }

  std::string
  fixed(const double number, const int decimals)
  {
    return print_number(number, std::chars_format::fixed, decimals);
  }

  std::string
  scientific(const double number, const int decimals)
  {
    return print_number(number, std::chars_format::scientific, decimals);
  }

  double
  parse_number(const std::string_view text)
  {
    double      number = 0;
    const char *end    = text.data() + text.size();
    const auto  result = std::from_chars(text.data(), end, number);
    return result.ec == std::errc() && result.ptr == end ?
             number :
             std::numeric_limits<double>::quiet_NaN();
  }

  std::string
  duration_text(const double seconds)
  {
    if (!(seconds >= 59.5))
      return fixed(seconds, seconds < 9.95 ? 1 : 0) + " s";
    const bool      hours = seconds >= 3599.5;
    const long long count =
      std::llround(std::min(1e15, hours ? seconds / 60 : seconds));
    return std::to_string(count / 60) + (hours ? " h " : " min ") +
           (count % 60 < 10 ? "0" : "") + std::to_string(count % 60) +
           (hours ? " min" : " s");
  }

  std::string
  align_left(std::string text, const std::size_t width)
  {
    text.resize(std::max(width, text.size()), ' ');
    return text;
  }

  std::string
  align_right(std::string text, const std::size_t width)
  {
    text.insert(0, width - std::min(width, text.size()), ' ');
    return text;
  }

  std::string
  escape_xml(const std::string_view text)
  {
    return escape(text, "&<>\"'", {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"});
  }

  std::string
  json_string(const std::string_view text)
  {
    return '"' +
           escape(text,
                  "\"\\\n\t\r<",
                  {"\\\"", "\\\\", "\\n", "\\t", "\\r", "\\u003c"}) +
           '"';
  }

  std::string
  json_number(const double number)
  {
    return std::isfinite(number) ? exact(number) : "null";
  }

  void
  append_base64(std::string &text, const std::string_view bytes)
  {
    constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const auto byte = [&](const std::size_t i) -> unsigned int {
      return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
    };
    const std::size_t start = text.size();
    text.resize(start + (bytes.size() + 2) / 3 * 4);
    char *out = text.data() + start;
    for (std::size_t i = 0; i < bytes.size(); i += 3)
      {
        const unsigned int group =
          byte(i) << 16 | byte(i + 1) << 8 | byte(i + 2);
        *out++ = digits[group >> 18];
        *out++ = digits[group >> 12 & 63];
        *out++ = digits[group >> 6 & 63];
        *out++ = digits[group & 63];
      }
    std::fill(out - (3 - bytes.size() % 3) % 3, out, '=');
  }
} // namespace marscut::internal::Output
