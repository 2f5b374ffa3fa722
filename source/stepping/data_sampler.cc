#include <deal.II/base/quadrature_lib.h>

#include <numeric>

#include "data_sampler.h"

namespace marscut::internal
{
  namespace
  {
    /** The samples across the domain. Data that vary in time get them only at
     * the start. */
    constexpr double samples_across = 256;
  } // namespace

  DataSampler::DataSampler(Datum              given,
                           const unsigned int degree,
                           const double       size)
    : datum(std::move(given))
    , formula(std::vector<Expression>{datum.expression})
    , degree(degree)
    , size(size)
  {}

  bool
  DataSampler::acts_in(const TimeLevel             &level,
                       const NonMatching::CellIndex cell) const
  {
    const bool is_on_wall = datum.boundary && is_wall(*datum.boundary);
    if (is_on_wall &&
        level.get_grid().contains(
          NonMatching::Grid::neighbor(cell, wall_of(*datum.boundary))))
      return false;
    const NonMatching::CutGrid &cut_grid = level.get_cut_grid(datum.side);
    const NonMatching::Cells    leaves =
      level.get_grid().leaves_between(cell, cell);
    return std::any_of(
      leaves.begin(), leaves.end(), [&](const NonMatching::CellIndex leaf) {
        return cut_grid.is_active(leaf) &&
               (!datum.boundary || is_on_wall || !cut_grid.is_interior(leaf));
      });
  }

  const DataSampler::Sample &
  DataSampler::sample(const NonMatching::Grid     &grid,
                      const NonMatching::CellIndex cell,
                      const double                 time) const
  {
    const bool varies = datum.expression.depends_on(Variable::t);
    if (varies && std::exchange(known_time, time) != time)
      known.clear();
    const auto [entry, is_new] = known.try_emplace(cell);
    Sample &result             = entry->second;
    if (!is_new)
      return result;

    const double h        = grid.cell_size(cell.level);
    const auto   evaluate = [&](const std::vector<double> &line) {
      const Point corner = grid.corner(cell);
      PointCloud  points;
      for (const double y : line)
        for (const double x : line)
          {
            Point unit(x, y);
            if (datum.boundary && is_wall(*datum.boundary))
              unit[wall_of(*datum.boundary) / 2] = wall_of(*datum.boundary) % 2;
            points.push_back(corner + h * unit);
          }
      return formula.evaluate_where_defined({points.size(),
                                             points.x.data(),
                                             points.y.data(),
                                             time,
                                             nullptr,
                                             nullptr,
                                             datum.side == Side::inside});
    };

    // Gauss points see what a quadrature does, and no jump along a face.
    const std::size_t       m = degree + 1;
    const dealii::QGauss<1> gauss(m);
    const auto              n = static_cast<std::size_t>(
      std::clamp(varies && time > 0 ? 0 : samples_across * h / size,
                 2. * m,
                 samples_across));
    std::vector<double> nodes, lattice, shapes;
    for (const dealii::Point<1> &point : gauss.get_points())
      nodes.push_back(point[0]);
    const auto polynomials =
      dealii::Polynomials::generate_complete_Lagrange_basis(gauss.get_points());
    for (std::size_t i = 0; i < n; ++i)
      {
        lattice.push_back((i + 0.5) / n);
        for (const auto &polynomial : polynomials)
          shapes.push_back(polynomial.value(lattice.back()));
      }

    const std::vector<double> at_nodes = evaluate(nodes),
                              values   = evaluate(lattice);
    result.mean =
      std::accumulate(values.begin(), values.end(), 0.) / values.size();
    std::vector<double> row(m);
    for (std::size_t j = 0; j < n; ++j)
      {
        std::fill(row.begin(), row.end(), 0.);
        for (std::size_t node = 0; node < m * m; ++node)
          row[node % m] += shapes[j * m + node / m] * at_nodes[node];
        for (std::size_t i = 0; i < n; ++i)
          {
            const double value = values[j * n + i];
            result.misfit += std::abs(value - std::inner_product(row.begin(),
                                                                 row.end(),
                                                                 &shapes[i * m],
                                                                 0.)) /
                             values.size();
            result.deviation += std::abs(value - result.mean) / values.size();
            result.least = std::min(result.least, value);
          }
      }
    return result;
  }
} // namespace marscut::internal
