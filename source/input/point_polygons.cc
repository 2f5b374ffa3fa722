// Which rows of a point file belong to which outline.

#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>

#include <algorithm>

#include "outline_repair.h"

namespace marscut::internal
{
  namespace
  {
    /** Sides up to this many times the longest other one are nothing odd. */
    constexpr double usual_side = 1.5;

    /** A side this many times as long as its neighbours stands out. */
    constexpr double odd_side = 3;

    /** Points this many times the noise apart are not so by chance. */
    constexpr double beyond_noise = 12;

    /** Fewer points than this may be typed vertices, of any look. */
    constexpr std::size_t fewest_samples = 8;

    double
    distance(const PointRow &a, const PointRow &b)
    {
      return a.point.distance(b.point);
    }

    double
    longest_side(const Polygon &open)
    {
      double longest = 0;
      for (std::size_t i = 1; i < open.size(); ++i)
        longest = std::max(longest, distance(open[i - 1], open[i]));
      return longest;
    }

    bool
    is_count(const double number)
    {
      return number >= 1 && number == std::round(number);
    }

    class PolygonFinder
    {
    public:
      PolygonFinder(PointTable                table,
                    const std::string        &name,
                    const double              noise,
                    const bool                rows_are_chosen,
                    std::vector<std::string> &remarks)
        : rows(std::move(table.rows))
        , interruptions(std::move(table.interruptions))
        , name(name)
        , noise(noise)
        , rows_are_chosen(rows_are_chosen)
        , n_rows(rows.size())
        , tolerance(rounding_of(rows))
        , remarks(remarks)
      {}

      std::vector<Polygon>
      polygons()
      {
        join_surfaces();
        drop_repeats(rows, tolerance);

        // Drop a numeric header first. As a first point, it would hide a closed
        // outline, or close one early where that passes through (0, 1).
        const std::size_t n       = rows.size();
        const bool passes_through = closing(0) + 1 < n && rows[0].is_whole &&
                                    rows[0].point == Point(0, 1) &&
                                    !rows[closing(0)].is_whole;
        if ((passes_through ||
             (closing(0) == n && closing(1) < n && !counts_outline(0))) &&
            is_header(slice(0, std::min(closing(1) + 1, n)), 0))
          rows.erase(rows.begin());

        std::vector<Polygon> found = closed_outlines();
        if (found.empty())
          {
            found = open_blocks();
            if (distance(rows[0], rows.back()) > tolerance)
              {
                if (is_header(found[0], 0))
                  found[0].erase(found[0].begin());
                if (is_header(found.back(), found.back().size() - 1))
                  found.back().pop_back();
              }
          }

        for (Polygon &polygon : found)
          {
            polygon = opened(std::move(polygon), tolerance);
            interruptions.erase(polygon[0].line);
          }
        if (!interruptions.empty())
          throw InputError(interruptions.begin()->second);
        if (found[0].size() < 3)
          throw InputError(
            name + " has " + std::to_string(found[0].size()) +
            " different points, but an outline needs at least three.");
        if (found.size() > Limits::outlines)
          throw InputError(name + " passes the limit of " +
                           std::to_string(Limits::outlines) + " outlines.");
        return found;
      }

    private:
      Polygon
      slice(const std::size_t begin, const std::size_t end) const
      {
        return {rows.begin() + begin, rows.begin() + end};
      }

      /** The rows after @p begin that start a block. */
      std::vector<std::size_t>
      breaks_after(const std::size_t begin) const
      {
        std::vector<std::size_t> breaks;
        for (std::size_t i = begin + 1; i < rows.size(); ++i)
          if (rows[i].starts_block)
            breaks.push_back(i);
        return breaks;
      }

      void
      skip(const PointRow &row, const std::string &what)
      {
        interruptions.erase(row.line);
        remarks.push_back(at_line(name, row.line) + "skipped, since it " +
                          what + ".");
      }

      /**
       * Lednicer's layout of an airfoil: two counts, which may be left out,
       * and then each surface from the nose to the tail.
       */
      void
      join_surfaces()
      {
        const Point first      = rows[0].point;
        const bool  has_counts = is_count(first[0]) && is_count(first[1]);
        const bool counts_fit = has_counts && first[0] + first[1] + 1 == n_rows;
        const std::size_t begin =
          counts_fit || (has_counts && n_rows > 1 && rows[1].starts_block) ? 1 :
                                                                             0;
        const std::vector<std::size_t> breaks = breaks_after(begin);
        if (!counts_fit && breaks.size() != 1)
          return;
        const std::size_t split = breaks.size() == 1 ?
                                    breaks[0] :
                                    1 + static_cast<std::size_t>(first[0]);

        // The gaps at nose and tail, against the two ways back along the chord.
        constexpr double bluntest = 0.25;
        if (!(distance(rows[begin], rows[split]) +
                distance(rows[split - 1], rows.back()) <
              bluntest * std::min(distance(rows[begin], rows[split - 1]) +
                                    distance(rows[split], rows.back()),
                                  distance(rows[begin], rows.back()) +
                                    distance(rows[split], rows[split - 1]))))
          return;

        if (begin > 0)
          skip(rows[0], "counts the points");
        remarks.push_back(
          at_line(name, rows[split].line) +
          "a second surface starts where the first one does, so the two are joined end to end.");
        interruptions.erase(rows[begin].line);
        interruptions.erase(rows[split].line);
        std::reverse(rows.begin() + begin, rows.begin() + split);
        rows = slice(begin, n_rows);
        for (PointRow &row : rows)
          row.starts_block = false;
      }

      /** The row that closes an outline by repeating row @p begin, or the end.
       */
      std::size_t
      closing(const std::size_t begin) const
      {
        for (std::size_t i = begin + 3; i < rows.size(); ++i)
          if (distance(rows[i], rows[begin]) <= tolerance)
            return i;
        return rows.size();
      }

      /** Whether row @p i counts a closed outline, as MATLAB and Surfer do. */
      bool
      counts_outline(const std::size_t i) const
      {
        // Lines are counted, not rows, since repeated points have been dropped.
        for (const double n : {rows[i].point[0], rows[i].point[1]})
          if (is_count(n) && n >= 4 && i + 4 < rows.size())
            {
              const auto last =
                std::partition_point(rows.begin() + i + 1,
                                     rows.end(),
                                     [&](const PointRow &row) {
                                       return row.line < rows[i + 1].line + n;
                                     }) -
                1;
              if (last->line + 1 == rows[i + 1].line + n &&
                  last > rows.begin() + i + 3 &&
                  distance(*last, rows[i + 1]) <= tolerance &&
                  (last + 1 == rows.end() ||
                   distance(last[1], rows[i]) > tolerance))
                return true;
            }
        return false;
      }

      /** The outlines that repeat their first points; none if there are none.
       */
      std::vector<Polygon>
      closed_outlines()
      {
        std::vector<Polygon> found;
        for (std::size_t begin = 0; begin < rows.size();)
          {
            if (counts_outline(begin))
              skip(rows[begin++], "counts the points");
            const std::size_t end = closing(begin);
            if (end == rows.size())
              {
                // A measured outline may pass its start. One more row is judged
                // as the last of the outline.
                if (found.empty() ||
                    (!rows[begin].starts_block &&
                     (noise > 0 || (found.size() == 1 && begin + 1 == end))))
                  return {};
                throw InputError(
                  at_line(name, rows[begin].line) +
                  "An outline closes on line " +
                  std::to_string(rows[begin - 1].line) +
                  ", but the rows from here on do not close. If they are another "
                  "outline, repeat its first point at its end. If not, leave them out with Rows.");
              }
            found.push_back(slice(begin, end));
            if (found.size() > Limits::outlines)
              break;
            begin = end + 1;
          }
        return found;
      }

      /** Blocks are outlines if each comes round, and a bridge would cross. */
      std::vector<Polygon>
      open_blocks()
      {
        std::vector<std::size_t> ends = breaks_after(0);
        ends.push_back(rows.size());
        std::vector<Polygon> blocks;
        for (std::size_t b = 0; b < ends.size(); ++b)
          if (!comes_round(blocks.emplace_back(
                opened(slice(b > 0 ? ends[b - 1] : 0, ends[b]), tolerance))) ||
              ends.size() == 1)
            return {rows};

        for (std::size_t &end : ends)
          --end;
        if (crosses_at(opened(rows, tolerance), ends))
          return blocks;
        remarks.push_back(
          at_line(name, blocks[1][0].line) +
          "read as part of the same outline. If another one starts here, "
          "repeat the first point of each at its end.");
        return {rows};
      }

      /** Whether one of the @p sides, which are in rising order, is crossed. */
      static bool
      crosses_at(const Polygon &polygon, const std::vector<std::size_t> &sides)
      {
        if (polygon.size() < 3)
          return false;
        for (const Crossing &crossing : crossings_of({polygon}))
          for (const unsigned int side : crossing.segments)
            if (std::binary_search(sides.begin(), sides.end(), side))
              return true;
        return false;
      }

      /**
       * Whether the first or last row, @p i, is plainly a header. Throws if it
       * is suspect but not plainly so.
       */
      bool
      is_header(const Polygon &polygon, const std::size_t i)
      {
        const PointRow &row  = polygon[i];
        Polygon         rest = polygon;
        rest.erase(rest.begin() + i);
        const std::size_t n = rest.size();
        if (n < 3)
          return false;

        const double reach =
          std::max(distance(row, rest[0]), distance(row, rest.back()));
        const bool others_have_decimals =
          2 * std::count_if(rest.begin(),
                            rest.end(),
                            [](const PointRow &other) {
                              return other.is_whole;
                            }) <
          static_cast<std::ptrdiff_t>(n);
        const auto [x, y]          = std::pair(row.point[0], row.point[1]);
        const bool numbers_columns = row.is_whole && x == 0 && y == 1;
        const bool is_pair         = is_count(x) && is_count(y);
        const bool counts_points =
          is_pair &&
          (x + 1 == n_rows || y + 1 == n_rows || x + y + 1 == n_rows);
        const bool may_count = is_pair && row.is_whole &&
                               others_have_decimals &&
                               reach > odd_side * extent_of(rest);

        const bool is_far =
          (numbers_columns || counts_points || may_count) && !rows_are_chosen &&
          comes_round(rest) &&
          reach >
            (others_have_decimals ? usual_side : odd_side) * longest_side(rest);

        // A short side that is crossed or retraced may be the tip of a cusp.
        const bool stands_out =
          (numbers_columns && others_have_decimals && !rows_are_chosen) ||
          reach > std::max({odd_side * distance(rest[0], rest[1]),
                            odd_side * distance(rest[n - 2], rest[n - 1]),
                            beyond_noise * noise});
        const auto is_crossed = [&] {
          const Polygon without = opened(rest, tolerance);
          return crosses_at(polygon, {i == 0 ? 0 : n - 1, n}) &&
                 !crosses_at(without, {without.size() - 1});
        };
        if (!is_far && !(stands_out && is_crossed()))
          return false;

        if (i > 0 || n < fewest_samples || !others_have_decimals ||
            !(numbers_columns || counts_points))
          throw InputError(
            at_line(name, row.line) + to_text(row.point) +
            (is_far ?
               " lies far from an outline that closes without it, and may be a header. "
               "Set Rows to leave it out, or to take it in." :
               " makes the outline cross or retrace itself. If it is no point of the "
               "outline, leave it out with Rows, or start its row with #."));
        skip(row,
             numbers_columns ? "numbers the columns" : "counts the points");
        return true;
      }

      std::vector<PointRow>               rows;
      std::map<unsigned int, std::string> interruptions;
      const std::string                  &name;
      const double                        noise;
      const bool                          rows_are_chosen;

      /** The rows as written, repeated points included. */
      const std::size_t n_rows;

      /** Points that are closer than this are the same. */
      const double tolerance;

      std::vector<std::string> &remarks;
    };
  } // namespace



  bool
  comes_round(const Polygon &open)
  {
    return open.size() >= 3 &&
           distance(open.back(), open[0]) <= usual_side * longest_side(open);
  }



  std::vector<Polygon>
  find_polygons(PointTable                table,
                const std::string        &name,
                const double              noise,
                const bool                rows_are_chosen,
                std::vector<std::string> &remarks)
  {
    return PolygonFinder(
             std::move(table), name, noise, rows_are_chosen, remarks)
      .polygons();
  }
} // namespace marscut::internal
