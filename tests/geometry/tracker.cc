#include "helpers.h"

namespace marscut::Testing
{
  namespace
  {
    PointMap
    pointwise(const std::function<Point(const Point &)> &map)
    {
      return [map](std::vector<Point> &points) {
        std::transform(points.begin(), points.end(), points.begin(), map);
      };
    }



    Point
    vortex(const Point &p)
    {
      const double sx = std::sin(pi * p[0]);
      const double sy = std::sin(pi * p[1]);
      return 2 * sx * sy *
             Point(sx * std::cos(pi * p[1]), -sy * std::cos(pi * p[0]));
    }



    Point
    four_vortices(const Point &p)
    {
      return {std::sin(2 * pi * p[0]) * std::sin(2 * pi * p[1]),
              std::cos(2 * pi * p[0]) * std::cos(2 * pi * p[1])};
    }



    /**
     * Track a disk of radius 0.15 there and back in the flow
     * `cos(pi t / period) field(x)`, with the classical Runge-Kutta scheme.
     */
    Spline
    there_and_back(Point (*field)(const Point &),
                   const Spline                  &disk,
                   const double                   period,
                   const unsigned int             n_steps,
                   const Tracker::AdditionalData &data)
    {
      const Tracker tracker(data);
      Boundary      boundary({disk});
      for (unsigned int n = 0; n < n_steps; ++n)
        {
          const double step =
            period / pi *
            (std::sin(pi * (n + 1) / n_steps) - std::sin(pi * n / n_steps));
          boundary =
            tracker.advance(boundary, pointwise([&](const Point &p) {
                              const Point a = field(p);
                              const Point b = field(p + step / 2 * a);
                              const Point c = field(p + step / 2 * b);
                              const Point d = field(p + step * c);
                              return p + step / 6 * (a + 2. * (b + c) + d);
                            }));
        }
      return boundary.loop(0);
    }



    testing::AssertionResult
    stops(const std::string                         &words,
          const std::vector<Spline>                 &loops,
          const std::function<Point(const Point &)> &map)
    {
      return throws<RunError>(words, [&] {
        return Tracker({0.1}).advance(Boundary(loops), pointwise(map));
      });
    }
  } // namespace



  TEST(Tracker, IsOfFourthOrderInTheVortex)
  {
    const Point center(0.5, 0.75);
    const auto  error = [&](const unsigned int n) {
      const double spacing = 0.5 / n;
      return distance_from_circle(
        there_and_back(
          vortex, Shapes::circle(center, 0.15, {spacing}), 3, 3 * n, {spacing}),
        center,
        0.15);
    };
    EXPECT_GT(std::log2(error(16) / error(64)) / 2, 3.5);
  }



  TEST(Tracker, ThinFilamentsRaiseNoAlarm)
  {
    for (const unsigned int n : {16, 32, 64})
      {
        const Point  center(0.5, 0.5);
        const Spline end =
          there_and_back(four_vortices,
                         Shapes::circle(center, 0.15, {0.5 / n}),
                         3,
                         3 * n,
                         {0.5 / n});
        EXPECT_LT(distance_from_circle(end, center, 0.15), 0.1 / n);
      }
  }



  TEST(Tracker, IsAsAccurateAsPublishedRunsInTheLongVortex)
  {
    for (const auto &[n, published] :
         {std::pair(256U, 8.1e-8), {512U, 4.8e-10}})
      {
        const Spline disk = Shapes::circle({0.5, 0.75}, 0.15, {0, n});
        const Spline end  = there_and_back(
          vortex, disk, 8, 800 * n / 256, {2 * disk.length() / n});
        const double error = std::abs(end.area() - pi * 0.15 * 0.15);
        std::cout << n << " markers: area error " << error << '\n';
        EXPECT_LT(error, published);
      }
  }



  TEST(Tracker, KeepsChordsWithinBoundsAndCornersSharp)
  {
    const Tracker tracker({0.1, 0.2});
    Boundary      boundary({rectangle({0, 0}, {1, 1}, 0.1)});
    for (unsigned int step = 0; step < 8; ++step)
      {
        unsigned int n_calls = 0;
        boundary = tracker.advance(boundary, [&](std::vector<Point> &points) {
          ++n_calls;
          for (Point &p : points)
            p = Point(1.5 * p[0], p[1] / 1.5);
        });
        EXPECT_LE(n_calls, 2U);
        EXPECT_EQ(boundary.loop(0).get_corners().size(), 4U);
        EXPECT_NEAR(boundary.area(), 1, 1e-13);
        for (const double chord : boundary.loop(0).get_knot_spacings())
          {
            EXPECT_GE(chord, 0.02);
            EXPECT_LE(chord, 0.1 * (1 + 1e-7));
          }
      }
  }



  TEST(Tracker, RigidMotionChangesNoMarker)
  {
    const Boundary start(
      {rectangle({0, 0}, {1, 1}, 0.1), Shapes::circle({2, 2}, 1e-6, {0.1})});
    for (const double angle : {0.3, pi})
      {
        const Boundary end = Tracker({0.1}).advance(
          start, pointwise([&](const Point &p) {
            return Point(std::cos(angle) * p[0] - std::sin(angle) * p[1],
                         std::sin(angle) * p[0] + std::cos(angle) * p[1]);
          }));
        EXPECT_EQ(end.n_markers(), start.n_markers());
      }
  }



  TEST(Tracker, WithoutAdjustmentTheKnotsStay)
  {
    const Boundary start({Shapes::circle({}, 1, {0.1})});
    const Boundary end =
      Tracker({0.1, 0.01, false}).advance(start, pointwise([](const Point &p) {
                                            return Point(7 * p[0], p[1]);
                                          }));
    EXPECT_EQ(end.loop(0).get_knot_spacings(),
              start.loop(0).get_knot_spacings());
    EXPECT_NEAR(end.area(), 7 * start.area(), 1e-13);
  }



  TEST(Tracker, SmallLoopsKeepTheirShape)
  {
    const Tracker tracker({1., 0.5});
    Boundary      boundary({Shapes::circle({}, 10, {1.})});
    for (unsigned int step = 0; step < 10; ++step)
      boundary =
        tracker.advance(boundary,
                        pointwise([](const Point &p) { return p / 2; }));
    EXPECT_GE(boundary.n_markers(), 13U);
    EXPECT_NEAR(boundary.area() / (pi * 100 / (1 << 20)), 1, 1e-3);

    const Boundary speck({Shapes::circle({}, 1e-3, {1.})});
    const Boundary sheared =
      Tracker({1.}).advance(speck, pointwise([](const Point &p) {
                              return Point(3 * p[0], p[1] / 3);
                            }));
    EXPECT_GT(sheared.n_markers(), speck.n_markers());
    EXPECT_NEAR(sheared.area() / speck.area(), 1, 1e-3);
  }



  TEST(Tracker, SpacingCanFollowCurvature)
  {
    const Boundary disk({Shapes::circle({}, 1, {0.1})});
    const auto     squash =
      pointwise([](const Point &p) { return Point(p[0], p[1] / 8); });
    const Boundary plain = Tracker({0.1, 1e-3}).advance(disk, squash);
    const Boundary curved =
      Tracker({0.1, 1e-3, true, 0.1}).advance(disk, squash);
    for (unsigned int i = 0; i < curved.n_markers(); ++i)
      {
        const Cubic &segment = curved.loop(0).segment(i);
        EXPECT_LT(segment.curvature(0.5) * segment.length(), 0.15);
      }

    const auto distance_from_ellipse = [](const Spline &spline) {
      double distance = 0;
      for (unsigned int i = 0; i < spline.n_segments(); ++i)
        {
          const Point p = spline.segment(i).value(0.5);
          distance      = larger(distance,
                            std::abs(p[0] * p[0] + 64 * p[1] * p[1] - 1) /
                              std::hypot(2 * p[0], 128 * p[1]));
        }
      return distance;
    };
    EXPECT_LT(distance_from_ellipse(curved.loop(0)),
              0.1 * distance_from_ellipse(plain.loop(0)));
  }



  TEST(Tracker, StopsWhenItCannotGoOn)
  {
    const Spline disk  = Shapes::circle({}, 1, {0.1});
    const Spline small = Shapes::circle({2, 0}, 0.2, {0.1});
    const Spline hole  = Shapes::circle({}, 0.02, {0.1});
    const auto   push  = [](const double by) {
      return [by](const Point &p) {
        return p[0] > 1.5 ? Point(p[0] - by, p[1]) : p;
      };
    };

    EXPECT_TRUE(stops("not finite", {disk}, [](const Point &p) {
      return Point(std::log(p[0]), p[1]);
    }));
    EXPECT_TRUE(stops("limit is 2000000", {disk}, [](const Point &p) {
      return 1e20 * p;
    }));
    EXPECT_TRUE(stops("tears", {disk}, [](const Point &p) {
      return p[0] > 0.3 ? 2 * p : p;
    }));
    EXPECT_TRUE(stops("touches Boundary 2", {disk, small}, push(1)));
    EXPECT_TRUE(stops("within one step", {disk, small}, push(2)));
    EXPECT_TRUE(stops("itself", {disk}, [](const Point &p) {
      return Point(p[0], p[1] * (p[0] + 0.5));
    }));
    EXPECT_TRUE(stops("inside out", {disk}, [](const Point &p) {
      return Point(-p[0], p[1]);
    }));
    EXPECT_TRUE(
      stops("collapses", {disk}, [](const Point &) { return Point(); }));
    EXPECT_TRUE(
      stops("collapses", {disk}, [](const Point &p) { return 1e-7 * p; }));
    EXPECT_TRUE(
      stops("collapses and turns inside out", {disk, hole}, [](const Point &p) {
        return (1 - 0.03 / p.norm()) * p;
      }));
    EXPECT_TRUE(throws<InputError>("spacing", [] { return Tracker({0.}); }));
    EXPECT_TRUE(throws<InputError>("fraction", [] {
      return Tracker({0.1, 0.6});
    }));
  }
} // namespace marscut::Testing
