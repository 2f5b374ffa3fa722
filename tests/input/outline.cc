#include <random>

#include "../../source/input/outline.h"
#include "helpers.h"

namespace input_tests
{
  using marscut::Point;
  using Points = std::vector<Point>;

  namespace
  {
    marscut::Spline
    fit_outline(const Points &points,
                const double  noise,
                const double  corner_angle)
    {
      Points held;
      return marscut::internal::fit_outline(points, noise, corner_angle, held);
    }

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
              fit_outline(measured(walk(exact, step), pixels, seed),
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



  TEST(Outline, VerticesGiveTheirPolygon)
  {
    const Points house = {{0, 0}, {100, 0}, {100, 80}, {50, 90}, {0, 80}};
    for (const double noise : {0., 0.5})
      {
        EXPECT_NEAR(fit_outline(house, noise, usual).area(), 8500, 1e-6);
        EXPECT_NEAR(fit_outline(oval(100, 100, 8), noise, usual).area(),
                    2e4 * std::sqrt(2.),
                    1e-6);
      }
  }

  TEST(Outline, CoarseSamplesGiveTheSmoothCurve)
  {
    for (const double noise : {0., 1e-4})
      {
        const marscut::Spline fit = fit_outline(oval(1, 1, 12), noise, usual);
        EXPECT_TRUE(fit.get_corners().empty());
        EXPECT_NEAR(fit.area(), full_turn / 2, 1e-3);
      }
    EXPECT_TRUE(
      fit_outline(oval(1, 1, 4), 0, full_turn / 2).get_corners().empty());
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

  TEST(Outline, SmoothingDoesNotOvershootASparseStretch)
  {
    // A stadium whose straight sides have few points, or none.
    for (const unsigned int n_inner : {0, 1, 3})
      for (unsigned int seed = 0; seed < 6; ++seed)
        {
          Points points;
          for (const double side : {1, -1})
            {
              for (const Point &p : oval(50, 50, 150, 0.5))
                points.push_back(side * (p + Point(0, 200)));
              for (unsigned int k = 0; k <= n_inner; ++k)
                points.push_back(side *
                                 Point(-50, 200 - 400. * k / (n_inner + 1)));
            }
          const marscut::Spline fit =
            fit_outline(measured(points, false, seed), 0.5, usual);
          const double c = std::cos(seed), s = std::sin(seed);
          double       worst = 0;
          for (const Point &p : fit.get_markers())
            worst = std::max(
              worst,
              std::abs(
                std::hypot(c * p[0] + s * p[1],
                           std::max(0., std::abs(c * p[1] - s * p[0]) - 200)) -
                50));
          // The curve may stray by six times the noise.
          EXPECT_LT(worst, 3) << n_inner << " points, seed " << seed;
        }
  }

  TEST(Outline, SmoothingKeepsTheBendOfASparseArc)
  {
    for (unsigned int seed = 0; seed < 6; ++seed)
      {
        const Points dense = oval(200, 200, 1200);
        Points       points;
        for (std::size_t i = 0; i < dense.size(); i += i < 600 ? 1 : 100)
          points.push_back(dense[i]);
        // Chords would miss by 6.8.
        const marscut::Spline fit =
          fit_outline(measured(points, false, seed), 0.5, usual);
        double worst = 0;
        for (const Point &p : fit.get_markers())
          worst = std::max(worst, std::abs(p.norm() - 200));
        EXPECT_LT(worst, 3) << "seed " << seed;
      }
  }

  TEST(Outline, SmoothingKeepsTheAreaAndRemovesTheRipples)
  {
    for (const double noise : {0.3, 0.5, 2.})
      {
        const marscut::Spline fit =
          fit_outline(measured(oval(100, 100, 900), true, 0), noise, usual);
        EXPECT_NEAR(fit.area() / (1e4 * full_turn / 2), 1, 1e-3);
        EXPECT_NEAR(fit.length() / (100 * full_turn), 1, 1e-3);
      }
    EXPECT_TRUE(says(error_of([] { fit_outline(oval(1, 1, 99), 0.5, usual); }),
                     "after scaling"));
  }
} // namespace input_tests
