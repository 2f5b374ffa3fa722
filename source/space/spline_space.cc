#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include <marscut/geometry/line_rule.h>

#include "spline_space.h"

namespace marscut::internal
{
  SplineSpace::SplineSpace(const Boundary          &boundary,
                           const std::vector<bool> &included)
    : boundary(boundary)
  {
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      {
        const unsigned int        n      = boundary.loop(l).n_segments();
        std::vector<unsigned int> starts = boundary.loop(l).get_corners();
        if (starts.empty())
          starts.push_back(0);
        starts.push_back(starts[0] + n);
        pieces.emplace_back(n);
        for (std::size_t i = 0; i + 1 < starts.size(); ++i)
          if (const BoundaryId id = boundary.boundary_id(l, starts[i]);
              !is_wall(id) && included[id])
            add_stretch(l, starts[i], starts[i + 1] - starts[i]);
      }
    if (n_functions > 0)
      factorize(std::vector<double>(nodes.size()), inverse_mass);
  }

  void
  SplineSpace::add_stretch(const unsigned int loop,
                           const unsigned int first,
                           const unsigned int n)
  {
    const std::vector<double> &spacings =
      boundary.loop(loop).get_knot_spacings();
    const bool          is_periodic = boundary.loop(loop).get_corners().empty();
    const int           m           = n;
    std::vector<double> places{0};
    for (unsigned int j = 0; j < n; ++j)
      places.push_back(places.back() + spacings[(first + j) % spacings.size()]);

    // By the not-a-knot condition, the markers next to the ends are no knots.
    const auto knot = [&](const int j) {
      if (is_periodic)
        return places[(j + m) % m] + (j < 0 ? -1 : j / m) * places.back();
      return j <= 1 ? 0 : j >= m - 1 ? places.back() : places[j];
    };

    const LineRule &rule = gauss_rule(4);
    for (int j = 0; j < m; ++j)
      {
        const unsigned int segment = (first + j) % spacings.size();
        const int span = is_periodic ? j : std::clamp(j, 1, std::max(1, m - 2));
        Piece    &piece = pieces[loop][segment];
        piece.degree    = std::min(n, 3U);
        for (int i = 0; i < 6; ++i)
          piece.knots[i] = knot(span - 2 + i) - places[j];
        for (unsigned int i = 0; i <= piece.degree; ++i)
          piece.indices[i] =
            n_functions + (is_periodic ? (span + i) % n : span - 1 + i);
        for (unsigned int q = 0; q < rule.size(); ++q)
          nodes.push_back({{loop, segment, rule.points[q]},
                           rule.weights[q] * spacings[segment]});
      }
    n_functions += is_periodic ? n : n + 1;
  }

  SplineSpace::Shapes
  SplineSpace::shapes_at(const BoundarySite &site) const
  {
    // The recurrence of Cox and de Boor.
    const Piece &piece = pieces[site.loop][site.segment];
    const double place =
      site.s * boundary.loop(site.loop).get_knot_spacings()[site.segment];
    Shapes shapes{{{1}}, {}};
    for (unsigned int p = 1; p <= piece.degree; ++p)
      {
        Shapes raised;
        for (unsigned int i = 0; i < p; ++i)
          {
            const double left  = piece.knots[3 + i - p];
            const double right = piece.knots[3 + i];
            const double share = shapes.values[i] / (right - left);
            raised.values[i] += (right - place) * share;
            raised.values[i + 1] += (place - left) * share;
            raised.derivatives[i] -= p * share;
            raised.derivatives[i + 1] += p * share;
          }
        shapes = raised;
      }
    return shapes;
  }

  double
  SplineSpace::stretching(const BoundarySite &site) const
  {
    const Spline &loop = boundary.loop(site.loop);
    return loop.segment(site.segment).derivative(site.s).norm() /
           loop.get_knot_spacings()[site.segment];
  }

  double
  SplineSpace::value(const Vector &coefficients, const BoundarySite &site) const
  {
    const Piece &piece  = pieces[site.loop][site.segment];
    const Shapes shapes = shapes_at(site);
    double       sum    = 0;
    for (unsigned int i = 0; i <= piece.degree; ++i)
      sum += coefficients[piece.indices[i]] * shapes.values[i];
    return sum;
  }

  void
  SplineSpace::add_load(const BoundarySite &site,
                        const double        size,
                        Vector             &loads) const
  {
    const Piece &piece  = pieces[site.loop][site.segment];
    const Shapes shapes = shapes_at(site);
    for (unsigned int i = 0; i <= piece.degree; ++i)
      loads[piece.indices[i]] += size * shapes.values[i];
  }

  SplineSpace::Vector
  SplineSpace::integrate(const std::vector<double> &values) const
  {
    Vector loads(size());
    for (std::size_t q = 0; q < nodes.size(); ++q)
      add_load(nodes[q].site, nodes[q].weight * values[q], loads);
    return loads;
  }

  void
  SplineSpace::factorize(const std::vector<double>   &beta,
                         dealii::SparseDirectUMFPACK &inverse) const
  {
    dealii::DynamicSparsityPattern couplings(size());
    for (const std::vector<Piece> &of_loop : pieces)
      for (const Piece &piece : of_loop)
        for (unsigned int i = 0; i <= piece.degree; ++i)
          couplings.add_entries(piece.indices[i],
                                piece.indices.begin(),
                                piece.indices.begin() + piece.degree + 1);
    dealii::SparsityPattern pattern;
    pattern.copy_from(couplings);

    dealii::SparseMatrix<double> matrix(pattern);
    for (std::size_t q = 0; q < nodes.size(); ++q)
      {
        const auto &[site, weight] = nodes[q];
        const Piece &piece         = pieces[site.loop][site.segment];
        const Shapes shapes        = shapes_at(site);
        const double stiffness     = beta[q] / std::pow(stretching(site), 2);
        for (unsigned int i = 0; i <= piece.degree; ++i)
          for (unsigned int j = 0; j <= piece.degree; ++j)
            matrix.add(piece.indices[i],
                       piece.indices[j],
                       weight * (shapes.values[i] * shapes.values[j] +
                                 stiffness * shapes.derivatives[i] *
                                   shapes.derivatives[j]));
      }
    inverse.factorize(matrix);
  }

  SplineSpace::Vector
  SplineSpace::project(Vector loads) const
  {
    if (n_functions > 0)
      inverse_mass.solve(loads);
    return loads;
  }

  SplineSpace::Vector
  SplineSpace::smooth(Vector loads, const std::vector<double> &beta) const
  {
    dealii::SparseDirectUMFPACK inverse;
    factorize(beta, inverse);
    inverse.solve(loads);
    return loads;
  }

  SplineSpace::Vector
  SplineSpace::high_pass(Vector             coefficients,
                         const double       cutoff,
                         const unsigned int n) const
  {
    dealii::SparseDirectUMFPACK inverse;
    factorize(std::vector<double>(nodes.size(), 1 / (cutoff * cutoff)),
              inverse);
    std::vector<double> values(nodes.size());
    for (unsigned int pass = 0; pass < n; ++pass)
      {
        for (std::size_t q = 0; q < nodes.size(); ++q)
          values[q] = value(coefficients, nodes[q].site);
        Vector long_waves = integrate(values);
        inverse.solve(long_waves);
        coefficients -= long_waves;
      }
    return coefficients;
  }
} // namespace marscut::internal
