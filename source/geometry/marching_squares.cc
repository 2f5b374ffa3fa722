#include <marscut/geometry/marching_squares.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace marscut::internal
{
  std::vector<LatticeContour>
  march_squares(const std::vector<std::uint8_t>        &is_inside,
                const std::size_t                       n_x,
                const std::function<bool(std::size_t)> &center_is_inside)
  {
    // The edges by which a contour enters and leaves a cell.
    using Edge = std::pair<std::size_t, std::size_t>;
    std::vector<std::pair<Edge, Edge>> links;
    for (std::size_t k = 0; k + n_x + 1 < is_inside.size(); ++k)
      {
        // Most cells are far from a contour, and are passed eight at a time.
        if (const std::uint8_t *row = &is_inside[k];
            k + n_x + 8 < is_inside.size() &&
            std::memcmp(row, row + 1, 8) == 0 &&
            std::memcmp(row, row + n_x, 9) == 0)
          {
            k += 7;
            continue;
          }
        const std::array<std::size_t, 4> nodes{
          {k, k + 1, k + n_x + 1, k + n_x}};
        const auto at = [&](const unsigned int c) { return nodes[c % 4]; };
        const auto in = [&](const unsigned int c) { return is_inside[at(c)]; };

        for (unsigned int c = 0; c < 4; ++c)
          if (in(c) > in(c + 1) && k % n_x != n_x - 1)
            {
              unsigned int e =
                in(c + 2) > in(c + 3) && !center_is_inside(k) ? c + 3 : c + 1;
              while (in(e + 1) == 0)
                ++e;
              links.push_back({{at(c), at(c + 1)}, {at(e + 1), at(e)}});
            }
      }
    std::sort(links.begin(), links.end());

    const std::size_t        n = links.size();
    std::vector<std::size_t> next(n, n);
    std::vector<bool>        is_reached(n), is_used(n);
    for (std::size_t l = 0; l < n; ++l)
      if (const auto found = std::lower_bound(
            links.begin(), links.end(), std::pair(links[l].second, Edge()));
          found != links.end() && found->first == links[l].second)
        is_reached[next[l] = found - links.begin()] = true;

    std::vector<LatticeContour> contours;
    for (const bool is_closed : {false, true})
      for (std::size_t first = 0; first < n; ++first)
        if (!is_used[first] && (is_closed || !is_reached[first]))
          {
            auto &edges =
              contours.emplace_back(LatticeContour{{}, is_closed}).edges;
            for (std::size_t l = first; l < n && !is_used[l]; l = next[l])
              {
                is_used[l] = true;
                edges.push_back(links[l].first);
                if (next[l] == n)
                  edges.push_back(links[l].second);
              }
          }
    return contours;
  }
} // namespace marscut::internal
