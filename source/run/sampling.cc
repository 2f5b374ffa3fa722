#include <limits>

#include "sampling.h"

namespace marscut::internal
{
  std::vector<double>
  sample_in_domain(const CellField &solution, const std::vector<Point> &points)
  {
    // Only in a cut cell does a point need the test against the whole boundary.
    const NonMatching::CutGrid &cut_grid = solution.get_level().get_cut_grid();
    std::vector<std::size_t>    numbers;
    std::vector<Point>          inner_points;
    for (std::size_t q = 0; q < points.size(); ++q)
      if (const auto cell = cut_grid.get_grid().locate(points[q]);
          cut_grid.is_interior(cell) ||
          (cut_grid.is_active(cell) &&
           cut_grid.get_boundary().contains(points[q])))
        {
          numbers.push_back(q);
          inner_points.push_back(points[q]);
        }

    const std::vector<double> inner =
      solution.evaluate(PointCloud(inner_points));
    std::vector<double> values(solution.n_components() * points.size(),
                               std::numeric_limits<double>::quiet_NaN());
    for (std::size_t c = 0; c < solution.n_components(); ++c)
      for (std::size_t i = 0; i < numbers.size(); ++i)
        values[c * points.size() + numbers[i]] = inner[c * numbers.size() + i];
    return values;
  }

  std::vector<Snapshot::LineCut>
  cut_lines(const CellField &solution, const OutputSettings &settings)
  {
    std::vector<Snapshot::LineCut> cuts;
    for (const auto &[start, end] : settings.line_cuts)
      {
        Snapshot::LineCut &cut = cuts.emplace_back();
        const unsigned int n   = settings.line_cut_points - 1;
        for (unsigned int q = 0; q < n; ++q)
          cut.points.push_back(start + (end - start) * (1. * q / n));
        cut.points.push_back(end);
        cut.values = sample_in_domain(solution, cut.points);
      }
    return cuts;
  }
} // namespace marscut::internal
