#ifndef marscut_input_text_h
#define marscut_input_text_h

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace marscut::internal
{
  /** A file's bytes. Throws InputError if there are more than @p limit. */
  std::string
  read_bytes(const std::string &file, const std::size_t limit);

  /**
   * UTF-8 with plain line feeds, from the UTF-8, UTF-16 or UTF-32 @p bytes of
   * the file @p name. Throws InputError if they are no text.
   */
  std::string
  decode_text(const std::string &bytes, const std::string &name);

  /** Append @p code_point in UTF-8. */
  void
  append_utf8(const std::uint32_t code_point, std::string &text);

  /** @p text without the spaces around it, no-break spaces included. */
  std::string
  trim(std::string_view text);

  /** @p text in plain signs and lower case, with single spaces. */
  std::string
  fold(const std::string &text);

  /** The trimmed parts between separators that are outside round brackets. */
  std::vector<std::string>
  split_list(const std::string &text, const std::string_view separators);

  /** @p parts with @p separator between them. */
  std::string
  join(const std::vector<std::string> &parts, const std::string &separator);

  /** The shortest text that reads back as @p number. */
  std::string
  to_exact_text(const double number);

  /** Whether @p c is one of 0 to 9. */
  inline bool
  is_digit(const char c)
  {
    return c >= '0' && c <= '9';
  }
} // namespace marscut::internal

#endif
