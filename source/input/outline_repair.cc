#include <marscut/geometry/segment_tree.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "outline_repair.h"

namespace marscut::internal
{
  namespace
  {
    /** The crossings that one search lists: shuffled rows have n^2 of them. */
    constexpr std::size_t most_crossings = 10000;

    /** Repairs are repeated, since each may cause new crossings. */
    constexpr unsigned int most_rounds = 100;

    /** The vertices from #first to #last, which count on past the end. */
    struct Tail
    {
      std::size_t first, last;
      Point       root;
    };

    /** The tail beyond each crossing, longest first; none if one has none. */
    std::vector<Tail>
    find_tails(const Polygon &polygon, const double width)
    {
      const std::size_t n     = polygon.size();
      const auto        local = [&](const std::size_t i) {
        return polygon[i % n].point - polygon[0].point;
      };
      std::vector<double> areas(2 * n), lengths(2 * n);
      for (std::size_t i = 1; i < 2 * n; ++i)
        {
          areas[i]   = areas[i - 1] + cross(local(i - 1), local(i)) / 2;
          lengths[i] = lengths[i - 1] + (local(i) - local(i - 1)).norm();
        }
      const auto is_thin = [&](const Tail &tail) {
        const auto root = tail.root - polygon[0].point, a = local(tail.first),
                   b      = local(tail.last);
        const double area = areas[tail.last] - areas[tail.first] +
                            (cross(root, a) + cross(b, root)) / 2;
        const double length = lengths[tail.last] - lengths[tail.first] +
                              (a - root).norm() + (b - root).norm();
        return 2 * std::abs(area) <= width * length;
      };

      std::vector<Tail> tails;
      for (const Crossing &crossing : crossings_of({polygon}))
        {
          const auto [i, j] =
            std::minmax(crossing.segments[0], crossing.segments[1]);
          const Tail inner{i + 1, j, crossing.place},
            outer{j + 1, i + n, crossing.place};
          if (is_thin(inner) == is_thin(outer))
            return {};
          tails.push_back(is_thin(inner) ? inner : outer);
        }
      std::stable_sort(tails.begin(),
                       tails.end(),
                       [](const Tail &a, const Tail &b) {
                         return a.last - a.first > b.last - b.first;
                       });
      return tails;
    }
  } // namespace



  double
  extent_of(const Polygon &polygon)
  {
    double extent = 0;
    for (const PointRow &row : polygon)
      extent = std::max(extent, row.point.distance(polygon[0].point));
    return extent;
  }



  double
  rounding_of(const Polygon &polygon)
  {
    return 1e-9 * extent_of(polygon);
  }



  void
  drop_repeats(std::vector<PointRow> &rows, const double tolerance)
  {
    rows.erase(std::unique(rows.begin(),
                           rows.end(),
                           [&](const PointRow &a, const PointRow &b) {
                             return a.point.distance(b.point) <= tolerance;
                           }),
               rows.end());
  }



  Polygon
  opened(Polygon polygon, const double tolerance)
  {
    while (polygon.size() > 1 &&
           polygon.back().point.distance(polygon[0].point) <= tolerance)
      polygon.pop_back();
    return polygon;
  }

  std::vector<Point>
  points_of(const Polygon &polygon)
  {
    std::vector<Point> points;
    points.reserve(polygon.size());
    for (const PointRow &row : polygon)
      points.push_back(row.point);
    return points;
  }



  std::vector<Crossing>
  crossings_of(const std::vector<Polygon> &polygons)
  {
    std::vector<Spline> loops;
    for (const Polygon &polygon : polygons)
      {
        std::vector<unsigned int> corners(polygon.size());
        std::iota(corners.begin(), corners.end(), 0U);
        loops.emplace_back(points_of(polygon), std::move(corners));
      }
    return find_crossings(loops, most_crossings);
  }



  std::vector<std::array<unsigned int, 2>>
  drop_tails(Polygon &polygon, const double width)
  {
    std::vector<std::array<unsigned int, 2>> lines;
    const double                             tolerance = rounding_of(polygon);
    for (unsigned int round = 0; round < most_rounds; ++round)
      {
        const std::size_t n    = polygon.size();
        Polygon           rest = polygon;
        std::vector<bool> is_taken(n);
        const std::size_t n_before = lines.size();
        for (const Tail &tail : find_tails(polygon, width))
          {
            // Tails that overlap or adjoin a longer one wait for the next
            // round.
            if (is_taken[(tail.first - 1) % n] ||
                is_taken[(tail.last + 1) % n] || is_taken[tail.first % n] ||
                is_taken[tail.last % n])
              continue;
            lines.push_back(
              {{polygon[tail.first % n].line, polygon[tail.last % n].line}});

            // The tail shrinks to its root, or to the foot of a single fold.
            const PointRow root =
              tail.first == tail.last ?
                polygon[(tail.first - 1) % n] :
                PointRow{tail.root, polygon[tail.first % n].line};
            for (std::size_t i = tail.first; i <= tail.last; ++i)
              {
                rest[i % n]     = root;
                is_taken[i % n] = true;
              }
          }
        drop_repeats(rest, tolerance);
        rest = opened(std::move(rest), tolerance);
        if (lines.size() == n_before || rest.size() < 3)
          {
            lines.resize(n_before);
            break;
          }
        polygon = std::move(rest);
      }
    return lines;
  }



  std::optional<Uncrossed>
  uncross(std::vector<Spline> outlines, const Resampler &resample)
  {
    Uncrossed result;
    for (unsigned int round = 0; round < most_rounds; ++round)
      {
        result.loops = resample ? resample(outlines) : outlines;
        const std::vector<Crossing> crossings =
          find_crossings(result.loops, most_crossings);
        if (crossings.empty())
          return result;

        std::vector<std::set<unsigned int>> sides(outlines.size());
        const SegmentTree                   tree(outlines);
        for (const Crossing &crossing : crossings)
          for (unsigned int k = 0; k < 2; ++k)
            if (!resample)
              sides[crossing.loops[k]].insert(crossing.segments[k]);
            else
              {
                const auto box = result.loops[crossing.loops[k]]
                                   .segment(crossing.segments[k])
                                   .bounding_box();
                const auto &corners = box.get_boundary_points();
                tree.for_each_leaf(
                  [&](const SegmentTree::Node &node) {
                    return node.distance_square(corners.first,
                                                corners.second) == 0;
                  },
                  [&](const SegmentTree::Node &leaf) {
                    sides[leaf.loop].insert(leaf.begin);
                  });
              }

        const unsigned int n_before = result.n_sides;
        for (std::size_t l = 0; l < outlines.size(); ++l)
          {
            const Spline             &outline = outlines[l];
            std::vector<unsigned int> corners = outline.get_corners();
            for (const unsigned int side : sides[l])
              if (const unsigned int next = (side + 1) % outline.n_segments();
                  !outline.is_corner(side) || !outline.is_corner(next))
                {
                  corners.insert(corners.end(), {side, next});
                  if (result.n_sides++ == 0)
                    result.place = outline.get_markers()[side];
                }
            if (corners.size() > outline.get_corners().size())
              outlines[l] = Spline(outline.get_markers(), std::move(corners));
          }
        if (result.n_sides == n_before)
          break;
      }
    return {};
  }
} // namespace marscut::internal
