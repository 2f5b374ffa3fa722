#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>
#include <numeric>

#include "clusters.h"

namespace marscut::internal
{
  std::vector<std::vector<unsigned int>>
  find_clusters(const Boundary &boundary, const double distance)
  {
    std::vector<dealii::BoundingBox<2>> boxes;
    for (const Spline &loop : boundary.get_loops())
      boxes.push_back(loop.bounding_box());
    std::vector<unsigned int> order(boxes.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(),
              order.end(),
              [&](const unsigned int a, const unsigned int b) {
                return boxes[a].lower_bound(0) < boxes[b].lower_bound(0);
              });

    const auto reaches =
      [&](const unsigned int a, const unsigned int b, const unsigned int d) {
        return boxes[b].lower_bound(d) <= boxes[a].upper_bound(d) + distance;
      };
    boost::disjoint_sets_with_storage<> sets(boxes.size());
    for (auto a = order.begin(); a != order.end(); ++a)
      for (auto b = a + 1; b != order.end() && reaches(*a, *b, 0); ++b)
        if (reaches(*a, *b, 1) && reaches(*b, *a, 1))
          sets.union_set(*a, *b);

    std::map<std::size_t, std::size_t>     places;
    std::vector<std::vector<unsigned int>> clusters;
    for (unsigned int l = 0; l < boxes.size(); ++l)
      {
        const auto [place, is_new] =
          places.emplace(sets.find_set(l), clusters.size());
        if (is_new)
          clusters.emplace_back();
        clusters[place->second].push_back(l);
      }
    return clusters;
  }
} // namespace marscut::internal
