#include <marscut/base/exceptions.h>

#include "shock.h"

namespace marscut
{
  namespace
  {
    /** A strong shock has this share of the velocity's range. */
    constexpr double strong_share = 0.4;

    /**
     * A weak one exceeds the line's linear trend by this share of its total
     * variation.
     */
    constexpr double abrupt_share = 0.2;
  } // namespace

  void
  require_no_shock(const CellField &velocity, const double diffusion)
  {
    const TimeLevel   &level = velocity.get_level();
    const unsigned int k     = level.get_basis().get_degree();

    // The greatest values of u, -u, v and -v; the sum of differences, and their
    // number.
    std::array<double, 4> bounds{};
    std::array<double, 2> sums{};
    bounds.fill(std::numeric_limits<double>::lowest());
    double       steepest      = 0;
    unsigned int steepest_cell = 0;

    // The greatest drop that is unresolved in its cell, and large enough for
    // characteristics to have crossed by now.
    double       abrupt      = 0;
    unsigned int abrupt_cell = 0;

    const std::vector<double> &nodes =
      level.get_basis().get_node_coordinates(0);
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int d = 0; d < 2 && !level.is_cut(cell); ++d)
        for (unsigned int line = 0; line <= k; line += k)
          {
            const unsigned int stride = d == 0 ? 1 : k + 1;
            const double *u = velocity.block(cell, d) + line * (k + 2 - stride);
            const double  trend     = u[0] - u[std::size_t(k) * stride];
            double        variation = 0;
            for (std::size_t i = 0; i < k; ++i)
              variation += std::abs(u[i * stride] - u[(i + 1) * stride]);
            for (unsigned int i = 0; i < k; ++i, u += stride)
              {
                const double drop = u[0] - u[stride];
                bounds[2 * d]     = std::max({bounds[2 * d], u[0], u[stride]});
                bounds[2 * d + 1] =
                  std::max({bounds[2 * d + 1], -u[0], -u[stride]});
                sums = {{sums[0] + std::abs(drop), sums[1] + 1}};
                if (drop > steepest)
                  std::tie(steepest, steepest_cell) = std::pair(drop, cell);
                if (const double gap = nodes[i + 1] - nodes[i];
                    drop > abrupt &&
                    drop - gap * trend > abrupt_share * variation &&
                    drop * level.get_time() > 2 * gap * level.cell_size(cell))
                  std::tie(abrupt, abrupt_cell) = std::pair(drop, cell);
              }
          }
    level.get_communicator().reduce({bounds.data(), bounds.size()}, MPI_MAX);
    level.get_communicator().reduce({sums.data(), sums.size()}, MPI_SUM);

    level.get_communicator().all_or_none([&] {
      const double range =
        std::max(bounds[0] + bounds[1], bounds[2] + bounds[3]);
      const double speed = *std::max_element(bounds.begin(), bounds.end());

      // A drop is no shock if it is rounding error, or has moved points by less
      // than h/100 since time zero.
      const auto require_none = [&](const double       drop,
                                    const unsigned int cell) {
        if (drop > 0 && drop > 1e-6 * speed && drop * sums[1] > 5 * sums[0] &&
            drop * level.get_time() > 0.01 * level.cell_size(cell) &&
            drop * level.cell_size(cell) > 5 * k * diffusion)
          throw RunError(
            "The flow map folds near " + to_text(level.center(cell)) +
            ": characteristics meet in a shock that the mesh cannot resolve. Add diffusion, refine the mesh, or end the run sooner.");
      };
      if (steepest > strong_share * range)
        require_none(steepest, steepest_cell);
      require_none(abrupt, abrupt_cell);
    });
  }
} // namespace marscut
