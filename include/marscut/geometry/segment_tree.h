#ifndef marscut_geometry_segment_tree_h
#define marscut_geometry_segment_tree_h

#include <deal.II/base/types.h>

#include <marscut/geometry/spline.h>

#include <vector>

namespace marscut::internal
{
  /**
   * A binary tree of boxes around runs of consecutive segments. Unlike a
   * general R-tree it is built in linear time, and it knows which nodes are
   * neighbours along a curve.
   */
  class SegmentTree
  {
  public:
    /** Segments of one loop, or several whole loops. */
    struct Node
    {
      /** The lower corner of a box that holds the segments. */
      Point lower;

      /** Its upper corner. */
      Point upper;

      /** The loop, or an invalid number if there are several. */
      unsigned int loop;

      /** The first segment. */
      unsigned int begin;

      /** One past the last segment. */
      unsigned int end;

      /** The indices of the two halves. */
      std::array<unsigned int, 2> children;

      /** A bit for each of eight directions in which the run always advances.
       */
      unsigned int headings;

      /** Whether this is a single segment. */
      bool
      is_leaf() const
      {
        return end == begin + 1;
      }

      /** The squared distance to the box from @p low to @p high. */
      double
      distance_square(const Point &low, const Point &high) const
      {
        const double x = std::max({0., low[0] - upper[0], lower[0] - high[0]});
        const double y = std::max({0., low[1] - upper[1], lower[1] - high[1]});
        return x * x + y * y;
      }
    };

    /** Build the tree of @p loops. */
    explicit SegmentTree(const std::vector<Spline> &loops);

    /** Whether there are no loops. */
    bool
    empty() const
    {
      return nodes.empty();
    }

    /** The node that holds everything. */
    const Node &
    root() const
    {
      return nodes.back();
    }

    /** Half number @p i of @p node. */
    const Node &
    child(const Node &node, const unsigned int i) const
    {
      return nodes[node.children[i]];
    }

    /**
     * Call `visit(leaf)` for each leaf that passes `test(node)`, as do all its
     * ancestors. A loop's leaves are visited in order.
     */
    template <typename Test, typename Visit>
    void
    for_each_leaf(const Test &test, const Visit &visit) const
    {
      if (!empty())
        descend(root(), test, visit);
    }

  private:
    template <typename Test, typename Visit>
    void
    descend(const Node &node, const Test &test, const Visit &visit) const
    {
      if (!test(node))
        return;
      if (node.is_leaf())
        visit(node);
      else
        for (const unsigned int index : node.children)
          descend(nodes[index], test, visit);
    }

    unsigned int
    add_run(const Spline      &spline,
            const unsigned int loop,
            const unsigned int begin,
            const unsigned int end);

    unsigned int
    add_group(const std::vector<unsigned int>::iterator begin,
              const std::vector<unsigned int>::iterator end);

    unsigned int
    add_parent(const unsigned int left, const unsigned int right);

    std::vector<Node> nodes;
  };
} // namespace marscut::internal

#endif
