#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <boost/algorithm/string.hpp>
#include <boost/algorithm/string/trim_all.hpp>
#include <unicode/errorcode.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unicode/uset.h>

#include <algorithm>

#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * A byte order mark of UTF-16 or UTF-32 has the text converted. Other bytes
     * stay as they are, since names of files and checksums depend on them.
     */
    std::string
    to_utf8(const std::string &bytes)
    {
      const auto        size     = static_cast<std::int32_t>(bytes.size());
      const char *const encoding = ucnv_detectUnicodeSignature(
        bytes.data(), size, nullptr, icu::ErrorCode());
      if (encoding == nullptr || std::string_view(encoding) == "UTF-8")
        return bytes;
      std::string text;
      return icu::UnicodeString(bytes.data(), size, encoding)
        .toUTF8String(text);
    }
  } // namespace



  std::string
  decode_text(const std::string &bytes, const std::string &name)
  {
    std::string text = to_utf8(bytes);
    if (const auto nul = std::find(text.begin(), text.end(), '\0');
        nul != text.end())
      throw InputError(
        name + " is not a text file" +
        (text.rfind("PK", 0) == 0 ?
           ". Save it as plain text or CSV." :
           ": line " + std::to_string(1 + std::count(text.begin(), nul, '\n')) +
             " has a NUL byte. If it is UTF-16 or UTF-32, it lacks the byte "
             "order mark. Save it as plain text in UTF-8."));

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
} // namespace marscut::internal
