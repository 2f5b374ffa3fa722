#ifndef marscut_input_text_h
#define marscut_input_text_h

#include <boost/algorithm/string/join.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace marscut::internal
{
  using boost::algorithm::join;

  /** A file's bytes. Throws InputError if there are more than @p limit. */
  std::string
  read_bytes(const std::string &file, const std::size_t limit);

  /**
   * UTF-8 with plain line feeds, from the @p bytes of the file @p name. UTF-16
   * and UTF-32 need a byte order mark. Throws InputError if they are no text.
   */
  std::string
  decode_text(const std::string &bytes, const std::string &name);

  /** @p text without the spaces around it, no-break spaces included. */
  std::string
  trim(std::string_view text);

  /** @p text in plain signs and lower case, with single spaces. */
  std::string
  fold(const std::string &text);

  /** The trimmed parts between separators that are outside round brackets. */
  std::vector<std::string>
  split_list(const std::string &text, const std::string_view separators);



  /** Whether @p c is one of 0 to 9. */
  inline bool
  is_digit(const char c)
  {
    return c >= '0' && c <= '9';
  }
} // namespace marscut::internal

#endif
