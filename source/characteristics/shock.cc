#include <marscut/base/exceptions.h>
#include <marscut/characteristics/shock.h>

namespace marscut
{
  namespace
  {
    /** A strong shock has this share of the velocity's range. */
    constexpr double strong_share = 0.4;

    /** A weak one passes its line's trend by this share of the variation. */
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

    // The greatest drop that its own cell does not resolve, and the run has had
    // time to form.
    double                     abrupt      = 0;
    unsigned int               abrupt_cell = 0;
    const double               h           = level.least_cell_size();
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
                    drop * level.get_time() > 2 * gap * h)
                  std::tie(abrupt, abrupt_cell) = std::pair(drop, cell);
              }
          }
    level.get_communicator().reduce({bounds.data(), bounds.size()}, MPI_MAX);
    level.get_communicator().reduce({sums.data(), sums.size()}, MPI_SUM);

    level.get_communicator().all_or_none([&] {
      const double range =
        std::max(bounds[0] + bounds[1], bounds[2] + bounds[3]);
      const double speed = *std::max_element(bounds.begin(), bounds.end());

      // A drop at the level of rounding, or one that has had no time to act, is
      // no shock.
      const auto matters = [&](const double drop) {
        return drop > 1e-6 * speed && drop * level.get_time() > 0.01 * h &&
               drop * sums[1] > 5 * sums[0] && drop * h > 5 * k * diffusion;
      };
      const bool is_strong =
        matters(steepest) && steepest > strong_share * range;
      if (is_strong || matters(abrupt))
        throw RunError(
          "The flow map folds near " +
          to_text(
            level.get_cut_grid().get_grid().corner(
              level.get_cells()[is_strong ? steepest_cell : abrupt_cell]) +
            Point(h / 2, h / 2)) +
          ": characteristics meet in a shock that the mesh cannot resolve. Add diffusion, refine the mesh, or end the run sooner.");
    });
  }
} // namespace marscut
