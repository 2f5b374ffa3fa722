#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <algorithm>
#include <limits>

#include "curve_fit.h"

namespace marscut::internal
{



  CurveFit
  CurveFit::best(const std::vector<OutlineSample> &samples, const bool closed)
  {
    const std::size_t   n      = samples.size();
    std::vector<double> chords = {0};
    for (std::size_t i = 1; i < n + (closed ? 1 : 0); ++i)
      chords.push_back(
        chords.back() +
        std::max(1e-3, samples[i % n].point.distance(samples[i - 1].point)));

    CurveFit   best(samples, chords, closed, closed ? 3 : 1, closed ? 4 : 1);
    const auto consider = [&](const unsigned int degree,
                              const std::size_t  n_spans) {
      CurveFit fit(samples, chords, closed, degree, n_spans);
      if (fit.cost() < best.cost() || std::isnan(best.cost()))
        best = std::move(fit);
    };
    if (!closed && n > 2)
      consider(2, 1);

    const std::size_t most = closed ? n : std::max<std::size_t>(n, 3) - 3;
    for (std::size_t n_spans = closed ? 4 : 0;
         n_spans < most &&
         !(price * static_cast<double>(n_spans) > best.cost());)
      consider(3, n_spans = std::min(most, n_spans + 1 + n_spans / 5));
    return best;
  }



  CurveFit::CurveFit(const std::vector<OutlineSample> &samples,
                     std::vector<double>               parameters,
                     const bool                        closed,
                     const unsigned int                degree,
                     const std::size_t                 n_spans)
    : closed(closed)
    , degree(degree)
    , n_spans(n_spans)
    , knots(n_spans + 1 + std::size_t(2) * degree)
  {
    // Spans hold equal shares of the samples, so that none is empty; those at
    // open ends hold one more, which at the most spans gives interpolation.
    const std::size_t margin = closed || n_spans == 1 ? 0 : 1;
    const std::size_t n_gaps = parameters.size() - 1 - 2 * margin;
    const double      length = parameters.back();
    for (std::size_t i = 1; i < n_spans; ++i)
      knots[degree + i] = parameters[margin + i * n_gaps / n_spans];
    knots[degree + n_spans] = length;
    for (std::size_t i = 1; i <= degree; ++i)
      {
        knots[degree - i] = closed ? knots[degree + n_spans - i] - length : 0;
        knots[degree + n_spans + i] = length + (closed ? knots[degree + i] : 0);
      }

    // Only distances across the curve count, so each pass moves the samples'
    // parameters to their feet on it.
    for (unsigned int pass = 0; pass < 3; ++pass)
      {
        try
          {
            solve(samples, parameters);
          }
        catch (const dealii::SparseDirectUMFPACK::ExcUMFPACKError &)
          {
            // A span has lost its samples, so best() must pass over this fit.
            coefficients.resize(n_spans + degree);
            total_cost = std::numeric_limits<double>::infinity();
            return;
          }
        total_cost = price * static_cast<double>(coefficients.size());
        for (std::size_t i = 0; i < samples.size(); ++i)
          {
            const auto [point, slope]         = point_and_slope(parameters[i]);
            const dealii::Tensor<1, 2> offset = samples[i].point - point;

            // The projection on the tangent holds only nearby, so limit it.
            const double speed = std::max(slope.norm(), 0.1);
            const double along = std::clamp(offset * slope / speed, -5., 5.);
            total_cost +=
              samples[i].weight * (offset.norm_square() - along * along);
            if (closed || (i > 0 && i + 1 < samples.size()))
              parameters[i] += along / speed;
          }
      }
  }



  CurveFit::Basis
  CurveFit::basis(double t) const
  {
    const double length = knots[degree + n_spans];
    if (closed)
      t -= length * std::floor(t / length);
    const auto        inner = knots.begin() + degree + 1;
    const std::size_t span =
      std::upper_bound(inner,
                       inner + static_cast<std::ptrdiff_t>(n_spans - 1),
                       t) -
      inner;

    // The recurrence of Cox and de Boor. Its last round gives the slopes too.
    Basis b = {{}, {{1, 0, 0, 0}}, {}};
    for (unsigned int p = 1; p <= degree; ++p)
      {
        const std::array<double, 4> lower = b.values;
        b.values = b.slopes = {};
        for (unsigned int i = 0; i < p; ++i)
          {
            const double left  = knots[span + degree + i + 1 - p];
            const double right = knots[span + degree + i + 1];
            const double share = lower[i] / (right - left);
            b.values[i] += (right - t) * share;
            b.values[i + 1] += (t - left) * share;
            b.slopes[i] -= p * share;
            b.slopes[i + 1] += p * share;
          }
      }
    for (unsigned int i = 0; i <= degree; ++i)
      b.indices[i] = closed ? (span + i) % n_spans : span + i;
    return b;
  }



  std::pair<Point, dealii::Tensor<1, 2>>
  CurveFit::point_and_slope(const double t) const
  {
    const Basis          b = basis(t);
    Point                point;
    dealii::Tensor<1, 2> slope;
    for (unsigned int i = 0; i <= degree; ++i)
      {
        point += b.values[i] * coefficients[b.indices[i]];
        slope += b.slopes[i] * coefficients[b.indices[i]];
      }
    return {point, slope};
  }



  void
  CurveFit::solve(const std::vector<OutlineSample> &samples,
                  const std::vector<double>        &parameters)
  {
    const std::size_t       n = n_spans + (closed ? 0 : degree);
    std::vector<Basis>      bases;
    dealii::SparsityPattern pattern(n, n, 2 * degree + 1);
    for (std::size_t q = 0; q < samples.size(); ++q)
      {
        const auto &indices = bases.emplace_back(basis(parameters[q])).indices;
        for (unsigned int i = 0; i <= degree; ++i)
          for (unsigned int j = 0; j <= degree; ++j)
            pattern.add(indices[i], indices[j]);
      }
    pattern.compress();

    dealii::SparseMatrix<double> matrix(pattern);
    dealii::Vector<double>       x(n), y(n);
    for (std::size_t q = 0; q < samples.size(); ++q)
      for (unsigned int i = 0; i <= degree; ++i)
        {
          const Basis &b        = bases[q];
          const double weighted = samples[q].weight * b.values[i];
          x[b.indices[i]] += weighted * samples[q].point[0];
          y[b.indices[i]] += weighted * samples[q].point[1];
          for (unsigned int j = 0; j <= degree; ++j)
            matrix.add(b.indices[i], b.indices[j], weighted * b.values[j]);
        }

    dealii::SparseDirectUMFPACK inverse;
    inverse.initialize(matrix);
    inverse.solve(x);
    inverse.solve(y);
    coefficients.resize(n);
    for (std::size_t i = 0; i < n; ++i)
      coefficients[i] = {x[i], y[i]};
  }



  std::pair<Point, dealii::Tensor<1, 2>>
  CurveFit::end(const bool last) const
  {
    const auto [point, slope] =
      point_and_slope(last ? knots[degree + n_spans] : 0);
    return {point, slope / slope.norm()};
  }



  std::vector<Point>
  CurveFit::trace() const
  {
    const std::size_t per_span =
      degree == 1 ? 1 : std::clamp<std::size_t>(200000 / n_spans, 1, 12);
    std::vector<Point> points;
    for (std::size_t span = degree; span < degree + n_spans; ++span)
      for (std::size_t i = 0; i < per_span; ++i)
        points.push_back(
          point_and_slope(knots[span] + (knots[span + 1] - knots[span]) *
                                          static_cast<double>(i) /
                                          static_cast<double>(per_span))
            .first);
    return points;
  }
} // namespace marscut::internal
