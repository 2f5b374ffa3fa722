#include <marscut/base/expression_range.h>
#include <marscut/input/settings.h>

#include "helpers.h"

namespace input_tests
{
  TEST(Settings, DefaultsDescribeADisk)
  {
    EXPECT_TRUE(Problem("").settings.mesh.adapts);
    const Problem problem("Mesh/Cell size=1/32");
    ASSERT_EQ(problem.mistakes, "");
    const marscut::Settings &settings = problem.settings;
    EXPECT_FALSE(settings.mesh.adapts);
    EXPECT_EQ(settings.mesh.n_cells[1], 32U);
    EXPECT_FALSE(settings.time_stepping.time_step);
    EXPECT_EQ(settings.accuracy, 1e-3);
    EXPECT_EQ(settings.time_stepping.order, 4U);
    EXPECT_EQ(settings.tracking.marker_spacing, 1. / 64);
    EXPECT_EQ(settings.exact_solution, nullptr);
    EXPECT_EQ(problem.boundary->n_markers(), 101U);
    EXPECT_NEAR(make_reference_boundary(settings).area(), pi / 16, 1e-13);
  }

  TEST(Settings, ABareHIsAutoButInStudiesAndExactStarts)
  {
    const auto step_of = [](const std::string &text) {
      return Problem(text).settings.time_stepping.time_step;
    };
    EXPECT_FALSE(step_of("Time stepping/Time step=h"));
    EXPECT_EQ(step_of("Time stepping/Time step=1*h"), 1. / 32);
    EXPECT_EQ(step_of("Time stepping/Start=exact solution"), 1. / 32);
    EXPECT_EQ(step_of("Convergence study/Refinements=1"), 1. / 32);
  }

  TEST(Settings, TheUpperCornerIsRaisedToWholeCells)
  {
    const Problem problem(
      "Mesh/Lower corner=-0.2, -0.1\nMesh/Upper corner=1.1, 0.95\nMesh/Cell size=0.1");
    EXPECT_EQ(problem.settings.mesh.n_cells[0], 13U);
    EXPECT_EQ(problem.settings.mesh.n_cells[1], 11U);
    EXPECT_NEAR(problem.settings.mesh.upper_corner[1], 1, 1e-15);

    const Problem far(
      "Mesh/Lower corner=1e6+0.1, 0\nMesh/Upper corner=1e6+0.4, 1\nMesh/Cell size=0.01");
    EXPECT_EQ(far.settings.mesh.n_cells[0], 30U);
  }

  TEST(Settings, StudiesHalveTheCellsOrTheStep)
  {
    const std::string study =
      "Convergence study/Refinements=2\nTime stepping/Time step=h^2\n"
      "Boundary 1/Markers=20\nFinite element/Degree=2";
    const Problem both(study, 2);
    EXPECT_EQ(both.settings.mesh.n_cells[0], 128U);
    EXPECT_EQ(both.settings.time_stepping.time_step, 1. / 128 / 128);
    EXPECT_EQ(both.settings.time_stepping.order, 2U);
    EXPECT_EQ(both.settings.tracking.marker_spacing, 1. / 256);
    EXPECT_EQ(both.boundary->n_markers(), 80U);

    const Problem time(study + "\nConvergence study/Refine=time", 2);
    EXPECT_EQ(time.settings.mesh.n_cells[0], 32U);
    EXPECT_EQ(time.settings.time_stepping.time_step, 1. / 32 / 32 / 4);
    EXPECT_EQ(time.boundary->n_markers(), 20U);
  }

  TEST(Settings, EveryShapeHasItsArea)
  {
    const Folder      folder;
    const std::string file =
      folder.write("pixels.csv", "x,y\n0,0\n10,0\n10,5\n0,5\n");
    const Problem problem(
      "Boundary 1/Shape=polygon\nBoundary 1/Vertices=0.1,0.1; 0.1,0.9; 0.9,0.9; 0.9,0.1; 0.1,0.1\n"
      "Boundary 2/Shape=ellipse\nBoundary 2/Semi-axes=0.3, 0.2\n"
      "Boundary 3/Shape=curve\nBoundary 3/Curve=0.5+0.1*cos(2*pi*s); 0.5-0.1*sin(2*pi*s)\n"
      "Boundary 3/Condition=robin\nBoundary 3/Value=nx + 2*ny\n"
      "Boundary 4/Shape=file\nBoundary 4/Scale=0.01, -0.02\nBoundary 4/Offset=0.15, 0.25\n"
      "Boundary 4/File=" +
      file);
    ASSERT_EQ(problem.mistakes, "");
    EXPECT_NEAR(make_reference_boundary(problem.settings).area(),
                0.64 - 0.06 * pi + 0.01 * pi - 0.01,
                1e-11);
    EXPECT_NEAR(problem.boundary->loop(3).bounding_box().lower_bound(1),
                0.15,
                1e-15);

    const marscut::BoundarySettings &third = problem.settings.boundaries[2];
    const double                     zero = 0, nx = 3, ny = 5;
    double                           value = 0;
    third.value->evaluate({1, &zero, &zero, 0, &nx, &ny}, &value);
    EXPECT_EQ(value, 13);
    EXPECT_EQ(third.condition, marscut::BoundarySettings::Condition::robin);
  }

  TEST(Settings, NoPartOfALevelSetIsLostBetweenItsSamples)
  {
    const auto with = [](const std::string &formula) {
      return Problem("Boundary 1/Shape=level set\nBoundary 1/Level set=" +
                     formula);
    };
    const std::string square = "max(abs(x - 0.5), abs(y - 0.5)) - 0.25";
    const Problem     slit = with("max(" + square + ", 5e-4 - abs(x - 0.502))");
    ASSERT_EQ(slit.mistakes, "");
    EXPECT_NEAR(slit.boundary->area(), 0.25 - 0.5e-3, 1e-8);
    EXPECT_TRUE(
      says(with("max(" + square + ", 5e-5 - abs(x - 0.5022))").mistakes,
           "a part near (0.502"));

    const Problem ring =
      with("abs(sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.3) - 1e-3");
    ASSERT_EQ(ring.mistakes, "");
    EXPECT_NEAR(ring.boundary->area(), 1.2e-3 * pi, 1e-8);

    // A seam on which the formula only touches zero is no part.
    const Problem seam = with("max(" + square + ", -abs(x - 0.4321))");
    ASSERT_EQ(seam.mistakes, "");
    EXPECT_NEAR(seam.boundary->area(), 0.25, 1e-8);
  }

  TEST(Settings, TheRangeOfAFormulaHoldsItsValues)
  {
    for (const char *text : {"sin(7*x)*cos(5*y) + tan(x)",
                             "x^2 - y^3 + abs(x)^0.5 + y^-2",
                             "atan2(y, x)",
                             "cosh(x)/(y - 0.3)",
                             "min(x, y) + floor(3*x) + (x == y)",
                             "sqrt(x*x) + log(1 + y*y) + acos(x/3) + erfc(y)"})
      for (double corner = -2; corner < 2; corner += 0.37)
        {
          const marscut::Formula formula(text);
          const marscut::Point   lower(corner, -0.7 * corner - 0.2);
          const auto [least, most] = marscut::internal::make_range_function(
            formula.get_expressions()[0])(dealii::BoundingBox<2>(
            std::make_pair(lower, lower + marscut::Point(0.5, 0.5))));
          for (unsigned int i = 0; i <= 20; ++i)
            for (unsigned int j = 0; j <= 20; ++j)
              {
                const double value =
                  formula.value(lower + marscut::Point(i, j) / 40);
                ASSERT_TRUE(least - 1e-12 <= value && value <= most + 1e-12)
                  << text;
              }
        }
  }

  TEST(Settings, TheLoopsOfAFileAreOneBoundary)
  {
    const Folder      folder;
    const std::string file = folder.write(
      "two.csv",
      "n,a,b\n5,1,1\n5,2,1\n5,2,2\n5,1,1\n\n6,3,1\n6,4,1\n6,4,2\n6,3,1\n7,7,7\n");
    const std::string lines =
      "Boundary 1/Shape=file\nBoundary 1/Scale=0.1\nBoundary 2/Radius=0.1\n"
      "Boundary 1/Columns=a, b\nBoundary 1/File=" +
      file;
    const Problem problem(lines + "\nBoundary 1/Rows=2,10");
    ASSERT_EQ(problem.mistakes, "");
    for (const marscut::Boundary &boundary :
         {*problem.boundary, make_reference_boundary(problem.settings)})
      {
        ASSERT_EQ(boundary.n_loops(), 3U);
        EXPECT_EQ(boundary.boundary_id(1), 0U);
        EXPECT_EQ(boundary.boundary_id(2), 1U);
        EXPECT_NEAR(boundary.area(), 0.01 + 0.01 * pi, 1e-6);
      }
    EXPECT_TRUE(says(Problem(lines).mistakes, "two.csv, line 11"));
    EXPECT_TRUE(says(Problem(lines + "\nBoundary 1/Rows=9, 2").mistakes,
                     "in this order"));
  }

  TEST(Settings, BadProblemsAndLimitsGiveOneMessage)
  {
    for (
      const auto &[lines, message] : Cases{
        {"Mesh/Cell size=1e-9", "Mesh/Cell size: It gives 1e+09 cells"},
        {"Mesh/Cell size=1e-300", "limit"},
        {"Mesh/Cell size=1e-4", "The domain covers"},
        {"Convergence study/Refinements=9", "finest run"},
        {"Time stepping/Time step=1e-9", "1e+09 steps"},
        {"Time stepping/Time step=h-1", "above 0"},
        {"Time stepping/Time step=", "is needed"},
        {"Tracking/Marker spacing=1e-12", "markers; the limit"},
        {"Boundary 1/Markers=1e9", "from 3 to"},
        {"Output/Snapshots=1e9", "from 0 to"},
        {"Output/Probes=0.5, 0.5; 2, 0", "(2, 0) lies outside"},
        {"Mesh/Upper corner=-1, 1", "Lower corner"},
        {"Boundary 1/Center=0.745, 0.5\nMesh/Cell size=1/32",
         "Mesh/Upper corner: Boundary 1 reaches"},
        {"Boundary 1/Center=0.7499, 0.5",
         "Mesh/Upper corner: Boundary 1 reaches"},
        {"Boundary 1/Center=0.5, 0.2", "Mesh/Lower corner: Boundary 1 reaches"},
        {"Boundary 1/Radius=1e5", "Boundary 1 reaches"},
        {"Boundary 2/Center=0.6, 0.5", "must stay apart"},
        {"Boundary 1/Shape=polygon\nBoundary 1/Vertices=.1,.1; .9,.9; .9,.1; .1,.8",
         "Boundary 1/Vertices"},
        {"Boundary 1/Shape=polygon", "three different points"},
        {"Boundary 1/Shape=ellipse", "Semi-axes: Shape = ellipse needs"},
        {"Boundary 1/Shape=file", "needs the name"},
        {"Boundary 1/Shape=curve\nBoundary 1/Curve=s", "two formulas"},
        {"Boundary 1/Shape=curve\nBoundary 1/Curve=cos(s); sin(s)",
         "not closed"},
        {"Boundary 1/Vertices=.1,.1; .9,.9; .9,.1", "Set Shape = polygon"},
        {"Boundary 1/Shape=curve\nBoundary 1/Curve=0.5+(0.2+0.001*sin(2e5*pi*s))*cos(2*pi*s); 0.5+0.2*sin(2*pi*s)",
         "limit of 10000 ripples"},
        {"Boundary 1/Rows=2, 9", "no effect"},
        {"Boundary 1/Offset=0.1, 0", "no effect"}})
      {
        const Problem problem(lines);
        EXPECT_TRUE(says(problem.mistakes, message));
        EXPECT_EQ(problem.mistakes.find('\n'), std::string::npos)
          << problem.mistakes;
      }
  }

  TEST(Settings, RoomyBoxesAreFine)
  {
    EXPECT_EQ(Problem("Mesh/Upper corner=30000, 30000").mistakes, "");
  }
} // namespace input_tests
