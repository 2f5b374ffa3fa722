#include <marscut/input/limits.h>
#include <marscut/input/outline.h>
#include <marscut/input/point_file.h>

#include <random>

#include "helpers.h"

namespace input_tests
{
  using marscut::Point;
  using Points = std::vector<Point>;

  namespace
  {
    constexpr double full_turn = 2 * dealii::numbers::PI;
    constexpr double usual     = full_turn / 8;

    Points
    oval(const double       a,
         const double       b,
         const unsigned int n,
         const double       part = 1)
    {
      Points points;
      for (unsigned int i = 0; i < n; ++i)
        points.emplace_back(a * std::cos(part * full_turn * i / n),
                            b * std::sin(part * full_turn * i / n));
      return points;
    }

    /** Points at equal distances along a polygon, which miss its vertices. */
    Points
    walk(const Points &vertices, const double step)
    {
      Points points;
      double ahead = 0.4 * step;
      for (std::size_t i = 0; i < vertices.size(); ++i)
        {
          const auto side = vertices[(i + 1) % vertices.size()] - vertices[i];
          for (; ahead < side.norm(); ahead += step)
            points.push_back(vertices[i] + ahead / side.norm() * side);
          ahead -= side.norm();
        }
      return points;
    }

    /** Turned by @p seed radians, and with noise of 0.5 or rounded to pixels.
     */
    Points
    measured(Points points, const bool pixels, const unsigned int seed)
    {
      std::mt19937                     random(seed);
      std::normal_distribution<double> noise(0, 0.5);
      const double                     c = std::cos(seed), s = std::sin(seed);
      for (Point &p : points)
        {
          p = Point(c * p[0] - s * p[1], s * p[0] + c * p[1]);
          for (unsigned int d = 0; d < 2; ++d)
            p[d] = pixels ? std::round(p[d]) : p[d] + noise(random);
        }
      return points;
    }

    double
    distance_to(const Points &points, const Point &p)
    {
      double least = std::numeric_limits<double>::max();
      for (const Point &point : points)
        least = std::min(least, point.distance(p));
      return least;
    }

    /** The fit has the @p corners of the polygon @p exact, and stays near it.
     */
    void
    expect_recovered(const Points &exact,
                     const Points &corners,
                     const double  step = 1)
    {
      const Points dense = walk(exact, 0.2);
      for (const bool pixels : {false, true})
        for (unsigned int seed = 0; seed < 6; ++seed)
          {
            SCOPED_TRACE(testing::Message()
                         << "pixels " << pixels << ", seed " << seed);
            const marscut::Spline fit =
              marscut::fit_outline(measured(walk(exact, step), pixels, seed),
                                   0.5,
                                   usual);
            const double c = std::cos(seed), s = std::sin(seed);
            Points       markers, found;
            for (const Point &p : fit.get_markers())
              markers.emplace_back(c * p[0] + s * p[1], c * p[1] - s * p[0]);
            for (const unsigned int corner : fit.get_corners())
              found.push_back(markers[corner]);

            EXPECT_EQ(found.size(), corners.size());
            for (const Point &corner : corners)
              EXPECT_LT(distance_to(found, corner), 2) << corner;
            double mean = 0;
            for (const Point &marker : markers)
              mean += distance_to(dense, marker) /
                      static_cast<double>(markers.size());
            EXPECT_LT(mean, 0.5);
          }
    }
  } // namespace



  TEST(PointFile, IsReadAsPeopleSaveIt)
  {
    const Points      expected = {{0.5, -1}, {12.25, 0}, {3, 1.5}, {-0.75, 2}};
    const std::string plain    = "0.5,-1\n12.25,0\n3,1.5\n-0.75,2\n";
    const std::string european = replaced(replaced(plain, ",", ";"), ".", ",");
    for (
      const std::string &text : std::vector<std::string>{
        plain,
        european,
        replaced(european, ";", "\t"),
        replaced(european, ";", "  "),
        replaced(plain, ",", " , "),
        replaced(plain, ",", " \t "),
        replaced(plain, "\n", "\r\n"),
        replaced(plain, "-", "\u2212"),
        replaced(plain, "0", "\uff10"),
        "x,y\nmm,mm\n---,---\n" + plain + "Count,4",
        replaced(plain, "\n", ",a b,7\n"),
        replaced(plain, "\n", " # note\n,\n\n% 1,2\n"),
        "\xef\xbb\xbf" + plain,
        "\xff\xfe" + widened(plain, false),
        "Leaf 3 of 12\n\nx (mm),y (mm)\n" + plain + "End of data\n",
        "Scan;12;2024\nX;Y\n" + european,
        "sep=;\n" + european,
        "4\n" + plain,
        "x (\xb5m),y (\xb5m)\n" + plain,
        "5\" pipe,0.5,-1\nb,=\"12.25\",0\nc,3,1.5\nd,-0.75,2",
        "0.5,-1\n" + plain + "0.5,-1",
        "x,y\n0.5,-1\n12.25,0\nx,y\n3,1.5\n-0.75,2",
        "\"0,5\",\"-1\"\n\"12,25\",0\n3,\"1,5\"\n\"-0,75\",2",
        "y,name,x\n-1,a,0.5\n0,b,12.25\n1.5,\"c, d\",3\n2,e,-0.75",
        "# id x y\n7 0.5 -1\n3 12.25 0\n9 3 1.5\n1 -0.75 2",
        "1 0.5 -1\n2 12.25 0\n3 3 1.5\n4 -0.75 2",
        "\"x\" \"y\"\n\"1\" 0.5 -1\n\"2\" 12.25 0\n\"3\" 3 1.5\n\"4\" -0.75 2",
        "[[.5, -1.],\n [1.225D+1, +0],\n [3, 15e-1],\n [-0.75, 2]]"})
      {
        Points points;
        EXPECT_EQ(
          error_of([&] { points = marscut::parse_point_file(text, "f"); }), "")
          << text;
        EXPECT_EQ(points, expected) << text;
      }
    EXPECT_EQ(marscut::parse_point_file("1.234,5;2.000\n0,5;1\n3;4", "f")[0],
              Point(1234.5, 2000));
    EXPECT_EQ(marscut::parse_point_file("1,234\t2,000\n0,500\t1\n3\t4", "f")[0],
              Point(1.234, 2));
    EXPECT_EQ(marscut::parse_point_file("0,5\n1,25\n3,4", "f")[1],
              Point(1, 25));
  }

  TEST(PointFile, AmbiguitiesAndDamageAreExplained)
  {
    for (const auto &[text, message] :
         Cases{{"0,5,0,25\n1,5,0,25\n1,5,1,75",
                "f, line 1: \"0,5,0,25\" is ambiguous"},
               {"x,y\n1,2\n1,5,3\n4,4", "decimal commas"},
               {"987;2\n1,234;5\n7;1,500", "may separate thousands"},
               {"0.1 5 5\n0.3 7 5\n0.4 7 8\n0.9 5 8", "names x and y"},
               {"0,0\n1,0\n1,O\n0,1", "line 3"},
               {"0,0\n1,0\nsecond loop\n1,1\n0,1", "line 3"},
               {"x,y\n0.1.2,0\n1,0\n1,1\n0,1", "line 2"},
               {"0,0\n1,0\n1,1\nNaN,1", "line 4"},
               {"0,0\n1,0\n1,1\n2", "line 4"},
               {"x,y\n#DIV/0!,0\n1,0\n1,1\n0,1", "line 2"},
               {"about 2,0\n1,0\n1,1\n0,1", "line 1"},
               {"x,y\nlost,0\n1,0\n1,1\n0,1", "line 2"},
               {"0,0\n1,0\n1,1\n2mm,3mm", "line 4"},
               {"0,0\n1,1\n0,0", "at least three"},
               {"", "no row with two numbers"}})
      EXPECT_TRUE(says(error_of([&, &text = text] {
                         marscut::parse_point_file(text, "f");
                       }),
                       message));
  }

  TEST(PointFile, LimitsAreEnforced)
  {
    std::string rows;
    for (unsigned int i = 0; i < marscut::Limits::points + 2; ++i)
      rows += "1 2\n";
    EXPECT_TRUE(says(error_of([&] { marscut::parse_point_file(rows, "f"); }),
                     "limit of 1000000"));

    const Folder      folder;
    const std::string file = folder.write("large", "");
    std::filesystem::resize_file(file, marscut::Limits::point_file_bytes + 1);
    EXPECT_TRUE(says(error_of([&] { marscut::read_point_file(file); }),
                     "limit of 64 MiB"));
  }

  TEST(Outline, VerticesGiveTheirPolygon)
  {
    const Points house = {{0, 0}, {100, 0}, {100, 80}, {50, 90}, {0, 80}};
    for (const double noise : {0., 0.5})
      {
        EXPECT_NEAR(marscut::fit_outline(house, noise, usual).area(),
                    8500,
                    1e-6);
        EXPECT_NEAR(
          marscut::fit_outline(oval(100, 100, 8), noise, usual).area(),
          2e4 * std::sqrt(2.),
          1e-6);
      }
  }

  TEST(Outline, CoarseSamplesGiveTheSmoothCurve)
  {
    for (const double noise : {0., 1e-4})
      {
        const marscut::Spline fit =
          marscut::fit_outline(oval(1, 1, 12), noise, usual);
        EXPECT_TRUE(fit.get_corners().empty());
        EXPECT_NEAR(fit.area(), full_turn / 2, 1e-3);
      }
    EXPECT_TRUE(marscut::fit_outline(oval(1, 1, 4), 0, full_turn / 2)
                  .get_corners()
                  .empty());
  }

  TEST(Outline, NoiseMakesNoFalseCorners)
  {
    expect_recovered(oval(100, 100, 500), {});
    expect_recovered(oval(12, 12, 500), {});
    expect_recovered(oval(120, 40, 500), {});
    expect_recovered(oval(30, 20, 500), {}, 0.05);

    Points flower = oval(80, 80, 1000);
    for (Point &p : flower)
      p *= 1 + 0.2 * std::cos(5 * std::atan2(p[1], p[0]));
    expect_recovered(flower, {});
  }

  TEST(Outline, TrueCornersStaySharp)
  {
    const Points ell = {
      {0, 0}, {120, 0}, {120, 40}, {50, 40}, {50, 100}, {0, 100}};
    expect_recovered(ell, ell);
    expect_recovered(ell, ell, 0.1);
    expect_recovered(ell, ell, 4);
    expect_recovered(oval(60, 60, 6), oval(60, 60, 6));

    const Points wedge = {{0, 0}, {150, 0}, {130, 70}};
    expect_recovered(wedge, wedge);

    const Points half_disk = oval(60, 60, 300, 0.5);
    expect_recovered(half_disk, {half_disk.front(), half_disk.back()});

    Points drop = oval(50, 50, 300, 0.75);
    drop.emplace_back(50, -50);
    expect_recovered(drop, {drop.back()});
  }

  TEST(Outline, SmoothingKeepsTheAreaAndRemovesTheRipples)
  {
    for (const double noise : {0.3, 0.5, 2.})
      {
        const marscut::Spline fit =
          marscut::fit_outline(measured(oval(100, 100, 900), true, 0),
                               noise,
                               usual);
        EXPECT_NEAR(fit.area() / (1e4 * full_turn / 2), 1, 1e-3);
        EXPECT_NEAR(fit.length() / (100 * full_turn), 1, 1e-3);
      }
    EXPECT_TRUE(
      says(error_of([] { marscut::fit_outline(oval(1, 1, 99), 0.5, usual); }),
           "after scaling"));
  }
} // namespace input_tests
