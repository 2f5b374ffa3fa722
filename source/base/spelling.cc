#include <marscut/base/spelling.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <unicode/utf8.h>

#include <algorithm>
#include <numeric>

namespace marscut::internal
{
  std::size_t
  edit_distance(const std::string &a, const std::string &b)
  {
    // The work is quadratic, and no name is longer than this.
    constexpr std::size_t longest = 100;
    const std::locale    &ascii   = std::locale::classic();
    const std::string from = boost::to_lower_copy(a.substr(0, longest), ascii);
    const std::string to   = boost::to_lower_copy(b.substr(0, longest), ascii);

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
    while (length > 0 && U8_IS_TRAIL(text[length]))
      --length;

    std::string shown = text.substr(0, length);
    for (char &c : shown)
      if (static_cast<unsigned char>(c) < ' ' || c == '\x7f')
        c = ' ';
    return '"' + shown + (length < text.size() ? "...\"" : "\"");
  }
} // namespace marscut::internal
