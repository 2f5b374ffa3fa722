#include <marscut/base/threads.h>
#include <marscut/space/integrals.h>

namespace marscut
{
  std::vector<double>
  reduce_over_cells(const TimeLevel     &level,
                    const MPI_Op         operation,
                    const std::size_t    n,
                    const CellReduction &update)
  {
    // Threads take fixed stretches of cells, which fixes the order of the sums.
    constexpr unsigned int           stretch = 32;
    const bool                       is_sum  = operation == MPI_SUM;
    std::vector<double>              results(n, is_sum ? 0 : -HUGE_VAL);
    std::vector<std::vector<double>> parts((level.n_cells() + stretch - 1) /
                                           stretch);
    parallel_for(level.get_communicator(),
                 parts.size(),
                 [&](const unsigned int part) {
                   parts[part] = results;
                   for (unsigned int cell = part * stretch;
                        cell < std::min(level.n_cells(), (part + 1) * stretch);
                        ++cell)
                     update(cell, parts[part].data());
                 });

    for (const std::vector<double> &part : parts)
      for (std::size_t i = 0; i < n; ++i)
        results[i] =
          is_sum ? results[i] + part[i] : std::max(results[i], part[i]);
    level.get_communicator().reduce(results, operation);
    return results;
  }

  std::vector<double>
  integrate(const TimeLevel          &level,
            const RuleOfCell          rule,
            const unsigned int        n_components,
            const CellIntegrand      &integrand,
            const std::optional<Side> side)
  {
    return reduce_over_cells(
      level, MPI_SUM, n_components, [&](const unsigned int cell, double *sums) {
        static thread_local std::vector<double> values;
        const std::vector<double> &weights = (level.*rule)(cell).weights;
        const std::size_t          n       = weights.size();
        if (n == 0 || (side && level.side(cell) != *side))
          return;
        values.resize(n_components * n);
        integrand(cell, values.data());
        for (std::size_t c = 0; c < n_components; ++c)
          {
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (std::size_t q = 0; q < n; ++q)
              sum += weights[q] * values[c * n + q];
            sums[c] += sum * level.cell_area(cell);
          }
      });
  }

  BoundaryIntegrals
  integrate_by_loop(const TimeLevel          &level,
                    const unsigned int        n_components,
                    const CellIntegrand      &integrand,
                    const std::optional<Side> side)
  {
    const std::vector<BoundaryId> ids = level.boundary_ids();
    const std::vector<double>     all = reduce_over_cells(
      level,
      MPI_SUM,
      ids.size() * n_components,
      [&](const unsigned int cell, double *sums) {
        static thread_local std::vector<double> values;
        const NonMatching::SurfaceRule         &rule = level.surface_rule(cell);
        const std::size_t                       n = rule.size();
        const std::size_t                       first =
          level.side(cell) == side.value_or(level.get_sides()[0]) ? 0 :
                                    side ? n :
                                           rule.n_points_off_walls();
        if (first == n)
          return;
        values.resize(n_components * n);
        integrand(cell, values.data());
        for (std::size_t q = first; q < n; ++q)
          {
            const std::size_t entry =
              std::lower_bound(ids.begin(), ids.end(), rule.boundary_id[q]) -
              ids.begin();
            for (std::size_t c = 0; c < n_components; ++c)
              sums[entry * n_components + c] +=
                rule.weights[q] * values[c * n + q];
          }
      });

    BoundaryIntegrals by_id;
    for (std::size_t i = 0; i < ids.size(); ++i)
      by_id[ids[i]].assign(all.begin() + i * n_components,
                           all.begin() + (i + 1) * n_components);
    return by_id;
  }

  std::vector<double>
  divergence_at(const FormulaArguments &at,
                const Coordinates       coordinates,
                const double           *values,
                const double           *gradients)
  {
    const std::size_t   n = at.n_points;
    std::vector<double> divergence(n);
    for (std::size_t q = 0; q < n; ++q)
      divergence[q] = gradients[q] + gradients[3 * n + q] +
                      (coordinates == Coordinates::planar || at.x[q] <= 0 ?
                         0 :
                         values[q] / at.x[q]);
    return divergence;
  }
} // namespace marscut
