#include <marscut/geometry/clipping.h>

#include <gtest/gtest.h>

#include "../../source/space/field_evaluator.h"
#include "stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  const std::vector<Side> both_sides = {Side::inside, Side::outside};

  double
  measure_of(const TimeLevel          &level,
             const RuleOfCell          rule,
             const std::optional<Side> side)
  {
    return integrate(
      level,
      rule,
      1,
      [&](const unsigned int cell, double *values) {
        std::fill_n(values, (level.*rule)(cell).size(), 1.);
      },
      side)[0];
  }

  /** A disk, a square on grid lines, and bodies with a narrow gap. */
  std::vector<Boundary>
  assorted_boundaries()
  {
    return {disk({0.47, 0.52}, 0.3),
            Boundary({rectangle({0.25, 0.25}, {0.75, 0.5})}),
            Boundary({rectangle({0.2, 0.2}, {0.52, 0.7}),
                      rectangle({0.52001, 0.3}, {0.8, 0.8})}),
            Boundary({Shapes::circle({0.5, 0.5}, 0.3, {1. / 32}),
                      Shapes::circle({0.5, 0.5}, 0.298, {1. / 32})})};
  }
} // namespace

TEST(ParallelParts, BothSidesAddUpToTheBox)
{
  for (const Boundary &boundary : assorted_boundaries())
    {
      Stage           stage(16, {Coordinates::planar, {}, both_sides});
      const TimeLevel level(stage.mesh, boundary, 0, 3);
      EXPECT_NEAR(measure_of(level, &TimeLevel::volume_rule, {}), 1, 1e-14);
      EXPECT_NEAR(measure_of(level, &TimeLevel::polynomial_rule, Side::inside),
                  boundary.area(),
                  1e-14);
      EXPECT_EQ(level.n_regions(), boundary.n_loops() + 1);
    }
}

TEST(ParallelParts, ContactsPairEachSurfacePointWithItsOpposite)
{
  for (const Boundary &boundary : assorted_boundaries())
    {
      Stage           stage(16, {Coordinates::planar, {}, both_sides});
      const TimeLevel level(stage.mesh, boundary, 0, 2);
      double          length = 0;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        for (const TimeLevel::Contact &contact : level.contacts(cell))
          for (unsigned int q = 0; q < contact.size; ++q)
            {
              const auto        &own   = level.surface_rule(cell);
              const auto        &other = level.surface_rule(contact.other_cell);
              const unsigned int a     = contact.first + q;
              const unsigned int b     = contact.other_first + q;
              EXPECT_NE(level.side(cell), level.side(contact.other_cell));
              EXPECT_EQ(
                std::tuple(own.x[a], own.y[a], own.nx[a], own.curvature[a]),
                std::tuple(
                  other.x[b], other.y[b], -other.nx[b], -other.curvature[b]));
              EXPECT_EQ(level.region(cell),
                        level.region_at(own.site[a], level.side(cell)));
              length += own.weights[a];
            }
      EXPECT_NEAR(level.get_communicator().sum(length),
                  2 * boundary.length(),
                  1e-11);
    }
}

TEST(ParallelParts, TwoPiecesOfACellGetTwoNumbers)
{
  Stage           stage;
  const TimeLevel level(stage.mesh, assorted_boundaries()[2], 0, 2);
  EXPECT_EQ(level.n_layers(), 2);
  if (const unsigned int cell = level.find_part({{8, 8}, 0}, Side::inside);
      cell != TimeLevel::no_cell)
    {
      EXPECT_EQ(level.get_cells()[cell + 1], level.get_cells()[cell]);
      EXPECT_EQ(level.layer(cell + 1), 1);
      EXPECT_NE(level.region(cell + 1), level.region(cell));
      EXPECT_NEAR(level.get_parts(Side::inside).area_fraction(level.part(cell)),
                  0.32,
                  1e-14);
    }
}

TEST(ParallelParts, ASmoothBoundaryHasTheUnknownsOfItsActiveCells)
{
  for (const Side side : both_sides)
    {
      Stage             stage(16, {Coordinates::planar, {}, {side}});
      const ActiveSpace space = stage.space(disk({0.47, 0.52}, 0.3), 2);
      std::set<std::pair<int, int>> nodes;
      for (const auto cell : space.get_level().get_cut_grid().active_cells())
        for (int node = 0; node < 9; ++node)
          nodes.emplace(2 * cell.i + node % 3, 2 * cell.j + node / 3);
      EXPECT_EQ(space.get_layout().n_global(), nodes.size());
    }
}

// Each region gets its own polynomial, which any shared unknown would spoil.
TEST(ParallelParts, RegionsShareNoUnknownHoweverNarrowTheGap)
{
  std::vector<Boundary> boundaries = assorted_boundaries();
  for (const double gap : {1e-9, 0.01, 0.07, 0.14})
    for (const double middle : {0.5, 0.53})
      {
        boundaries.push_back(
          Boundary({rectangle({0.1, 0.1}, {middle, 0.7}),
                    rectangle({middle + gap, 0.3}, {0.9, 0.9})}));
        boundaries.push_back(
          Boundary({rectangle({0.1, 0.1}, {middle, middle}),
                    rectangle({middle + gap, middle + gap}, {0.9, 0.9})}));
      }
  for (const Boundary &boundary : boundaries)
    {
      Stage             stage(16, {Coordinates::planar, {}, both_sides});
      const ActiveSpace space = stage.space(boundary, 2);
      const TimeLevel  &level = space.get_level();
      ASSERT_EQ(level.n_regions(), boundary.n_loops() + 1);

      const auto exact = [](const unsigned int region, const Point &p) {
        return region + (1 + region) * p[0] * p[1];
      };
      const CellField field = Projection::interpolate_by_side(
        space,
        [&](const PointCloud &points, const Side side) {
          const NonMatching::CellParts &parts = level.get_parts(side);
          Columns                       values(points.size(), 1);
          for (std::size_t q = 0; q < points.size(); ++q)
            values[0][q] =
              exact(parts.region(parts.locate(points[q])) +
                      (side == Side::inside ?
                         0 :
                         level.get_parts(Side::inside).n_regions()),
                    points[q]);
          return values;
        },
        {});

      // The markers are looked up on any rank, from both sides.
      for (const Side side : both_sides)
        for (unsigned int loop = 0; loop < boundary.n_loops(); ++loop)
          {
            const std::vector<Point> &markers =
              boundary.loop(loop).get_markers();
            const Columns values =
              FieldEvaluator(field, side).evaluate(PointCloud(markers));
            double error = 0;
            for (std::size_t m = 0; m < markers.size(); ++m)
              error =
                std::max(error,
                         std::abs(values[0][m] -
                                  exact(level.region_at({loop, 0, 0.5}, side),
                                        markers[m])));
            EXPECT_LT(error, 1e-9);
          }
    }
}

TEST(ParallelParts, VolumesOfRevolutionAreExact)
{
  constexpr double pi = dealii::numbers::PI;
  const Box        box{{0, 0}, {1, 1}, {{true, false, false, false}}};
  const double     radius = 0.6;
  const double     height = 0.7;
  const Boundary   cone =
    clip(Boundary({Spline({{-radius, 0.1}, {radius, 0.1}, {0, 0.1 + height}},
                          {0, 1, 2})}),
         box,
         {1. / 32});
  for (unsigned int k = 1; k <= 4; ++k)
    {
      Stage stage(16, {Coordinates::axisymmetric, box.walls, both_sides});
      const ActiveSpace space = stage.space(cone, k);
      const TimeLevel  &level = space.get_level();
      for (const RuleOfCell rule : {&TimeLevel::volume_rule,
                                    &TimeLevel::compressed_rule,
                                    &TimeLevel::polynomial_rule})
        {
          EXPECT_NEAR(measure_of(level, rule, Side::inside),
                      pi * radius * radius * height / 3,
                      1e-14);
          EXPECT_NEAR(measure_of(level, rule, {}), pi, 1e-13);
        }
      const auto surface = integrate_by_loop(
        level, 1, [&](const unsigned int cell, double *values) {
          std::fill_n(values, level.surface_rule(cell).size(), 1.);
        });
      EXPECT_NEAR(surface.at(0)[0],
                  pi * radius * (radius + std::hypot(radius, height)),
                  1e-14);

      const std::string polynomial = "(x - 2*y)^" + std::to_string(k);
      EXPECT_LT(distance(interpolate(space, polynomial), polynomial), 1e-11);
    }
}
