#include <marscut/geometry/segment_tree.h>

#include <algorithm>
#include <limits>

namespace marscut::internal
{
  namespace
  {
    unsigned int
    headings_of(const dealii::Tensor<1, 2> &v)
    {
      unsigned int bits = 0;
      for (const double part : {v[0], v[1], v[0] + v[1], v[0] - v[1]})
        bits = 4 * bits + (part > 0 ? 1 : 0) + (part < 0 ? 2 : 0);
      return bits;
    }
  } // namespace



  SegmentTree::SegmentTree(const std::vector<Spline> &loops)
  {
    std::size_t n_segments = 0;
    for (const Spline &spline : loops)
      n_segments += spline.n_segments();
    nodes.reserve(2 * n_segments);

    std::vector<unsigned int> roots(loops.size());
    for (unsigned int l = 0; l < loops.size(); ++l)
      roots[l] = add_run(loops[l], l, 0, loops[l].n_segments());
    if (!roots.empty())
      add_group(roots.begin(), roots.end());
  }



  unsigned int
  SegmentTree::add_run(const Spline      &spline,
                       const unsigned int loop,
                       const unsigned int begin,
                       const unsigned int end)
  {
    if (end > begin + 1)
      {
        const unsigned int middle = begin + (end - begin) / 2;
        const unsigned int left   = add_run(spline, loop, begin, middle);
        return add_parent(left, add_run(spline, loop, middle, end));
      }

    const auto &c = spline.segment(begin).coefficients;
    auto        p = spline.segment(begin).control_points();
    p[3]          = spline.get_markers()[end < spline.n_segments() ? end : 0];


    Node leaf{{}, {}, loop, begin, end, {}, 0};
    for (unsigned int d = 0; d < 2; ++d)
      {
        const double low      = std::min({p[0][d], p[1][d], p[2][d], p[3][d]});
        const double high     = std::max({p[0][d], p[1][d], p[2][d], p[3][d]});
        const double rounding = 4 * std::numeric_limits<double>::epsilon() *
                                std::max(std::abs(low), std::abs(high));
        leaf.lower[d] = low - rounding;
        leaf.upper[d] = high + rounding;
      }
    leaf.headings = headings_of(c[1]) & headings_of(c[1] + c[2]) &
                    headings_of(c[1] + 2. * c[2] + 3. * c[3]);
    nodes.push_back(leaf);
    return static_cast<unsigned int>(nodes.size() - 1);
  }



  unsigned int
  SegmentTree::add_group(const std::vector<unsigned int>::iterator begin,
                         const std::vector<unsigned int>::iterator end)
  {
    if (end - begin == 1)
      return *begin;

    // Halve the group across its longer side.
    const auto by_coordinate = [this](const unsigned int d) {
      return [this, d](const unsigned int a, const unsigned int b) {
        return nodes[a].lower[d] < nodes[b].lower[d];
      };
    };
    const auto spread = [&](const unsigned int d) {
      const auto [low, high] =
        std::minmax_element(begin, end, by_coordinate(d));
      return nodes[*high].lower[d] - nodes[*low].lower[d];
    };
    const auto middle = begin + (end - begin) / 2;
    std::nth_element(begin,
                     middle,
                     end,
                     by_coordinate(spread(0) >= spread(1) ? 0 : 1));

    const unsigned int left   = add_group(begin, middle);
    const unsigned int parent = add_parent(left, add_group(middle, end));
    Node              &node   = nodes[parent];
    node.loop                 = dealii::numbers::invalid_unsigned_int;
    node.begin = node.end = node.headings = 0;
    return parent;
  }



  unsigned int
  SegmentTree::add_parent(const unsigned int left, const unsigned int right)
  {
    Node        node  = nodes[left];
    const Node &other = nodes[right];
    for (unsigned int d = 0; d < 2; ++d)
      {
        node.lower[d] = std::min(node.lower[d], other.lower[d]);
        node.upper[d] = std::max(node.upper[d], other.upper[d]);
      }
    node.end      = other.end;
    node.children = {{left, right}};
    node.headings &= other.headings;
    nodes.push_back(node);
    return static_cast<unsigned int>(nodes.size() - 1);
  }
} // namespace marscut::internal
