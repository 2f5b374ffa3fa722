#include <marscut/postprocess/norms.h>
#include <marscut/space/integrals.h>

#include "../space/field_evaluator.h"

namespace marscut::Norms
{
  namespace
  {
    /** For each of n points, the sum over all rows of (a - b)^2. */
    void
    sum_squared_differences(const std::vector<double> &a,
                            const std::vector<double> &b,
                            const std::size_t          n,
                            double                    *sums)
    {
      std::fill_n(sums, n, 0.);
      for (std::size_t first = 0; first < a.size(); first += n)
#pragma omp simd
        for (std::size_t q = 0; q < n; ++q)
          sums[q] +=
            (a[first + q] - b[first + q]) * (a[first + q] - b[first + q]);
    }
  } // namespace

  Errors
  errors(const CellField &field, const BatchFunction &exact, const bool with_h1)
  {
    AssertThrow(field.n_components() == exact.n_components(),
                dealii::ExcDimensionMismatch(field.n_components(),
                                             exact.n_components()));
    const TimeLevel          &level   = field.get_level();
    const std::vector<double> squares = integrate(
      level,
      &TimeLevel::compressed_rule,
      2,
      [&](const unsigned int cell, double *values) {
        static thread_local PointCloud          points;
        static thread_local std::vector<double> u, gradients, exact_u,
          exact_gradients;
        const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
        field.evaluate(cell, rule, u, gradients);
        exact_u.resize(u.size());
        exact_gradients.resize(with_h1 ? gradients.size() : 0);
        exact.evaluate(level.place(cell, rule, points),
                       exact_u.data(),
                       with_h1 ? exact_gradients.data() : nullptr);
        sum_squared_differences(exact_u, u, rule.size(), values);
        sum_squared_differences(exact_gradients,
                                gradients,
                                rule.size(),
                                values + rule.size());
      },
      level.get_sides()[0]);
    return {std::sqrt(squares[0]), std::sqrt(squares[1])};
  }

  double
  l2_error(const CellField            &field,
           const BatchFunction        &exact,
           const NonMatching::CutGrid &domain)
  {
    const TimeLevel         &level = field.get_level();
    const NonMatching::Grid &grid  = domain.get_grid();
    const unsigned int       n     = level.get_basis().get_degree() + 3;

    PointCloud              points;
    std::vector<double>     weights;
    NonMatching::VolumeRule rule;
    for (const NonMatching::CellIndex cell : domain.active_cells())
      if (level.get_partition().owns(cell))
        {
          const double h = grid.cell_size(cell.level);
          domain.compressed_rule(cell, n, n, rule);
          for (unsigned int q = 0; q < rule.size(); ++q)
            {
              points.push_back(grid.corner(cell) +
                               h * Point(rule.x[q], rule.y[q]));
              weights.push_back(
                h * h * rule.weights[q] *
                measure_factor(level.get_coordinates(), points.x.back()));
            }
        }

    const Columns values = FieldEvaluator(field).evaluate(points);
    Columns       exact_values(points.size(), exact.n_components());
    level.get_communicator().all_or_none([&] {
      exact.evaluate(
        {points.size(), points.x.data(), points.y.data(), level.get_time()},
        exact_values[0]);
    });

    double sum = 0;
    for (unsigned int c = 0; c < exact.n_components(); ++c)
      for (std::size_t q = 0; q < points.size(); ++q)
        sum += weights[q] * dealii::Utilities::fixed_power<2>(
                              values[c][q] - exact_values[c][q]);
    return std::sqrt(level.get_communicator().sum(sum));
  }

  std::vector<double>
  integrals_and_energy(const CellField &field)
  {
    const TimeLevel &level = field.get_level();
    return integrate(
      level,
      &TimeLevel::polynomial_rule,
      field.n_components() + 1,
      [&](const unsigned int cell, double *values) {
        const NonMatching::VolumeRule &rule = level.polynomial_rule(cell);
        const std::size_t              n    = rule.size();
        level.get_basis().evaluate(field.block(cell),
                                   field.n_components(),
                                   n,
                                   rule.x.data(),
                                   rule.y.data(),
                                   values);
        double *energy = values + field.n_components() * n;
        std::fill_n(energy, n, 0.);
        for (const double *u = values; u < energy; u += n)
#pragma omp simd
          for (std::size_t q = 0; q < n; ++q)
            energy[q] += u[q] * u[q] / 2;
      },
      level.get_sides()[0]);
  }
} // namespace marscut::Norms
