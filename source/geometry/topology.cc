#include <marscut/base/exceptions.h>
#include <marscut/geometry/segment_tree.h>

#include <algorithm>
#include <limits>

#include "topology.h"

namespace marscut::internal
{
  namespace
  {
    /** Whether @p cubic moves along @p direction throughout. */
    bool
    advances(const Cubic &cubic, const dealii::Tensor<1, 2> &direction)
    {
      const auto &c = cubic.coefficients;
      return c[1] * direction > 0 && (c[1] + c[2]) * direction > 0 &&
             cubic.derivative(1) * direction > 0;
    }



    /** A bound on the extent of @p cubic. */
    double
    size_of(const Cubic &cubic)
    {
      double sum = 0;
      for (unsigned int power = 1; power < 4; ++power)
        sum += std::abs(cubic.coefficients[power][0]) +
               std::abs(cubic.coefficients[power][1]);
      return sum;
    }



    /** Whether two hulls are apart across or along the first one's chord. */
    bool
    hulls_are_apart(const std::array<Point, 4> &a,
                    const std::array<Point, 4> &b,
                    const double                tolerance)
    {
      const dealii::Tensor<1, 2> along = a[3] - a[0];
      const dealii::Tensor<1, 2> across({-along[1], along[0]});
      const double               margin = tolerance * along.norm();
      for (const auto &axis : {across, along})
        {
          const auto range = [&](const std::array<Point, 4> &p) {
            return std::minmax({(p[0] - a[0]) * axis,
                                (p[1] - a[0]) * axis,
                                (p[2] - a[0]) * axis,
                                (p[3] - a[0]) * axis});
          };
          const auto [a_low, a_high] = range(a);
          const auto [b_low, b_high] = range(b);
          if (b_low > a_high + margin || a_low > b_high + margin)
            return true;
        }
      return false;
    }



    /** Looks for crossings. Each test returns true as soon as it has enough. */
    class CrossingSearch
    {
    public:
      using Node = SegmentTree::Node;

      explicit CrossingSearch(const std::vector<Spline> &loops)
        : loops(loops)
        , tree(loops)
      {}

      std::vector<Crossing>
      run(const std::size_t most)
      {
        most_crossings = most;
        if (!tree.empty())
          within(tree.root());
        return std::move(crossings);
      }

    private:
      static constexpr unsigned int max_depth = 48;

      /**
       * Two segments that this many comparisons cannot tell apart run within
       * about 1e-7 of their length of each other, and count as touching.
       */
      static constexpr unsigned int max_comparisons = 20000;

      bool
      within(const Node &node)
      {
        if (node.headings != 0)
          return false;
        if (node.is_leaf())
          {
            focus(node, node);
            return knotted(local_segment(node), 0) && record();
          }
        const Node &left  = tree.child(node, 0);
        const Node &right = tree.child(node, 1);
        return within(left) || within(right) || between(left, right);
      }

      bool
      between(const Node &a, const Node &b)
      {
        if (a.lower[0] > b.upper[0] || b.lower[0] > a.upper[0] ||
            a.lower[1] > b.upper[1] || b.lower[1] > a.upper[1])
          return false;
        if ((a.headings & b.headings) != 0 &&
            (precedes(a, b) || precedes(b, a)))
          return false;

        if (a.is_leaf() && b.is_leaf())
          {
            focus(a, b);
            if (precedes(a, b))
              return folded(local_segment(a), local_segment(b), 0) && record();
            if (precedes(b, a))
              return folded(local_segment(b), local_segment(a), 0) && record();
            return meet(local_segment(a), local_segment(b)) && record();
          }

        if (b.is_leaf() ||
            (!a.is_leaf() && (a.upper - a.lower).norm_square() >
                               (b.upper - b.lower).norm_square()))
          return between(tree.child(a, 0), b) || between(tree.child(a, 1), b);
        return between(a, tree.child(b, 0)) || between(a, tree.child(b, 1));
      }

      /** Whether @p b starts where @p a ends. */
      bool
      precedes(const Node &a, const Node &b) const
      {
        return a.loop == b.loop && a.loop < loops.size() &&
               (a.end == b.begin ||
                (b.begin == 0 && a.end == loops[a.loop].n_segments()));
      }

      /** Move the origin to two segments that are about to be compared. */
      void
      focus(const Node &a, const Node &b)
      {
        n_comparisons = 0;
        pair          = {{&a, &b}};
        origin        = loops[a.loop].get_markers()[a.begin];

        // The markers' coordinates round, and so does each halving of a curve.
        const double place_size =
          std::max({-a.lower[0], -a.lower[1], a.upper[0], a.upper[1]});
        const double curve_size =
          size_of(local_segment(a)) + size_of(local_segment(b));
        tolerance = std::numeric_limits<double>::epsilon() *
                    (place_size + 16 * curve_size);
      }

      Cubic
      local_segment(const Node &leaf) const
      {
        return loops[leaf.loop].segment(leaf.begin).relative_to(origin);
      }

      bool
      found_at(const Cubic &cubic)
      {
        place = origin + cubic.coefficients[0];
        return true;
      }

      /** List the segments in focus. Returns whether the list is full. */
      bool
      record()
      {
        crossings.push_back({{{pair[0]->loop, pair[1]->loop}},
                             {{pair[0]->begin, pair[1]->begin}},
                             place});
        return crossings.size() >= most_crossings;
      }

      /** Whether one curve has a loop or a cusp. */
      bool
      knotted(const Cubic &cubic, const unsigned int depth)
      {
        if (advances(cubic, cubic.offset(1)))
          return false;
        if (depth == max_depth)
          return found_at(cubic);
        const Cubic first  = cubic.restricted(0, 0.5);
        const Cubic second = cubic.restricted(0.5, 1);
        return knotted(first, depth + 1) || knotted(second, depth + 1) ||
               folded(first, second, depth + 1);
      }

      /** Whether two curves meet elsewhere than where @p a runs into @p b. */
      bool
      folded(const Cubic &a, const Cubic &b, const unsigned int depth)
      {
        const auto in       = a.derivative(1);
        const auto out      = b.derivative(0);
        const auto bisector = out.norm() * in + in.norm() * out;
        const bool is_hairpin =
          bisector.norm_square() < 1e-24 * in.norm_square() * out.norm_square();
        if (!is_hairpin && advances(a, bisector) && advances(b, bisector))
          return false;
        if (depth == max_depth)
          return found_at(b);
        const Cubic near_a = a.restricted(0.5, 1);
        return meet(a.restricted(0, 0.5), b) ||
               meet(near_a, b.restricted(0.5, 1)) ||
               folded(near_a, b.restricted(0, 0.5), depth + 1);
      }

      /** Whether two curves meet. */
      bool
      meet(const Cubic &a, const Cubic &b)
      {
        const auto hull_a = a.control_points();
        const auto hull_b = b.control_points();
        if (hulls_are_apart(hull_a, hull_b, tolerance) ||
            hulls_are_apart(hull_b, hull_a, tolerance))
          return false;

        // Halve the larger one only, or the smaller multiplies the work.
        const bool   a_is_larger = size_of(a) >= size_of(b);
        const Cubic &larger      = a_is_larger ? a : b;
        const Cubic &smaller     = a_is_larger ? b : a;
        if (size_of(larger) <= tolerance || ++n_comparisons > max_comparisons)
          return found_at(a);
        return meet(larger.restricted(0, 0.5), smaller) ||
               meet(larger.restricted(0.5, 1), smaller);
      }

      const std::vector<Spline>  &loops;
      const SegmentTree           tree;
      std::array<const Node *, 2> pair{};
      Point                       origin;
      Point                       place;
      double                      tolerance     = 0;
      unsigned int                n_comparisons = 0;
      std::vector<Crossing>       crossings;
      std::size_t                 most_crossings = 1;
    };
  } // namespace



  std::vector<Crossing>
  find_crossings(const std::vector<Spline> &loops, const std::size_t most)
  {
    return CrossingSearch(loops).run(most);
  }



  std::vector<int>
  find_parents(const std::vector<Spline> &loops)
  {
    const int        n = static_cast<int>(loops.size());
    std::vector<int> parents(n, -1);
    if (n < 2)
      return parents;

    std::vector<double>                 areas(n);
    std::vector<dealii::BoundingBox<2>> boxes(n);
    for (int l = 0; l < n; ++l)
      {
        areas[l] = std::abs(loops[l].area());
        boxes[l] = loops[l].bounding_box();
      }

    for (int l = 0; l < n; ++l)
      for (int other = 0; other < n; ++other)
        {
          const Point &point = loops[l].get_markers()[0];
          if (areas[other] > areas[l] &&
              (parents[l] < 0 || areas[other] < areas[parents[l]]) &&
              boxes[other].point_inside(point) && loops[other].contains(point))
            parents[l] = other;
        }
    return parents;
  }
} // namespace marscut::internal
