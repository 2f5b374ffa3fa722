#include <deal.II/non_matching/mesh_classifier.h>

#include <marscut/base/exceptions.h>
#include <marscut/geometry/shapes.h>

#include "rule_checks.h"

namespace marscut::Testing
{
  namespace
  {
    using NonMatching::CellIndex;
    using NonMatching::CutGrid;
    using NonMatching::Grid;

    /** Cells of size one, from the origin. */
    CutGrid
    cut_square(const unsigned int  n,
               std::vector<Spline> loops,
               const double        strip_width = 0.25)
    {
      return {Grid({0, 0}, 1, n, n), Boundary(std::move(loops)), strip_width};
    }



    Spline
    box(const Point &a, const Point &b, const double spacing = 0.5)
    {
      return Shapes::polygon({a, {b[0], a[1]}, b, {a[0], b[1]}}, {spacing});
    }



    double
    surface_length(const CutGrid &cut)
    {
      NonMatching::SurfaceRule rule;
      double                   sum = 0;
      for (const CellIndex cell : intersected_cells(cut))
        {
          WholeCells(cut).surface_rule(cell, 20, rule);
          sum += weight_sum(rule);
        }
      return sum;
    }



    /** The integral of a smooth function of the unit cell. */
    double
    smooth_integral(const NonMatching::VolumeRule &rule)
    {
      double sum = 0;
      for (unsigned int q = 0; q < rule.size(); ++q)
        sum += rule.weights[q] * std::cos(rule.x[q] - 2 * rule.y[q]);
      return sum;
    }
  } // namespace



  TEST(Grid, LocatesByArithmetic)
  {
    const Grid grid({-1, 2}, 0.25, 8, 4);
    EXPECT_EQ(grid.upper_corner(), Point(1, 3));
    EXPECT_TRUE(grid.locate({0, 2.3}) == (CellIndex{4, 1}));
    EXPECT_TRUE(grid.locate({-1.01, 1.5}) == (CellIndex{-1, -2}));
    for (const double x : {1., 1e300, -1e300, std::nan("")})
      EXPECT_FALSE(grid.contains(grid.locate({x, 2.5})));
    EXPECT_THROW(Grid({0, 0}, 0, 1, 1), InputError);
    EXPECT_THROW(Grid({1e6, 0}, 1e-12, 1, 1), InputError);
  }



  TEST(CutGrid, TheStripFollowsTheTrueDistance)
  {
    const Point  center(7.9, 8.23);
    const double radius = 4.6;
    for (const double width : {0., 0.25, 1.7})
      {
        const CutGrid cut =
          cut_square(16, {Shapes::circle(center, radius, {0.1})}, width);
        std::vector<CellIndex> active;
        for (int j = -1; j <= 16; ++j)
          for (int i = -1; i <= 16; ++i)
            {
              const double x = std::abs(i + 0.5 - center[0]);
              const double y = std::abs(j + 0.5 - center[1]);
              if (std::hypot(std::max(0., x - 0.5), std::max(0., y - 0.5)) <
                  radius + width)
                active.push_back({i, j});
              EXPECT_EQ(cut.is_interior({i, j}),
                        std::hypot(x + 0.5, y + 0.5) < radius);
              EXPECT_EQ(cut.is_active({i, j}),
                        !active.empty() && active.back() == (CellIndex{i, j}));
            }
        EXPECT_TRUE(cut.active_cells() == active);
        EXPECT_EQ(cut.n_active_cells(), active.size());
        EXPECT_TRUE(rules_are_exact(cut));
      }
  }



  TEST(CutGrid, SidesOnGridLinesCountOnce)
  {
    for (const double spacing : {0.37, 0.5, 1., 100.})
      {
        const CutGrid cut = cut_square(7,
                                       {box({1, 1}, {6, 6}, spacing),
                                        box({3, 3}, {4, 4}, spacing)});
        EXPECT_TRUE(rules_are_exact(cut));
        EXPECT_NEAR(surface_length(cut), 24, 1e-13);
        EXPECT_EQ(cut.n_active_cells(), 49U);
        EXPECT_EQ(cut.location({1, 3}),
                  NonMatching::LocationToLevelSet::intersected);
        EXPECT_EQ(cut.location({2, 2}),
                  NonMatching::LocationToLevelSet::inside);

        NonMatching::SurfaceRule rule;
        for (const CellIndex in_strip :
             {CellIndex{0, 3}, {6, 3}, {3, 0}, {3, 6}, {3, 3}})
          {
            WholeCells(cut).surface_rule(in_strip, 2, rule);
            EXPECT_EQ(rule.size(), 0U);
            EXPECT_TRUE(cut.patches(in_strip).empty());
          }
      }
  }



  TEST(CutGrid, TangentsVerticesAndCornersOnLinesAreExact)
  {
    std::vector<Point> through_vertices{{10, 5},
                                        {9, 8},
                                        {8, 9},
                                        {5, 10},
                                        {2, 9},
                                        {1, 8},
                                        {0, 5},
                                        {1, 2},
                                        {2, 1},
                                        {5, 0},
                                        {8, 1},
                                        {9, 2}};
    for (const Spline &spline :
         {Shapes::circle({5, 5}, 3, {0, 40}),
          Shapes::circle({5.5, 5.5}, 2.5, {0, 32}),
          Shapes::circle({5, 5}, 3, {0, 37}),
          Spline(through_vertices),
          Spline({{4, 1}, {2.5, 3}, {1, 1}}, {0, 2}),
          Shapes::polygon({{5, 1}, {9, 5}, {5, 9}, {1, 5}}, {0, 16}),
          Shapes::polygon({{5, 1}, {9, 5}, {5, 9}, {1, 5}}, {0, 4}),
          Shapes::polygon({{1, 1.5}, {8.5, 3}, {4, 4}, {2.5, 9}}, {0.7})})
      {
        const CutGrid cut = cut_square(10, {spline});
        EXPECT_TRUE(rules_are_exact(cut));
        EXPECT_NEAR(surface_length(cut), spline.length(), 1e-10);
      }
  }



  TEST(CutGrid, SliversKeepTheirArea)
  {
    for (int exponent = 2; exponent <= 14; ++exponent)
      {
        const double  edge = 3 + std::pow(10., -exponent);
        const double  size = edge - 3;
        const CutGrid cut  = cut_square(5, {box({0.5, 0.5}, {edge, edge})});
        EXPECT_TRUE(rules_are_exact(cut));
        EXPECT_NEAR(cut.area_fraction({3, 1}) / size, 1, 1e-12);
        EXPECT_NEAR(cut.area_fraction({3, 3}) / (size * size), 1, 0.05);

        // A parabola's cap is 4/3 size^(3/2) in area.
        const CutGrid cap = cut_square(
          5, {Spline({{3.5, edge - 1}, {2.5, edge}, {1.5, edge - 1}}, {0, 2})});
        EXPECT_TRUE(rules_are_exact(cap));
        EXPECT_NEAR(cap.area_fraction({2, 3}) / std::pow(size, 1.5),
                    4. / 3,
                    1e-15 / size + 1e-12);
      }
  }



  TEST(CutGrid, LoopsAndHolesFitInOneCell)
  {
    for (const double radius : {0.5, 0.3, 1e-3, 1e-7})
      {
        const Spline  speck  = Shapes::circle({1.5, 1.5}, radius, {0.5});
        const CutGrid island = cut_square(3, {speck});
        const CutGrid hole   = cut_square(3, {box({0, 0}, {3, 3}), speck});
        EXPECT_TRUE(rules_are_exact(island));
        EXPECT_TRUE(rules_are_exact(hole));
        EXPECT_NEAR(island.area_fraction({1, 1}), speck.area(), 1e-14 * radius);
        EXPECT_NEAR(hole.area_fraction({1, 1}), 1 - speck.area(), 1e-14);
      }
  }



  TEST(CutGrid, FilamentsAreExact)
  {
    const Point center(2.4, 2.55);
    for (const double radius : {0.3, 1.45, 2.})
      {
        const CutGrid ring =
          cut_square(5,
                     {Shapes::circle(center, radius + 1e-3, {0, 41}),
                      Shapes::circle(center, radius, {0, 30})});
        EXPECT_TRUE(rules_are_exact(ring));
        EXPECT_EQ(ring.n_active_cells(), intersected_cells(ring).size());
      }
    EXPECT_TRUE(rules_are_exact(cut_square(
      5,
      {Shapes::polygon({{0.2, 0.3}, {4.7, 3.1}, {4.7, 3.101}, {0.2, 0.301}},
                       {0.4})})));
  }



  TEST(CutGrid, ACellMayBeCrossedTenTimes)
  {
    std::vector<Spline> rings;
    for (unsigned int k = 0; k < 10; ++k)
      rings.push_back(Shapes::circle({2.5, 2.5}, 1.6 + 0.08 * k, {0.5}));
    EXPECT_TRUE(rules_are_exact(cut_square(5, rings)));

    const auto flower = [](const double s) {
      const double angle = 2 * dealii::numbers::PI * s;
      return Point(2.5, 2.5) + (1.3 + std::cos(40 * angle)) *
                                 Point(std::cos(angle), std::sin(angle));
    };
    std::vector<Point> markers(400);
    for (unsigned int i = 0; i < markers.size(); ++i)
      markers[i] = flower(i / 400.);
    EXPECT_TRUE(rules_are_exact(
      cut_square(5, {Spline(markers, {}, std::vector<double>(400, 1.))})));
  }



  TEST(CutGrid, DoesNotDependOnPlaceOrScale)
  {
    const auto cut = [](const double shift, const double h) {
      const Point origin(shift, -shift);
      return CutGrid(Grid(origin, h, 3, 3),
                     Boundary({Shapes::ellipse(origin + h * Point(1.4, 1.6),
                                               h * Point(1.3, 0.9),
                                               {h / 2})}));
    };
    for (const auto &[shift, h] :
         {std::pair(0., 1e-6), {0., 1e6}, {1e6, 0.125}})
      {
        const CutGrid moved = cut(shift, h);
        EXPECT_TRUE(rules_are_exact(moved));
        ASSERT_TRUE(moved.active_cells() == cut(0, 1).active_cells());
        for (const CellIndex cell : moved.active_cells())
          EXPECT_NEAR(moved.area_fraction(cell),
                      cut(0, 1).area_fraction(cell),
                      1e-12 + 1e-14 * shift);
      }
  }



  TEST(CutGrid, ClipsTheBoundaryAndIgnoresTheGridsSize)
  {
    const CutGrid covered =
      cut_square(3, {Shapes::circle({1, 1}, 1e12, {0, 20})});
    EXPECT_EQ(covered.n_active_cells(), 9U);
    EXPECT_TRUE(intersected_cells(covered).empty());
    EXPECT_FALSE(covered.is_active({3, 1}));
    EXPECT_EQ(cut_square(3, {box({-2, 1.3}, {-0.1, 1.7})}).n_active_cells(),
              1U);
    EXPECT_EQ(cut_square(3, {}).n_active_cells(), 0U);

    const CutGrid corner =
      cut_square(3, {Shapes::polygon({{-5, -5}, {7, -5}, {-5, 7}}, {0.9})});
    EXPECT_TRUE(rules_are_exact(corner));
    EXPECT_NEAR(NonMatching::geometric_error(corner, cut_square(3, {})),
                2,
                1e-14);

    EXPECT_EQ(cut_square(900000000, {box({4e8 + 0.5, 0.5}, {4e8 + 3.5, 2.5})})
                .n_active_cells(),
              12U);
  }



  TEST(CutGrid, GeometricErrorOfAShiftedSquare)
  {
    EXPECT_NEAR(NonMatching::geometric_error(
                  cut_square(5, {box({0.5, 0.5}, {3.5, 3.5})}),
                  cut_square(5, {box({0.6, 0.5}, {3.6, 3.5})})),
                0.6,
                1e-14);
  }



  TEST(CutGrid, SurfaceRulesKnowNormalCurvatureAndLoop)
  {
    const Point              center(0.5, 0.5);
    const CutGrid            cut(Grid({0, 0}, 0.125, 8, 8),
                      Boundary({Shapes::circle(center, 0.4, {0.002}),
                                           Shapes::circle(center, 0.2, {0.002})}));
    NonMatching::SurfaceRule rule;
    for (const CellIndex cell : intersected_cells(cut))
      {
        WholeCells(cut).surface_rule(cell, 2, rule);
        for (unsigned int q = 0; q < rule.size(); ++q)
          {
            const double radius = rule.loop[q] == 0 ? 0.4 : -0.2;
            const Point  point =
              cut.get_grid().corner(cell) + 0.125 * Point(rule.x[q], rule.y[q]);
            ASSERT_LT(point.distance(center +
                                     radius * Point(rule.nx[q], rule.ny[q])),
                      1e-8);
            ASSERT_NEAR(rule.curvature[q] * radius, 1, 1e-4);
          }
      }
  }



  TEST(CutGrid, CompressionDoesNotGrowWithTheMarkers)
  {
    for (const double thickness : {3., 0.3, 1e-3})
      for (const double spacing : {0.125, 0.01})
        {
          const Point   center(6.1, 5.8);
          const CutGrid cut =
            cut_square(12,
                       {Shapes::circle(center, 5, {spacing}),
                        Shapes::circle(center, 5 - thickness, {spacing})},
                       0);

          NonMatching::VolumeRule exact;
          NonMatching::VolumeRule rule;
          std::size_t             n_points  = 0;
          std::size_t             n_patches = 0;
          for (const CellIndex cell : intersected_cells(cut))
            {
              WholeCells(cut).volume_rule(cell, 7, 5, exact);
              cut.compressed_rule(cell, 7, 5, rule);
              EXPECT_NEAR(smooth_integral(rule), smooth_integral(exact), 1e-6);
              for (unsigned int q = 0; q < rule.size(); ++q)
                ASSERT_NEAR(center.distance(
                              {cell.i + rule.x[q], cell.j + rule.y[q]}),
                            5 - thickness / 2,
                            thickness / 2);
              n_points += rule.size();

              for (const NonMatching::Patch &patch : cut.patches(cell, true))
                {
                  ++n_patches;
                  for (const double r : {0., 1.})
                    EXPECT_NEAR(center.distance(Point(cell.i, cell.j) +
                                                patch.value(0.4, r)),
                                5 - thickness / 2,
                                thickness / 2 + 1e-3);
                }
            }
          EXPECT_LE(n_points, 3 * 35 * intersected_cells(cut).size());
          EXPECT_LE(n_patches, 4 * intersected_cells(cut).size());
        }
  }
} // namespace marscut::Testing
