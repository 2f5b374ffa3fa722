#include <marscut/base/exceptions.h>

#include <algorithm>

#include "open_profile.h"
#include "outline_repair.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /** Walls, in the order in which a way passes them. */
    using Way = std::vector<unsigned int>;

    /** The walls that @p point is beyond, or at most @p distance short of. */
    Way
    walls_at(const Box &box, const Point &point, const double distance)
    {
      Way walls;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (box.walls[wall] && box.distance_beyond(wall, point) >= -distance)
          walls.push_back(wall);
      return walls;
    }

    /** The ways along walls between the @p starts and @p ends, shortest first.
     */
    std::vector<Way>
    find_ways(const Box &box, const Way &starts, const Way &ends)
    {
      using Turn                   = std::array<unsigned int, n_walls>;
      constexpr Turn anticlockwise = {{2, 3, 1, 0}}, clockwise = {{3, 2, 0, 1}};

      std::vector<Way> ways;
      for (const unsigned int start : starts)
        for (const Turn &next : {anticlockwise, clockwise})
          for (Way way = {start};
               box.walls[way.back()] && way.size() <= n_walls;
               way.push_back(next[way.back()]))
            if (std::count(ends.begin(), ends.end(), way.back()) > 0)
              ways.push_back(way);
      std::stable_sort(ways.begin(),
                       ways.end(),
                       [](const Way &a, const Way &b) {
                         return a.size() < b.size();
                       });
      return ways;
    }

    /** @p point, put on the walls that it is within @p tolerance of. */
    Point
    snapped_to_walls(const Box &box, Point point, const double tolerance)
    {
      for (const unsigned int wall : walls_at(box, point, tolerance))
        if (box.distance_beyond(wall, point) <= tolerance)
          point[wall / 2] = box.position(wall);
      return point;
    }
  } // namespace



  Spline
  WallClosure::apply_to(const Spline &curve) const
  {
    const std::vector<Point> &old     = curve.get_markers();
    const auto                nearest = [&](const Point &point) -> std::size_t {
      return std::min_element(old.begin(),
                              old.end(),
                              [&](const Point &a, const Point &b) {
                                return a.distance(point) < b.distance(point);
                              }) -
             old.begin();
    };

    std::vector<Point>        markers;
    std::vector<unsigned int> corners;
    const std::size_t         first = nearest(path.back());
    const std::size_t         last  = nearest(path.front());
    for (std::size_t i = (first + 1) % old.size(); i != last;
         i             = (i + 1) % old.size())
      {
                    if (curve.is_corner(i))
          corners.push_back(markers.size());
        markers.push_back(old[i]);
      }
    for (const Point &point : path)
      {
        corners.push_back(markers.size());
        markers.push_back(point);
      }
    return Spline(std::move(markers), std::move(corners));
  }



  std::optional<WallClosure>
  find_wall_closure(const Polygon &profile,
                    const Box     &box,
                    const double   tolerance)
  {
    const std::size_t n     = profile.size();
    const Point      &first = profile[0].point, &last = profile[n - 1].point;
    const auto        doubt = [](const std::string &cause) {
      return InputError(
        "The points run from one side of the box to another, but " + cause +
        ". Add the points that close the outline, and repeat the first at the end.");
    };

    const Way starts = walls_at(box, last, tolerance);
    const Way ends   = walls_at(box, first, tolerance);
    if (starts.empty() || ends.empty())
      {
        const Way near_last =
          walls_at(box, last, last.distance(profile[n - 2].point));
        const Way near_first =
          walls_at(box, first, first.distance(profile[1].point));
        if (const auto ways = find_ways(box, near_last, near_first);
            !ways.empty() && ways[0].size() > 1 && !comes_round(profile))
          throw doubt("stop just short of it");
        return std::nullopt;
      }

    const std::vector<Way> ways         = find_ways(box, starts, ends);
    const bool             has_one_wall = !ways.empty() && ways[0].size() == 1;

    // A whole outline may start on a wall, or beyond it.
    if (comes_round(profile))
      {
        if (has_one_wall)
          return std::nullopt;
        throw doubt("a straight side may close them as well as the walls");
      }
    if (ways.empty())
      throw doubt("no wall joins the two");
    if (!has_one_wall && ways.size() > 1 && ways[1].size() == ways[0].size())
      throw doubt("the walls may close them either way round");

    const Way               &way = ways[0];
    WallClosure              closure;
    std::vector<std::string> names;
    closure.path = {snapped_to_walls(box, last, tolerance)};
    for (std::size_t i = 0; i < way.size(); ++i)
      {
        names.push_back("the " + boundary_name(wall_id(way[i])));
        if (i == 0)
          continue;
        Point &corner = closure.path.emplace_back();
        for (const unsigned int wall : {way[i - 1], way[i]})
          corner[wall / 2] = box.position(wall);
      }
    closure.path.push_back(snapped_to_walls(box, first, tolerance));
    closure.walls = join(names, " and ");
    return closure;
  }
} // namespace marscut::internal
