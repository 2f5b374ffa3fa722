// Which columns of a point file hold x and y, by their headings.

#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <algorithm>

#include "point_table.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /** How surely a heading names a coordinate, from the surest down. */
    enum class Likeness
    {
      paraview, // Points:0
      exact,    // x
      position, // pos_x, CoordinateX
      leading,  // x/c, x_mm
      other,    // load_x
      none
    };

    Likeness
    likeness(const std::string &heading, const unsigned int direction)
    {
      const std::string              axis  = direction == 0 ? "x" : "y";
      const std::string              index = std::to_string(direction);
      const std::vector<std::string> words =
        split_list(fold(without_units(heading)), " _-./:");
      const std::string joined = join(words, "");
      if (joined == "points" + index)
        return Likeness::paraview;
      if (joined == axis)
        return Likeness::exact;
      for (const std::string word : {"pos",
                                     "position",
                                     "point",
                                     "points",
                                     "node",
                                     "coord",
                                     "coords",
                                     "coordinate",
                                     "coordinates"})
        if (joined == word + axis || joined == axis + word ||
            (words.size() == 2 && joined == word + index && word.back() == 's'))
          return Likeness::position;
      if (words.size() > 3 || std::count(words.begin(), words.end(), axis) == 0)
        return Likeness::none;
      return words[0] == axis ? Likeness::leading : Likeness::other;
    }
  } // namespace



  std::string
  without_units(const std::string &header)
  {
    std::string text;
    int         depth = 0;
    for (const char c : header)
      if (c == '(' || c == '[')
        ++depth;
      else if ((c == ')' || c == ']') && depth > 0)
        --depth;
      else if (depth == 0)
        text += c;
    return text;
  }



  std::optional<HeadedColumns>
  find_coordinates(const std::vector<std::string> &header)
  {
    HeadedColumns found;
    for (unsigned int d = 0; d < 2; ++d)
      {
        std::vector<Likeness> ranks;
        ranks.reserve(header.size());
        for (const std::string &heading : header)
          ranks.push_back(likeness(heading, d));
        const auto best = std::min_element(ranks.begin(), ranks.end());
        if (best == ranks.end() || *best == Likeness::none)
          return {};
        found.columns[d] = best - ranks.begin();
        found.has_rivals = found.has_rivals ||
                           (*best == Likeness::other && found.columns[d] > d &&
                            std::count(best, ranks.end(), *best) > 1);
      }
    return found.columns[0] == found.columns[1] ? std::nullopt :
                                                  std::optional(found);
  }



  std::optional<HeadedColumns>
  find_headings(const std::vector<std::string> &header,
                const std::vector<std::string> &names)
  {
    HeadedColumns found;
    for (unsigned int d = 0; d < 2; ++d)
      {
        const auto find = [&](const auto &plain) {
          return std::find_if(header.begin(),
                              header.end(),
                              [&](const std::string &heading) {
                                return fold(plain(heading)) ==
                                       fold(plain(names[d]));
                              });
        };
        auto place = find([](const std::string &text) { return text; });
        if (place == header.end())
          place = find(without_units);
        if (place == header.end())
          return {};
        found.columns[d] = place - header.begin();
      }
    return found.columns[0] == found.columns[1] ? std::nullopt :
                                                  std::optional(found);
  }
} // namespace marscut::internal
