#include <marscut/base/spelling.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <string_view>

namespace marscut::internal
{
  namespace
  {
    /** The ASCII form of U+FF01 to U+FF5E at @p start, or else zero. */
    char
    from_full_width(const std::string &text, const std::size_t start)
    {
      if (text[start] != '\xef' || start + 2 >= text.size())
        return 0;
      const int offset =
        64 * (static_cast<unsigned char>(text[start + 1]) - 0xbc) +
        static_cast<unsigned char>(text[start + 2]) - 0x80;
      return static_cast<char>(offset > 0 && offset < 0x5f ? ' ' + offset : 0);
    }
  } // namespace



  std::string
  to_lower(std::string text)
  {
    for (char &c : text)
      if (c >= 'A' && c <= 'Z')
        c = static_cast<char>(c - 'A' + 'a');
    return text;
  }



  std::size_t
  edit_distance(const std::string &a, const std::string &b)
  {
    // The work is quadratic, and no name is longer than this.
    constexpr std::size_t longest = 100;
    const std::string     from    = to_lower(a.substr(0, longest));
    const std::string     to      = to_lower(b.substr(0, longest));

    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char c : from)
      {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j)
          {
            const std::size_t replaced = diagonal + (c == to[j - 1] ? 0 : 1);
            diagonal                   = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
          }
      }
    return row.back();
  }



  std::string
  nearest_name(const std::string &name, const std::vector<std::string> &names)
  {
    std::string nearest;
    std::size_t least = std::string::npos;
    for (const std::string &candidate : names)
      if (const std::size_t distance = edit_distance(name, candidate);
          distance < least ||
          (distance == least && candidate.size() < nearest.size()))
        {
          least   = distance;
          nearest = candidate;
        }
    return nearest;
  }



  std::string
  in_quotes(const std::string &text)
  {
    // Cut between the characters of UTF-8, not within one.
    std::size_t length = std::min<std::size_t>(text.size(), 100);
    while (length > 0 && length < text.size() &&
           (static_cast<unsigned char>(text[length]) & 0xc0U) == 0x80U)
      --length;

    std::string shown = text.substr(0, length);
    for (char &c : shown)
      if (static_cast<unsigned char>(c) < ' ' || c == '\x7f')
        c = ' ';
    return '"' + shown + (length < text.size() ? "...\"" : "\"");
  }



  std::string
  to_plain_signs(const std::string &text)
  {
    static constexpr std::array<std::pair<std::string_view, std::string_view>,
                                22>
      signs = {
        {{"\u2212", "-"},  {"\u2010", "-"}, {"\u2011", "-"},  {"\u2012", "-"},
         {"\u2013", "-"},  {"\u2014", "-"}, {"\u00d7", "*"},  {"\u00b7", "*"},
         {"\u22c5", "*"},  {"\u2217", "*"}, {"\u03c0", "pi"}, {"\u2264", "<="},
         {"\u2265", ">="}, {"\u00a0", " "}, {"\u202f", " "},  {"\u2009", " "},
         {"\u2002", " "},  {"\u2003", " "}, {"\u3000", " "},  {"\u200b", ""},
         {"\ufeff", ""},   {"\u2044", "/"}}};

    std::string plain;
    plain.reserve(text.size());
    for (std::size_t i = 0; i < text.size();)
      {
        const auto *const sign =
          static_cast<unsigned char>(text[i]) < 0x80U ?
            signs.end() :
            std::find_if(signs.begin(), signs.end(), [&](const auto &pair) {
              return text.compare(i, pair.first.size(), pair.first) == 0;
            });
        if (const char narrow = from_full_width(text, i); narrow != 0)
          {
            plain += narrow;
            i += 3;
          }
        else if (sign == signs.end())
          plain += text[i++];
        else
          {
            plain += sign->second;
            i += sign->first.size();
          }
      }
    return plain;
  }
} // namespace marscut::internal
