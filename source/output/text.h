#ifndef marscut_output_text_h
#define marscut_output_text_h

#include <string>
#include <string_view>

namespace marscut::internal::Output
{
  /** The shortest text that reads back as exactly @p number. */
  std::string
  exact(const double number);

  /** As printf's %g. */
  std::string
  rounded(const double number, const int significant_digits);

  /** As printf's %f. */
  std::string
  fixed(const double number, const int decimals);

  /** As printf's %e. */
  std::string
  scientific(const double number, const int decimals);

  /** The number that is all of @p text, else NaN. */
  double
  parse_number(const std::string_view text);

  /** A span of time in its two largest units, such as "2 h 05 min". */
  std::string
  duration_text(const double seconds);

  /** @p text, with spaces added on its right to fill @p width. */
  std::string
  align_left(std::string text, const std::size_t width);

  /** @p text, with spaces added on its left to fill @p width. */
  std::string
  align_right(std::string text, const std::size_t width);

  /** Any bytes as the content or attribute of an XML or HTML element. */
  std::string
  escape_xml(const std::string_view text);

  /** Any bytes as a quoted JSON string, which may stand in a script element. */
  std::string
  json_string(const std::string_view text);

  /** Like exact(), but `null` if not finite. */
  std::string
  json_number(const double number);

  /** The JSON list of `convert(item)` for each of @p items. */
  template <typename Range, typename Convert>
  std::string
  json_list(const Range &items, const Convert &convert)
  {
    std::string text;
    for (const auto &item : items)
      text += (text.empty() ? "" : ", ") + convert(item);
    return "[" + text + "]";
  }

  /** Append @p bytes in Base64. deal.II's encoder is too slow for fields. */
  void
  append_base64(std::string &text, const std::string_view bytes);
} // namespace marscut::internal::Output

#endif
