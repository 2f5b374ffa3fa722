#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <array>
#include <charconv>

#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /** UTF-16 or UTF-32, with code units of @p width bytes, as UTF-8. */
    std::string
    from_wide_units(const std::string &bytes,
                    const std::size_t  width,
                    const bool         big_endian)
    {
      const auto unit = [&](const std::size_t start) {
        std::uint32_t value = 0;
        for (std::size_t i = 0; i < width; ++i)
          value =
            value << 8U | static_cast<unsigned char>(
                            bytes[start + (big_endian ? i : width - 1 - i)]);
        return value;
      };
      std::string text;
      for (std::size_t i = 0; i + width <= bytes.size(); i += width)
        if (unit(i) >> 10U == 0x36U && i + 2 * width <= bytes.size())
          {
            append_utf8(0x10000U + ((unit(i) & 0x3ffU) << 10U) +
                          (unit(i + width) & 0x3ffU),
                        text);
            i += width;
          }
        else
          append_utf8(unit(i), text);
      return text;
    }

    /** Without a byte order mark, the zeros of a first ASCII letter tell. */
    std::string
    to_utf8(const std::string &bytes)
    {
      if (bytes.size() < 4)
        return bytes;
      const auto zero = [&](const std::size_t i) { return bytes[i] == 0; };
      if (bytes.size() % 4 == 0 && zero(0) && zero(1))
        return from_wide_units(bytes, 4, true);
      if (bytes.size() % 4 == 0 && zero(2) && zero(3))
        return from_wide_units(bytes, 4, false);
      if (zero(0) || bytes.rfind("\xfe\xff", 0) == 0)
        return from_wide_units(bytes, 2, true);
      if (zero(1) || bytes.rfind("\xff\xfe", 0) == 0)
        return from_wide_units(bytes, 2, false);
      return bytes;
    }
  } // namespace



  std::string
  decode_text(const std::string &bytes, const std::string &name)
  {
    const std::string raw = to_utf8(bytes);
    if (raw.find('\0') != std::string::npos)
      throw InputError(name + " is not a text file. Save it as plain text" +
                       (raw.rfind("PK", 0) == 0 ? " or CSV." : "."));

    // Files that were joined have a byte order mark on a later line.
    std::string text;
    text.reserve(raw.size());
    for (std::size_t i = 0; i < raw.size(); ++i)
      if (raw[i] == '\xef' && raw.compare(i, 3, "\xef\xbb\xbf") == 0)
        i += 2;
      else if (raw[i] == '\x1a' && i + 1 == raw.size()) // MS-DOS's end of file
        break;
      else if (raw[i] != '\r')
        text += raw[i];
      else if (raw[i + 1] != '\n' && raw.compare(i, 3, "\r\r\n") != 0)
        text += '\n';
    return text;
  }



  void
  append_utf8(const std::uint32_t code_point, std::string &text)
  {
    if (code_point < 0x80U)
      {
        text += static_cast<char>(code_point);
        return;
      }
    unsigned int n_more = code_point < 0x800U   ? 1 :
                          code_point < 0x10000U ? 2 :
                                                  3;
    text += static_cast<char>(0xff80U >> n_more | code_point >> (6 * n_more));
    while (n_more-- > 0)
      text += static_cast<char>(0x80U | (code_point >> (6 * n_more) & 0x3fU));
  }



  std::string
  trim(std::string_view text)
  {
    constexpr std::string_view spaces   = " \t\n\r\f\v";
    constexpr std::string_view no_break = "\u00a0";
    while (!text.empty())
      if (spaces.find(text.front()) != std::string_view::npos)
        text.remove_prefix(1);
      else if (spaces.find(text.back()) != std::string_view::npos)
        text.remove_suffix(1);
      else if (text.substr(0, 2) == no_break)
        text.remove_prefix(2);
      else if (text.size() > 2 && text.substr(text.size() - 2) == no_break)
        text.remove_suffix(2);
      else
        break;
    return std::string(text);
  }



  std::string
  fold(const std::string &text)
  {
    std::string folded;
    for (const char c : to_lower(trim(to_plain_signs(text))))
      if (c != ' ' && c != '\t')
        folded += c;
      else if (folded.back() != ' ')
        folded += ' ';
    return folded;
  }



  std::vector<std::string>
  split_list(const std::string &text, const std::string_view separators)
  {
    std::vector<std::string> parts;
    std::size_t              start = 0;
    int                      depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '(' || text[i] == ')')
        depth += text[i] == '(' ? 1 : -1;
      else if (depth <= 0 && separators.find(text[i]) != std::string_view::npos)
        {
          parts.push_back(
            trim(std::string_view(text).substr(start, i - start)));
          start = i + 1;
        }
    if (std::string last = trim(text.substr(start)); !last.empty())
      parts.push_back(std::move(last));
    return parts;
  }



  std::string
  join(const std::vector<std::string> &parts, const std::string &separator)
  {
    std::string text;
    for (std::size_t i = 0; i < parts.size(); ++i)
      text += (i > 0 ? separator : "") + parts[i];
    return text;
  }



  std::string
  to_exact_text(const double number)
  {
    std::array<char, 32> text{};
    return {text.data(),
            std::to_chars(text.data(), text.data() + text.size(), number).ptr};
  }
} // namespace marscut::internal
