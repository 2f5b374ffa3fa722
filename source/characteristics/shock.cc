#include <marscut/base/exceptions.h>
#include <marscut/characteristics/shock.h>

namespace marscut
{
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
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int d = 0; d < 2 && !level.is_cut(cell); ++d)
        for (unsigned int line = 0; line <= k; line += k)
          {
            const unsigned int stride = d == 0 ? 1 : k + 1;
            const double *u = velocity.block(cell, d) + line * (k + 2 - stride);
            for (unsigned int i = 0; i < k; ++i, u += stride)
              {
                const double drop = u[0] - u[stride];
                bounds[2 * d]     = std::max({bounds[2 * d], u[0], u[stride]});
                bounds[2 * d + 1] =
                  std::max({bounds[2 * d + 1], -u[0], -u[stride]});
                sums = {{sums[0] + std::abs(drop), sums[1] + 1}};
                if (drop > steepest)
                  std::tie(steepest, steepest_cell) = std::pair(drop, cell);
              }
          }
    level.get_communicator().reduce({bounds.data(), bounds.size()}, MPI_MAX);
    level.get_communicator().reduce({sums.data(), sums.size()}, MPI_SUM);

    level.get_communicator().all_or_none([&] {
      const double range =
        std::max(bounds[0] + bounds[1], bounds[2] + bounds[3]);
      const double speed = *std::max_element(bounds.begin(), bounds.end());
      const double h     = level.cell_size();

      // A drop at the level of rounding, or one that has had no time to act, is
      // no shock.
      const bool matters =
        steepest > 1e-6 * speed && steepest * level.get_time() > 0.01 * h;
      if (matters && steepest > 0.4 * range &&
          steepest * sums[1] > 5 * sums[0] && steepest * h > 5 * k * diffusion)
        throw RunError(
          "The flow map folds near " +
          to_text(level.get_cut_grid().get_grid().corner(
                    level.get_cells()[steepest_cell]) +
                  Point(h / 2, h / 2)) +
          ": characteristics meet in a shock that the mesh cannot resolve. Add diffusion, refine the mesh, or end the run sooner.");
    });
  }
} // namespace marscut
