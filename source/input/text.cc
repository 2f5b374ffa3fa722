#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <boost/algorithm/string.hpp>
#include <boost/algorithm/string/trim_all.hpp>
#include <unicode/errorcode.h>
#include <unicode/uchar.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>
#include <unicode/uset.h>

#include <array>
#include <charconv>

#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * UTF-16 and UTF-32 are converted. Other bytes stay as they are, since
     * names of files and the checksums in checkpoints depend on them.
     */
    std::string
    to_utf8(const std::string &bytes)
    {
      // ICU gives UTF-16 this confidence where there is no sign of it.
      constexpr int          no_evidence = 10;
      const std::string_view start = std::string_view(bytes).substr(0, 1024);

      icu::ErrorCode                          status;
      const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(status));
      ucsdet_setText(detector.getAlias(), start.data(), start.size(), status);
      int               n = 0;
      const auto *const matches =
        ucsdet_detectAll(detector.getAlias(), &n, status);
      for (int i = 0;
           i < n && ucsdet_getConfidence(matches[i], status) > no_evidence;
           ++i)
        if (const std::string name = ucsdet_getName(matches[i], status);
            boost::starts_with(name, "UTF-") && name != "UTF-8")
          {
            std::string text;
            return icu::UnicodeString(bytes.data(), bytes.size(), name.c_str())
              .toUTF8String(text);
          }
      return bytes;
    }
  } // namespace



  std::string
  decode_text(const std::string &bytes, const std::string &name)
  {
    std::string text = to_utf8(bytes);
    if (text.find('\0') != std::string::npos)
      throw InputError(name + " is not a text file. Save it as plain text" +
                       (text.rfind("PK", 0) == 0 ? " or CSV." : "."));

    if (boost::ends_with(text, "\x1a")) // MS-DOS's end of file
      text.pop_back();
    for (const char *line_end : {"\r\r\n", "\r\n", "\r"})
      text = boost::replace_all_copy(text, line_end, "\n");
    // Files that were joined have a byte order mark on a later line too.
    return boost::erase_all_copy(text, "\ufeff");
  }



  std::string
  trim(std::string_view text)
  {
    static const USet *const spaces =
      u_getBinaryPropertySet(UCHAR_WHITE_SPACE, icu::ErrorCode());
    text.remove_prefix(
      uset_spanUTF8(spaces, text.data(), text.size(), USET_SPAN_SIMPLE));
    return std::string(text.substr(
      0,
      uset_spanBackUTF8(spaces, text.data(), text.size(), USET_SPAN_SIMPLE)));
  }



  std::string
  fold(const std::string &text)
  {
    const std::locale &ascii = std::locale::classic();
    return boost::to_lower_copy(
      boost::trim_fill_copy(to_plain_signs(text), " ", ascii), ascii);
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
  to_exact_text(const double number)
  {
    std::array<char, 32> text{};
    return {text.data(),
            std::to_chars(text.data(), text.data() + text.size(), number).ptr};
  }
} // namespace marscut::internal
