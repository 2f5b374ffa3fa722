#include <marscut/base/exceptions.h>
#include <marscut/geometry/periodic.h>

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

#include "approaches.h"
#include "free_curve.h"
#include "topology.h"
#include "walls.h"

namespace marscut::internal
{
  namespace
  {
    /** The sides anticlockwise, from the lower left corner. */
    constexpr std::array<unsigned int, n_walls> anticlockwise_walls{
      {2, 1, 3, 0}};

    /** The corner at which the side at that @p position begins. */
    Point
    box_corner(const Box &box, const unsigned int position)
    {
      const unsigned int k = position % n_walls;
      return {(k == 1 || k == 2 ? box.upper : box.lower)[0],
              (k >= 2 ? box.upper : box.lower)[1]};
    }



    /** The position of the side that holds @p point, with its first corner. */
    unsigned int
    side_position(const Box &box, const Point &point)
    {
      for (unsigned int k = 0; k < n_walls; ++k)
        if (box.distance_beyond(anticlockwise_walls[k], point) == 0 &&
            point != box_corner(box, k + 1))
          return k;
      throw InputError("The contact point " + to_text(point) +
                       " is not on a side of the box from " +
                       to_text(box.lower) + " to " + to_text(box.upper) + ".");
    }



    /** The parameter at which @p cubic is farthest towards a @p wall. */
    double
    nearest_to_wall(const Cubic &cubic, const Box &box, const unsigned int wall)
    {
      std::array<double, 2> turns{};
      cubic.turning_points(wall / 2, turns);
      return std::max({0., 1., turns[0], turns[1]},
                      [&](const double s, const double t) {
                        return box.distance_beyond(wall, cubic.value(s)) <
                               box.distance_beyond(wall, cubic.value(t));
                      });
    }



    /** Append the gaps between one @p run and one @p wall. */
    void
    append_wall_gaps(const Boundary        &boundary,
                     const FreeRun         &run,
                     const Box             &box,
                     const unsigned int     wall,
                     const double           distance,
                     std::vector<Approach> &gaps)
    {
      // An end faces a wall if its tangent is within 45 degrees of it.
      constexpr double facing_cosine = 0.7;

      const Spline      &spline = boundary.loop(run.loop);
      const unsigned int n      = run.n_segments;
      const auto         cubic  = [&](const unsigned int k) -> const Cubic          &{
        return spline.segment(run.index(boundary, k));
      };
      const auto height = [&](const unsigned int k) {
        return -box.distance_beyond(
          wall, spline.get_markers()[run.index(boundary, k)]);
      };
      const auto unit = [](const auto &v) { return v / v.norm(); };

      for (unsigned int k = 0; k < (run.is_closed ? n : n + 1); ++k)
        {
          const unsigned int before     = k > 0 ? k - 1 : n - 1;
          const bool         has_before = run.is_closed || k > 0;
          const bool         has_after  = k < n;
          if ((has_before && height(before) <= height(k)) ||
              (has_after && height(k + 1) < height(k)) ||
              (!(has_before && has_after) && height(k) == 0))
            continue;

          Approach             found{{{}, distance}, {}, {}};
          dealii::Tensor<1, 2> tangent;
          for (const bool is_after : {false, true})
            if (is_after ? has_after : has_before)
              {
                const unsigned int j = is_after ? k : before;
                const double       s = nearest_to_wall(cubic(j), box, wall);
                const double       width =
                  -box.distance_beyond(wall, cubic(j).value(s));
                tangent += unit(cubic(j).derivative(is_after ? 0 : 1));
                if (width < found.gap.width)
                  {
                    found.gap.width = width;
                    found.gap.place = cubic(j).value(s);
                    found.sites.fill({run.loop, run.index(boundary, j), s});
                  }
              }
          if (!(found.gap.width < distance) ||
              (!(has_before && has_after) &&
               std::abs(tangent[1 - wall / 2]) < facing_cosine))
            continue;

          dealii::Tensor<1, 2> to_wall;
          to_wall[wall / 2] = wall % 2 == 0 ? -1 : 1;
          found.side =
            cross(tangent, to_wall) > 0 ? Side::inside : Side::outside;
          found.gap.place += (found.gap.width / 2) * to_wall;
          found.gap.ids[0] =
            boundary.boundary_id(run.loop, found.sites[0].segment);
          found.gap.ids[1] = wall_id(wall);
          gaps.push_back(found);
        }
    }
  } // namespace



  double
  wall_tolerance(const Box &box)
  {
    return 1e-10 * box.lower.distance(box.upper) +
           16 * std::numeric_limits<double>::epsilon() * box.lower.norm();
  }



  double
  depth_in(const Box &box, const Point &point)
  {
    return std::min({point[0] - box.lower[0],
                     box.upper[0] - point[0],
                     point[1] - box.lower[1],
                     box.upper[1] - point[1]});
  }



  Point
  onto_sides(const Box &box, Point point)
  {
    const double reach = std::max(wall_tolerance(box), depth_in(box, point));
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      if (-box.distance_beyond(wall, point) <= reach)
        point[wall / 2] = box.position(wall);
    return point;
  }



  Box
  open_up(Box box, const dealii::BoundingBox<2> &extent)
  {
    const double margin = box.lower.distance(box.upper);
    for (unsigned int d = 0; d < 2; ++d)
      {
        if (!box.walls[2 * d])
          box.lower[d] = std::min(box.lower[d], extent.lower_bound(d) - margin);
        if (!box.walls[2 * d + 1])
          box.upper[d] = std::max(box.upper[d], extent.upper_bound(d) + margin);
      }
    return box;
  }



  double
  exit_parameter(const Path  &path,
                 const Box   &box,
                 const double within,
                 const double beyond)
  {
    const auto at = [&](const double s) {
      return (1 - s) * within + s * beyond;
    };
    constexpr unsigned int n_halvings = 52;
    boost::uintmax_t       iterations = n_halvings + 2;
    return at(boost::math::tools::bisect(
                [&](const double s) {
                  return s == 0 || (s < 1 && depth_in(box, path(at(s))) > 0) ?
                           1. :
                           -1.;
                },
                0.,
                1.,
                [](double, double) { return false; },
                iterations)
                .second);
  }



  double
  perimeter(const Box &box)
  {
    const auto diagonal = box.upper - box.lower;
    return 2 * (diagonal[0] + diagonal[1]);
  }



  double
  distance_along_walls(const Box &box, const Point &from, const Point &to)
  {
    double sum = 0;
    for (Point point = from; point != to;)
      {
        const Point stop = next_stop(box, point, to).second;
        sum += point.distance(stop);
        point = stop;
      }
    return sum;
  }



  std::pair<unsigned int, Point>
  next_stop(const Box &box, const Point &from, const Point &to)
  {
    const unsigned int position = side_position(box, from);
    const Point        corner   = box_corner(box, position + 1);
    const bool         arrives =
      side_position(box, to) == position && (to - from) * (corner - from) > 0;
    return {anticlockwise_walls[position], arrives ? to : corner};
  }



  std::optional<std::string>
  find_missing_wall(const Boundary &boundary, const Box &box)
  {
    for (const Boundary::Stretch &stretch : boundary.stretches())
      if (is_wall(stretch.id) && !box.sealed().walls[wall_of(stretch.id)])
        return "reaches the side of the box at " +
               to_text(boundary.loop(stretch.loop)
                         .segment(stretch.begin)
                         .value(0.5)) +
               ", and there is no " + boundary_name(stretch.id);
    return std::nullopt;
  }



  std::string
  Collision::describe() const
  {
    return boundary_name(ids[0]) + " crosses or touches " +
           (ids[0] == ids[1] ? "itself" : boundary_name(ids[1])) + " at " +
           to_text(place);
  }



  std::optional<Collision>
  find_collision(const Boundary &own, const Box &box)
  {
    const Boundary tiled =
      box.is_periodic() ? tile(own, box, true) : Boundary();
    const Boundary &boundary = box.is_periodic() ? tiled : own;

    // Where free curves cross, their wet stretches overlap too.
    const std::size_t n_sought = boundary.touches_walls() ? 64 : 1;

    std::optional<Collision> best;
    for (const Crossing &crossing :
         find_crossings(boundary.get_loops(), n_sought))
      {
        const auto [first, second] = std::minmax(
          {boundary.boundary_id(crossing.loops[0], crossing.segments[0]),
           boundary.boundary_id(crossing.loops[1], crossing.segments[1])});
        if (box.is_seam(first) || box.is_seam(second))
          continue;
        if (!best ||
            std::pair(second, first) < std::pair(best->ids[1], best->ids[0]))
          best = {{{first, second}}, crossing.place};
      }
    return best;
  }



  void
  require_simple(const Boundary &boundary, const Box &box)
  {
    if (const auto collision = find_collision(boundary, box))
      throw InputError(collision->describe() + ". Outlines must stay apart.");
  }



  std::optional<Point>
  find_flaw(const Boundary &boundary,
            const Boundary &before,
            const Box      &box,
            const double    marker_spacing)
  {
    const auto [lower, upper] = before.bounding_box().get_boundary_points();
    std::array<double, n_walls> slack{};
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      slack[wall] =
        wall_slack * marker_spacing +
        std::max(0., box.distance_beyond(wall, wall % 2 == 0 ? lower : upper));

    for (const Boundary::Stretch &stretch : boundary.stretches())
      for (unsigned int i = stretch.begin; i < stretch.end; ++i)
        for (unsigned int wall = 0; wall < n_walls; ++wall)
          {
            const Cubic &cubic = boundary.loop(stretch.loop).segment(i);
            const Point  point = cubic.value(nearest_to_wall(cubic, box, wall));
            if (box.walls[wall] ?
                  box.distance_beyond(wall, point) > slack[wall] :
                  stretch.id == wall_id(wall))
              return point;
          }
    if (const auto collision = find_collision(boundary))
      return collision->place;

    const std::vector<int> parents = find_parents(boundary.get_loops());
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      if ((boundary.loop(l).area() < 0) !=
          (parents[l] >= 0 && boundary.loop(parents[l]).area() > 0))
        return boundary.loop(l).get_markers()[0];
    return std::nullopt;
  }



  std::vector<Approach>
  find_wall_gaps(const Boundary &boundary,
                 const Box      &box,
                 const double    distance)
  {
    std::vector<Approach> gaps;
    for (const FreeRun &run : free_runs(boundary))
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (box.walls[wall])
          append_wall_gaps(boundary, run, box, wall, distance, gaps);
    return gaps;
  }
} // namespace marscut::internal
