#ifndef marscut_tests_non_matching_rule_checks_h
#define marscut_tests_non_matching_rule_checks_h

#include <marscut/non_matching/cell_parts.h>

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

namespace marscut::Testing
{
  /** The intersected cells, sorted. */
  inline std::vector<NonMatching::CellIndex>
  intersected_cells(const NonMatching::CutGrid &cut)
  {
    std::vector<NonMatching::CellIndex> cells;
    for (const NonMatching::CellIndex cell : cut.active_cells())
      if (!cut.is_interior(cell))
        cells.push_back(cell);
    return cells;
  }

  /** The rules of whole cells, put together from those of their parts. */
  struct WholeCells
  {
    explicit WholeCells(const NonMatching::CutGrid &cut)
      : parts(cut)
    {}

    void
    volume_rule(const NonMatching::CellIndex cell,
                const unsigned int           n_along,
                const unsigned int           n_across,
                NonMatching::VolumeRule     &rule) const
    {
      rule = {};
      NonMatching::VolumeRule own;
      for (unsigned int p = 0; p < parts.n_parts(cell); ++p)
        {
          parts.volume_rule({cell, p}, n_along, n_across, own);
          append(rule.x, own.x);
          append(rule.y, own.y);
          append(rule.weights, own.weights);
        }
    }

    void
    surface_rule(const NonMatching::CellIndex cell,
                 const unsigned int           n,
                 NonMatching::SurfaceRule    &rule) const
    {
      using Rule = NonMatching::SurfaceRule;
      rule       = {};
      Rule own;
      for (unsigned int p = 0; p < parts.n_parts(cell); ++p)
        {
          parts.surface_rule({cell, p}, n, own);
          for (const auto array : {&Rule::x,
                                   &Rule::y,
                                   &Rule::weights,
                                   &Rule::nx,
                                   &Rule::ny,
                                   &Rule::curvature})
            append(rule.*array, own.*array);
          append(rule.loop, own.loop);
          append(rule.boundary_id, own.boundary_id);
        }
    }

    /** The share of a @p face that lies in the domain. */
    double
    face_fraction(const NonMatching::CellIndex cell,
                  const unsigned int           face) const
    {
      double sum = 0;
      for (unsigned int p = 0; p < parts.n_parts(cell); ++p)
        for (const auto &[from, to] : parts.face_intervals({cell, p}, face))
          sum += to - from;
      return sum;
    }

    template <typename T>
    static void
    append(std::vector<T> &all, const std::vector<T> &more)
    {
      all.insert(all.end(), more.begin(), more.end());
    }

    const NonMatching::CellParts parts;
  };

  /** The sum of a rule's weights. */
  template <typename Rule>
  double
  weight_sum(const Rule &rule)
  {
    return std::accumulate(rule.weights.begin(), rule.weights.end(), 0.);
  }



  /** Whether no weight is negative and every point is in the unit cell. */
  template <typename Rule>
  bool
  is_admissible(const Rule &rule)
  {
    for (unsigned int q = 0; q < rule.size(); ++q)
      if (!(rule.weights[q] >= 0 && rule.x[q] >= 0 && rule.x[q] <= 1 &&
            rule.y[q] >= 0 && rule.y[q] <= 1))
        return false;
    return true;
  }



  /** $x^p$, faster than std::pow. */
  inline double
  power(const double x, const unsigned int p)
  {
    double result = 1;
    for (unsigned int i = 0; i < p; ++i)
      result *= x;
    return result;
  }



  /**
   * The larger defect in the divergence theorem on one side of a cell, for the
   * fields $x^p(1-x)y^p e_x$ and $y^p(1-y)x^p e_y$, which have no flux through
   * the faces. Their divergences are in $Q_p$.
   */
  inline double
  divergence_defect(const NonMatching::VolumeRule  &volume,
                    const NonMatching::SurfaceRule &surface,
                    const double                    normal_scale,
                    const unsigned int              p)
  {
    double along_x = 0;
    double along_y = 0;
    for (unsigned int q = 0; q < volume.size(); ++q)
      {
        const double x = volume.x[q];
        const double y = volume.y[q];
        const double w = volume.weights[q] * power(x * y, p - 1);
        along_x += w * y * (p - (p + 1) * x);
        along_y += w * x * (p - (p + 1) * y);
      }
    for (unsigned int q = 0; q < surface.size(); ++q)
      {
        const double w = normal_scale * surface.weights[q] *
                         power(surface.x[q] * surface.y[q], p);
        along_x -= w * (1 - surface.x[q]) * surface.nx[q];
        along_y -= w * (1 - surface.y[q]) * surface.ny[q];
      }
    return std::abs(along_x) > std::abs(along_y) ? std::abs(along_x) :
                                                   std::abs(along_y);
  }



  /**
   * Check every intersected cell: the rules are admissible, the two sides make
   * up the cell, and the divergence theorem holds on each for integrands in
   * $Q_p$. If the grid holds the whole domain, check its area too.
   */
  inline testing::AssertionResult
  rules_are_exact(const NonMatching::CutGrid &cut,
                  const double                tolerance = 1e-13,
                  const unsigned int          p         = 8)
  {
    const NonMatching::Grid &grid = cut.get_grid();
    const double             h    = grid.cell_size();

    const WholeCells         cells(cut);
    const WholeCells         rest(cut.complement());
    NonMatching::VolumeRule  inside;
    NonMatching::VolumeRule  outside;
    NonMatching::VolumeRule  compressed;
    NonMatching::SurfaceRule surface;
    double                   area =
      static_cast<double>(cut.n_active_cells() - intersected_cells(cut).size());
    for (const NonMatching::CellIndex cell : intersected_cells(cut))
      {
        cells.volume_rule(cell, 3 * p + 3, p + 1, inside);
        rest.volume_rule(cell, 3 * p + 3, p + 1, outside);
        cut.compressed_rule(cell, 4, 1, compressed);
        cells.surface_rule(cell, 3 * p + 3, surface);
        area += weight_sum(inside);

        const auto failure = [&]() {
          return testing::AssertionFailure()
                 << "cell " << cell.i << ", " << cell.j << ": ";
        };
        if (!is_admissible(inside) || !is_admissible(outside) ||
            !is_admissible(compressed) || !is_admissible(surface))
          return failure() << "a negative weight, or a point outside the cell";

        const std::array<std::pair<const char *, double>, 5> defects{
          {{"inside plus outside",
            weight_sum(inside) + weight_sum(outside) - 1},
           {"area fraction", weight_sum(inside) - cut.area_fraction(cell)},
           {"compressed area", weight_sum(inside) - weight_sum(compressed)},
           {"divergence inside", divergence_defect(inside, surface, 1 / h, p)},
           {"divergence outside",
            divergence_defect(outside, surface, -1 / h, p)}}};
        for (const auto &[name, defect] : defects)
          if (!(std::abs(defect) <= tolerance))
            return failure() << name << " is off by " << defect;
      }

    const auto [lower, upper] =
      cut.get_boundary().bounding_box().get_boundary_points();
    for (unsigned int d = 0; d < 2; ++d)
      if (lower[d] < grid.lower_corner()[d] ||
          upper[d] > grid.upper_corner()[d])
        return testing::AssertionSuccess();

    const double defect = area - cut.get_boundary().area() / (h * h);
    if (!(std::abs(defect) <=
          tolerance * static_cast<double>(1 + intersected_cells(cut).size())))
      return testing::AssertionFailure()
             << "the area is off by " << defect << " cells";
    return testing::AssertionSuccess();
  }
} // namespace marscut::Testing

#endif
