#include <marscut/geometry/periodic.h>
#include <marscut/geometry/proximity.h>
#include <marscut/geometry/segment_tree.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>

#include "approaches.h"

namespace marscut
{
  namespace
  {
    /** The argument in [0, 1] at which a unimodal @p function is least. */
    template <typename Function>
    double
    least_argument(const Function &function)
    {
      const auto [inner, value] =
        boost::math::tools::brent_find_minima(function, 0., 1., 20);
      const double at_start = function(0.);
      const double at_end   = function(1.);
      if (value < std::min(at_start, at_end))
        return inner;
      return at_start <= at_end ? 0 : 1;
    }



    /** A point of a loop. */
    struct Site
    {
      Point                position;
      dealii::Tensor<1, 2> derivative;

      /** The sum of the chords from the first marker to here. */
      double distance_along;

      bool is_corner;

      BoundarySite site;
    };



    /**
     * Compares runs of segments that are nearly straight and not much shorter
     * than the distance sought, so that fine markers add little work.
     */
    class GapSearch
    {
    public:
      using Node = internal::SegmentTree::Node;

      GapSearch(const Boundary &boundary,
                const double    distance,
                const Side      side,
                const bool      finds_all)
        : loops(boundary.get_loops())
        , ids(boundary.get_boundary_ids())
        , tree(loops)
        , distance(distance)
        , sign(side == Side::inside ? 1 : -1)
        , narrowest(distance)
        , finds_all(finds_all)
      {
        for (const Spline &spline : loops)
          {
            std::vector<double> &sums =
              chord_sums.emplace_back(spline.n_segments() + 1);
            for (unsigned int i = 0; i < spline.n_segments(); ++i)
              sums[i + 1] = sums[i] + spline.segment(i).offset(1).norm();
          }
      }

      /** All gaps, or ever narrower ones. */
      std::vector<internal::Approach>
      run()
      {
        if (!tree.empty() && distance > 0)
          within(tree.root());
        return std::move(gaps);
      }

    private:
      /** Points closer than this along a loop are neighbours. */
      double
      neighbourhood() const
      {
        return 3 * distance;
      }

      double
      length(const Node &node) const
      {
        return chord_sums[node.loop][node.end] -
               chord_sums[node.loop][node.begin];
      }

      bool
      is_simple(const Node &node) const
      {
        if (node.is_leaf())
          return true;
        if (node.headings == 0 || length(node) > distance / 2)
          return false;
        const Spline &spline = loops[node.loop];
        return spline.get_markers()[node.begin].distance(
                 spline.get_markers()[node.end % spline.n_segments()]) >
               0.995 * length(node);
      }

      void
      within(const Node &node)
      {
        if (node.is_leaf() ||
            (node.loop < loops.size() && length(node) < neighbourhood()))
          return;
        within(tree.child(node, 0));
        within(tree.child(node, 1));
        between(tree.child(node, 0), tree.child(node, 1));
      }

      /** On one loop, @p a comes before @p b. */
      void
      between(const Node &a, const Node &b)
      {
        if (a.distance_square(b.lower, b.upper) >= narrowest * narrowest)
          return;
        if (a.loop == b.loop && a.loop < loops.size())
          {
            const std::vector<double> &sums = chord_sums[a.loop];
            if (std::min(sums[b.end] - sums[a.begin],
                         sums.back() - sums[b.begin] + sums[a.end]) <
                neighbourhood())
              return;
          }

        const bool a_is_simple = is_simple(a);
        const bool b_is_simple = is_simple(b);
        if (a_is_simple && b_is_simple)
          compare(a, b);
        else if (b_is_simple ||
                 (!a_is_simple && (a.upper - a.lower).norm_square() >
                                    (b.upper - b.lower).norm_square()))
          for (const unsigned int i : {0U, 1U})
            between(tree.child(a, i), b);
        else
          for (const unsigned int i : {0U, 1U})
            between(a, tree.child(b, i));
      }

      /** The point at @p fraction of a run; the derivative is by the fraction.
       */
      Site
      site(const Node &node, const double fraction) const
      {
        const Spline              &spline = loops[node.loop];
        const std::vector<double> &sums   = chord_sums[node.loop];

        const double along = sums[node.begin] + fraction * length(node);
        const auto   i     = static_cast<unsigned int>(
          std::upper_bound(&sums[node.begin + 1], &sums[node.end], along) -
          sums.data() - 1);
        const double chord = sums[i + 1] - sums[i];
        const double s     = (along - sums[i]) / chord;
        return {spline.segment(i).value(s),
                (length(node) / chord) * spline.segment(i).derivative(s),
                along,
                (s < 1e-3 && spline.is_corner(i)) ||
                  (s > 1 - 1e-3 &&
                   spline.is_corner((i + 1) % spline.n_segments())),
                {node.loop, i, s}};
      }

      /** The point of a run that is nearest to @p point. */
      Site
      nearest(const Node &node, const Point &point) const
      {
        double fraction = 0.5;
        Site   result   = site(node, fraction);
        for (unsigned int iteration = 0; iteration < 8; ++iteration)
          {
            const double next =
              std::clamp(fraction + (point - result.position) *
                                      result.derivative /
                                      result.derivative.norm_square(),
                         0.,
                         1.);
            const Site candidate = site(node, next);
            if (!(candidate.position.distance_square(point) <
                  result.position.distance_square(point)))
              break;
            result   = candidate;
            fraction = next;
          }
        return result;
      }

      /** Whether @p point lies squarely on the chosen side of @p from. */
      bool
      faces(const Site &from, const Point &point) const
      {
        const auto way = point - from.position;
        return sign * cross(from.derivative, way) >
               (from.is_corner ? 1e-6 : 0.7) * from.derivative.norm() *
                 way.norm();
      }

      /** Whether @p a and @p b lie on the nearly straight legs of one corner.
       */
      bool
      are_legs(const unsigned int loop, const Site &a, const Site &b) const
      {
        const std::vector<unsigned int> &corners = loops[loop].get_corners();
        const std::vector<double>       &sums    = chord_sums[loop];
        if (corners.empty())
          return false;

        const auto leads_to = [&](const Site &from, const Site &to) {
          const auto next = std::partition_point(
            corners.begin(), corners.end(), [&](const unsigned int c) {
              return sums[c] <= from.distance_along + 1e-12 * sums.back();
            });
          const Point &corner =
            loops[loop]
              .get_markers()[next == corners.end() ? corners[0] : *next];
          const double way =
            std::fmod(to.distance_along - from.distance_along + sums.back(),
                      sums.back());
          const double direct =
            corner.distance(from.position) + corner.distance(to.position);
          return way > 0.99 * direct && way < 1.05 * direct;
        };
        return leads_to(a, b) || leads_to(b, a);
      }

      /** Whether the run @p b is wholly behind the nearly straight run @p a. */
      bool
      is_behind(const Node &a, const Node &b) const
      {
        for (const double s : {0., 1.})
          {
            const Site from = site(a, s);
            for (const double t : {0., 0.5, 1.})
              if (sign * cross(from.derivative,
                               site(b, t).position - from.position) >
                  0)
                return false;
          }
        return true;
      }

      void
      compare(const Node &a, const Node &b)
      {
        const auto [first_id, second_id] =
          std::minmax(ids[a.loop][a.begin], ids[b.loop][b.begin]);
        if (is_wall(second_id) || (is_behind(a, b) && is_behind(b, a)))
          return;

        const Site p =
          site(a, least_argument([&](const double fraction) {
                 const Point point = site(a, fraction).position;
                 return point.distance_square(nearest(b, point).position);
               }));
        const Site q = nearest(b, p.position);

        const double width = p.position.distance(q.position);
        if (!(width < narrowest && faces(p, q.position) &&
              faces(q, p.position)))
          return;
        if (a.loop == b.loop)
          {
            const double way = q.distance_along - p.distance_along;
            if (std::min(way, chord_sums[a.loop].back() - way) <
                  neighbourhood() ||
                are_legs(a.loop, p, q))
              return;
          }

        if (!finds_all)
          narrowest = width;
        gaps.push_back({{p.position + (q.position - p.position) / 2,
                         width,

                         {first_id, second_id}},
                        sign > 0 ? Side::inside : Side::outside,
                        {{p.site, q.site}}});
      }

      const std::vector<Spline>                  &loops;
      const std::vector<std::vector<BoundaryId>> &ids;
      const internal::SegmentTree                 tree;
      const double                                distance;
      const double                                sign;
      std::vector<std::vector<double>>            chord_sums;
      double                                      narrowest;
      const bool                                  finds_all;
      std::vector<internal::Approach>             gaps;
    };
  } // namespace



  std::optional<Gap>
  find_gap(const Boundary &boundary,
           const double    distance,
           const Side      side,
           const Box      &box)
  {
    Box walls = box;
    for (const Boundary::Stretch &stretch : boundary.stretches())
      if (is_wall(stretch.id) && !box.is_seam(stretch.id))
        {
          const unsigned int wall = wall_of(stretch.id);
          walls.walls[wall]       = true;
          (wall % 2 == 0 ? walls.lower : walls.upper)[wall / 2] =
            boundary.loop(stretch.loop).get_markers()[stretch.begin][wall / 2];
        }

    const Boundary     tiled = tile(boundary, box, true);
    std::optional<Gap> narrowest;
    if (const auto gaps = GapSearch(tiled, distance, side, false).run();
        !gaps.empty())
      narrowest = gaps.back().gap;
    for (const internal::Approach &found :
         internal::find_wall_gaps(boundary, walls, distance))
      if (found.side == side &&
          (!narrowest || found.gap.width < narrowest->width))
        narrowest = found.gap;
    return narrowest;
  }



  std::pair<double, Point>
  greatest_curvature(const Boundary &boundary)
  {
    std::pair<double, Point> greatest(0., Point());
    for (const Spline &spline : boundary.get_loops())
      for (unsigned int i = 0; i < spline.n_segments(); ++i)
        {
          const Cubic &cubic     = spline.segment(i);
          const double s         = internal::sharpest_parameter(cubic);
          const double curvature = std::abs(cubic.curvature(s));
          if (curvature > greatest.first)
            greatest = {curvature, cubic.value(s)};
        }
    return greatest;
  }



  std::vector<internal::Approach>
  internal::find_free_gaps(const Boundary &boundary,
                           const double    distance,
                           const Side      side)
  {
    return GapSearch(boundary, distance, side, true).run();
  }



  double
  internal::sharpest_parameter(const Cubic &cubic)
  {
    const auto bluntness = [&](const double s) {
      return -std::abs(cubic.curvature(s));
    };

    // Only a segment that bends a lot can hide a peak between three samples.
    const auto &c = cubic.coefficients;
    const bool  bends =
      c[2].norm_square() + 9 * c[3].norm_square() > 0.04 * c[1].norm_square();
    return std::min({0., 0.5, 1., bends ? least_argument(bluntness) : 0.},
                    [&](const double s, const double t) {
                      return bluntness(s) < bluntness(t);
                    });
  }



  std::optional<BoundarySite>
  internal::nearest_site(const Boundary    &boundary,
                         const SegmentTree &tree,
                         const Point       &point,
                         double             radius)
  {
    std::optional<BoundarySite> nearest;
    tree.for_each_leaf(
      [&](const SegmentTree::Node &node) {
        return node.distance_square(point, point) < radius * radius;
      },
      [&](const SegmentTree::Node &leaf) {
        if (is_wall(boundary.boundary_id(leaf.loop, leaf.begin)))
          return;
        const Cubic &cubic = boundary.loop(leaf.loop).segment(leaf.begin);
        const double s     = least_argument([&](const double t) {
          return point.distance_square(cubic.value(t));
        });
        if (const double distance = point.distance(cubic.value(s));
            distance < radius)
          {
            radius  = distance;
            nearest = {leaf.loop, leaf.begin, s};
          }
      });
    return nearest;
  }
} // namespace marscut
