#include <algorithm>
#include <cmath>

#include "images.h"

namespace marscut::NonMatching::internal
{
  Images::Images(const Grid &grid, const Boundary &boundary, const int margin)
    : grid(grid)
    , boundary(boundary)
    , images(boundary.n_loops())
  {
    const auto periods = shift({{1, 1}});
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      {
        Image first{}, last{};
        for (unsigned int d = 0; d < 2; ++d)
          if (grid.is_periodic(d))
            {
              const auto   extent = boundary.loop(l).bounding_box();
              const double reach  = (margin + 1) * grid.cell_size();
              first[d]            = static_cast<int>(std::ceil(
                (grid.lower_corner()[d] - reach - extent.upper_bound(d)) /
                periods[d]));
              last[d]             = static_cast<int>(std::floor(
                (grid.upper_corner()[d] + reach - extent.lower_bound(d)) /
                periods[d]));
            }
        for (int j = first[1]; j <= last[1]; ++j)
          for (int i = first[0]; i <= last[0]; ++i)
            all.push_back(images[l].emplace_back(Image{{i, j}}));
      }
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
  }

  dealii::Tensor<1, 2>
  Images::shift(const Image &image) const
  {
    return grid.cell_size() * Point(1. * image[0] * grid.n_cells(0),
                                    1. * image[1] * grid.n_cells(1));
  }

  void
  Images::append_arcs(const std::array<Axis, 2> &axes,
                      const int                  level,
                      const Image               &image,
                      const unsigned int         loop,
                      const unsigned int         segment,
                      std::vector<Arc>          &arcs) const
  {
    if (!grid.is_periodic())
      return internal::append_arcs(axes, boundary, loop, segment, arcs);
    const BoundaryId id = boundary.boundary_id(loop, segment);
    if (std::count(images[loop].begin(), images[loop].end(), image) == 0 ||
        (is_wall(id) && grid.is_periodic(wall_of(id) / 2) &&
         (id != wall_id(0) || image[0] != images[loop][0][0])))
      return;

    // An image ends exactly where the next one starts.
    const std::array<int, 2> period{
      {static_cast<int>(grid.n_cells(0) << level),
       static_cast<int>(grid.n_cells(1) << level)}};
    const auto stand_in = [&](unsigned int marker) {
      std::array<int, 2> beyond{};
      for (unsigned int d = 0; d < 2; ++d)
        if (const auto twin = grid.is_periodic(d) ?
                                boundary.find_twin(loop,
                                                   marker,
                                                   wall_id(2 * d + 1),
                                                   shift({{d == 0, d == 1}})) :
                                std::nullopt)
          {
            marker    = *twin;
            beyond[d] = period[d];
          }
      return std::pair(marker, beyond);
    };

    const CellIndex offset{image[0] * period[0], image[1] * period[1]};
    const auto      move = [&](const std::size_t first, const int sign) {
      for (std::size_t a = first; a < arcs.size(); ++a)
        arcs[a].cell =
          Grid::shifted(arcs[a].cell, {sign * offset.i, sign * offset.j});
    };

    // The arc before is moved along, since the first new one may continue it.
    const std::size_t first = arcs.empty() ? 0 : arcs.size() - 1;
    move(first, -1);
    internal::append_arcs({{axes[0].shifted(-offset.i),
                            axes[1].shifted(-offset.j)}},
                          boundary,
                          loop,
                          segment,
                          arcs,
                          stand_in);
    move(first, 1);
  }
} // namespace marscut::NonMatching::internal
