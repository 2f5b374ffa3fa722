#ifndef marscut_tests_space_stage_h
#define marscut_tests_space_stage_h

#include <marscut/geometry/shapes.h>
#include <marscut/space/background_mesh.h>
#include <marscut/space/integrals.h>
#include <marscut/space/projection.h>

#include <random>

namespace marscut::Testing
{
  inline BatchFunction
  formula(const std::string &text)
  {
    return {std::make_shared<Formula>(text), text};
  }

  inline Boundary
  disk(const Point &center, const double radius, const double spacing = 1. / 32)
  {
    return Boundary({Shapes::circle(center, radius, {spacing})});
  }

  inline Spline
  rectangle(const Point &lower, const Point &upper)
  {
    return Spline({lower, {upper[0], lower[1]}, upper, {lower[0], upper[1]}},
                  {0, 1, 2, 3});
  }

  /** The coarsest cells of a @p grid, split at random down to a @p depth, at @p
   * n points of the box from @p lower to @p upper. */
  inline NonMatching::Grid
  random_tree(const NonMatching::Grid &grid,
              std::mt19937            &random,
              const Point             &lower,
              const Point             &upper,
              const unsigned int       n,
              const unsigned int       depth)
  {
    std::vector<NonMatching::CellIndex> splits(n);
    for (NonMatching::CellIndex &cell : splits)
      {
        Point point;
        for (const unsigned int d : {0, 1})
          point[d] =
            lower[d] + (upper[d] - lower[d]) * (random() / 4294967296.);
        cell = grid.locate(point, static_cast<int>(random() % depth));
      }
    return grid.with_splits(splits);
  }

  /** A mesh of the unit square, on which spaces are made. */
  struct Stage
  {
    explicit Stage(const unsigned int                    n_cells = 16,
                   const BackgroundMesh::AdditionalData &data    = {})
      : mesh(NonMatching::Grid({0, 0}, 1. / n_cells, n_cells, n_cells),
             Communicator(),
             data)
    {}

    /** Draw the mesh anew. */
    void
    split_at_random(std::mt19937      &random,
                    const unsigned int n     = 30,
                    const unsigned int depth = 3)
    {
      mesh.set_grid(
        random_tree(mesh.get_grid(), random, {0, 0}, {1, 1}, n, depth));
    }

    ActiveSpace
    space(const Boundary    &boundary,
          const unsigned int degree,
          const double       time = 0)
    {
      return {mesh, std::make_shared<TimeLevel>(mesh, boundary, time, degree)};
    }

    BackgroundMesh mesh;
  };

  inline CellField
  interpolate(const ActiveSpace &space, const std::string &text)
  {
    return Projection::interpolate(space, formula(text), {});
  }

  /** The root of the mean square distance of a field from a formula. */
  inline double
  distance(const CellField &field, const std::string &text)
  {
    const TimeLevel    &level = field.get_level();
    const BatchFunction exact = formula(text);
    const auto          square =
      integrate(level,
                &TimeLevel::volume_rule,
                1,
                [&](const unsigned int cell, double *sum) {
                  const auto         &rule = level.volume_rule(cell);
                  PointCloud          points;
                  std::vector<double> u;
                  field.evaluate(cell, rule, u);
                  std::vector<double> v(u.size());
                  exact.evaluate(level.place(cell, rule, points), v.data());
                  std::fill_n(sum, rule.size(), 0.);
                  for (std::size_t i = 0; i < u.size(); ++i)
                    sum[i % rule.size()] += (u[i] - v[i]) * (u[i] - v[i]);
                });
    return std::sqrt(square[0] / level.get_boundary().area());
  }
} // namespace marscut::Testing

#endif
