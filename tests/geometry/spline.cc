#include "helpers.h"

namespace marscut::Testing
{
  TEST(Cubic, RestrictionAndCurvatureMatchAParabola)
  {
    const Cubic parabola{{{Point(-1, 1), Point(2, -4), Point(0, 4), Point()}}};
    EXPECT_DOUBLE_EQ(parabola.curvature(0.5), 2);
    EXPECT_NEAR(parabola.length(), std::sqrt(5.) + std::asinh(2.) / 2, 1e-11);
    EXPECT_EQ(parabola.bounding_box().lower_bound(1), 0);
    EXPECT_NEAR(parabola.parameter_at(1, -0.75, 0.5, 1), 0.75, 1e-15);

    const Cubic backwards = parabola.restricted(0.75, 0.25);
    EXPECT_EQ(backwards.value(0.25), parabola.value(0.625));
    EXPECT_DOUBLE_EQ(backwards.curvature(0.5), -2);
  }



  TEST(Spline, IsOfFourthOrderOnUnevenMarkers)
  {
    for (const std::vector<unsigned int> &corners :
         {std::vector<unsigned int>{}, {0}, {5, 20}})
      {
        const auto error = [&](const unsigned int n) {
          std::vector<Point> markers;
          for (unsigned int i = 0; i < n; ++i)
            {
              const double angle = 2 * pi * (i + 0.3 * (i % 2)) / n;
              markers.emplace_back(std::cos(angle), std::sin(angle));
            }
          return distance_from_circle(Spline(markers, corners), {}, 1);
        };
        EXPECT_NEAR(std::log2(error(64) / error(128)), 4, 0.1);
      }
  }



  TEST(Spline, IsTwiceDifferentiableAtEveryMarker)
  {
    const Spline spline({{0, 0}, {2, 0}, {2.1, 0.2}, {1, 3}, {-1, 1}});
    const auto  &h = spline.get_knot_spacings();
    for (unsigned int i = 0; i < 5; ++i)
      {
        const unsigned int j = (i + 1) % 5;
        const Cubic       &a = spline.segment(i);
        const Cubic       &b = spline.segment(j);
        EXPECT_LT(a.value(1).distance(b.value(0)), 1e-14);
        EXPECT_LT((a.derivative(1) / h[i] - b.derivative(0) / h[j]).norm(),
                  1e-14);
        EXPECT_LT((a.second_derivative(1) / (h[i] * h[i]) -
                   b.second_derivative(0) / (h[j] * h[j]))
                    .norm(),
                  1e-13);
      }
  }



  TEST(Spline, ShortStretchesAreLinesAndParabolas)
  {
    const Spline arch({{1, 0}, {0, 1}, {-1, 0}}, {0, 2});
    EXPECT_NEAR(arch.area(), 4. / 3, 1e-15);
    EXPECT_EQ(arch.segment(2).curvature(0.3), 0);
    EXPECT_NEAR(arch.reversed().area(), -4. / 3, 1e-15);
    EXPECT_TRUE(arch.contains({0.5, 0.749}));
    EXPECT_FALSE(arch.contains({0.5, 0.751}));

    // The ray from these runs through a marker or along a side.
    EXPECT_FALSE(arch.contains({-2, 1}));
    EXPECT_FALSE(arch.contains({-2, 0}));
  }



  TEST(Spline, StaysNearMarkersThatNearlyCoincide)
  {
    const Spline spline(
      {{0, 0}, {1, 0}, {1 + 1e-7, 1e-7}, {1 + 1e-7, 2e-7}, {0, 1}}, {0, 4});
    EXPECT_LT(spline.length(), 5);
  }



  TEST(Spline, StraightSidesStayStraight)
  {
    const Spline spline = rectangle({0.1, 0.3}, {0.7, 1.1}, 0.07);
    for (unsigned int i = 0; i < spline.n_segments(); ++i)
      EXPECT_EQ(spline.segment(i).curvature(0.4), 0);
    EXPECT_NEAR(spline.area(), 0.48, 1e-15);
    EXPECT_NEAR(spline.length(), 2.8, 1e-14);
  }



  TEST(Spline, IsRebuiltBitwiseFromItsData)
  {
    const Spline spline({{0, 0}, {2, 0}, {2.1, 0.2}, {1, 3}, {-1, 1}},
                        {3},
                        {1, 2, 1, 3, 1});
    const Spline copy(spline.get_markers(),
                      spline.get_corners(),
                      spline.get_knot_spacings());
    for (unsigned int i = 0; i < 5; ++i)
      EXPECT_TRUE(spline.segment(i).coefficients ==
                  copy.segment(i).coefficients);
  }



  TEST(Spline, DoesNotDependOnPlaceOrScale)
  {
    const Spline unit = Shapes::circle({}, 1, {0, 25});
    for (const auto &[shift, size] :
         {std::pair(0., 1e-6), {0., 1e6}, {1e6, 1.}})
      {
        const Spline spline    = Shapes::circle({shift, shift}, size, {0, 25});
        const double tolerance = 1e-14 + 1e-15 * shift;
        EXPECT_NEAR(spline.area() / (size * size), unit.area(), tolerance);
        EXPECT_NEAR(spline.length() / size, unit.length(), tolerance);
        EXPECT_NEAR((spline.bounding_box().lower_bound(0) - shift) / size,
                    -1,
                    2e-5);
      }
  }



  TEST(Spline, RefusesBadData)
  {
    const std::vector<Point> triangle{{0, 0}, {1, 0}, {0, 1}};
    EXPECT_TRUE(throws<InputError>("at least 3", [] {
      return Spline({{0, 0}, {1, 0}});
    }));
    EXPECT_TRUE(throws<InputError>("coincide", [] {
      return Spline({{0, 0}, {1, 0}, {1, 0}});
    }));
    EXPECT_TRUE(throws<InputError>("not finite", [] {
      return Spline({{0, 0}, {1, 0}, {NAN, 0}});
    }));
    EXPECT_TRUE(
      throws<InputError>("Corner 3", [&] { return Spline(triangle, {3}); }));
    EXPECT_TRUE(throws<InputError>("positive", [&] {
      return Spline(triangle, {}, {1, 0, 1});
    }));
  }



  TEST(Shapes, CountsAreTheFewestThatKeepTheSpacing)
  {
    EXPECT_EQ(Shapes::circle({0.5, 0.75}, 0.15, {1. / 32}).n_segments(), 31U);
    EXPECT_EQ(Shapes::circle({}, 1e-4, {1. / 32}).n_segments(),
              min_markers_per_loop);
    EXPECT_EQ(Shapes::circle({}, 1, {1e-3, 7}).n_segments(), 7U);
    EXPECT_EQ(rectangle({0.1, 0.1}, {0.7, 0.4}, 0.1).n_segments(), 18U);
    EXPECT_EQ(
      Shapes::polygon({{0, 0}, {4, 0}, {4, 3}, {0, 0}}, {0, 12}).get_corners(),
      (std::vector<unsigned int>{0, 4, 7}));
  }



  TEST(Shapes, MarkersAreEquallySpacedOnTheCurve)
  {
    const Spline ellipse = Shapes::ellipse({1, 2}, Point(0.3, 0.15), {0, 400});
    const double length  = 4 * 0.3 * std::comp_ellint_2(std::sqrt(0.75));
    EXPECT_EQ(ellipse.get_markers()[0], Point(1.3, 2));
    for (unsigned int i = 0; i < 400; ++i)
      {
        const auto p = ellipse.get_markers()[i] - Point(1, 2);
        EXPECT_NEAR(std::hypot(p[0] / 0.3, p[1] / 0.15), 1, 1e-14);
        EXPECT_NEAR(ellipse.segment(i).length() / (length / 400), 1, 1e-6);
      }

    const auto uneven = [](const double s) {
      const double angle = 2 * pi * s + 0.8 * std::sin(2 * pi * s);
      return Point(std::cos(angle), std::sin(angle));
    };
    const Spline circle = Shapes::circle({}, 1, {0.1});
    for (const Spline &spline :
         {Shapes::curve(uneven, {0.1}),
          Shapes::resample(Shapes::curve(uneven, {0.01}), {0.1})})
      {
        ASSERT_EQ(spline.n_segments(), circle.n_segments());
        EXPECT_TRUE(spline.get_corners().empty());
        for (unsigned int i = 0; i < circle.n_segments(); ++i)
          EXPECT_LT(spline.get_markers()[i].distance(circle.get_markers()[i]),
                    1e-7);
      }
  }



  TEST(Shapes, CurvesGetTheirOwnCorners)
  {
    for (const double phase : {0., 0.3})
      for (const double shift : {0., 1e6})
        {
          const Spline diamond = Shapes::curve(
            [&](const double s) {
              const Point p(std::cos(2 * pi * s + phase),
                            std::sin(2 * pi * s + phase));
              return Point(shift, shift) +
                     p / (std::abs(p[0]) + std::abs(p[1]));
            },
            {0.1});
          EXPECT_EQ(diamond.get_corners().size(), 4U);
          EXPECT_NEAR(diamond.area(), 2, 1e-12 + 1e-14 * shift);
          EXPECT_NEAR(Shapes::resample(diamond, {0.03}).area(),
                      2,
                      1e-12 + 1e-14 * shift);
        }

    // The curve closes at an angle.
    const auto drop = [](const double s) {
      return Point(std::sin(pi * s), -std::sin(2 * pi * s) / 2);
    };
    EXPECT_EQ(Shapes::curve(drop, {0.01}).get_corners(),
              std::vector<unsigned int>{0});
    EXPECT_NEAR(Shapes::curve(drop, {0.01}).area(), 2. / 3, 1e-8);

    // The curve stands still at each corner.
    for (const double phase : {0., 0.8})
      {
        const Spline square = Shapes::curve(
          [&](const double s) {
            return Point(std::clamp(2 * std::cos(2 * pi * s + phase), -1., 1.),
                         std::clamp(2 * std::sin(2 * pi * s + phase), -1., 1.));
          },
          {0.1});
        EXPECT_EQ(square.get_corners().size(), 4U);
        EXPECT_NEAR(square.area(), 4, 1e-13);
      }

    // Tight bends are not corners.
    const auto thin = [](const double s) {
      return Point(std::cos(2 * pi * s), 1e-3 * std::sin(2 * pi * s));
    };
    EXPECT_TRUE(Shapes::curve(thin, {0.1}).get_corners().empty());
  }



  TEST(Shapes, RefuseBadInput)
  {
    const auto refused = [](const std::string                  &words,
                            const std::function<Point(double)> &curve) {
      return throws<InputError>(words,
                                [&] { return Shapes::curve(curve, {0.1}); });
    };
    EXPECT_TRUE(refused("not closed", [](const double s) {
      return Point(std::cos(s), std::sin(s));
    }));
    EXPECT_TRUE(refused("not finite", [](const double s) {
      return Point(std::sqrt(0.5 - s), s);
    }));
    EXPECT_TRUE(refused("length", [](const double) { return Point(1, 1); }));
    EXPECT_TRUE(refused("jumps", [](const double s) {
      return (s > 0.3 && s < 0.6 ? 2 : 1) *
             Point(std::cos(2 * pi * s), std::sin(2 * pi * s));
    }));
    EXPECT_TRUE(throws<InputError>("limit", [] {
      return Shapes::circle({}, 1, {1e-12});
    }));
    EXPECT_TRUE(throws<InputError>("limit", [] {
      return Shapes::circle({}, 1, {0, 4000000000});
    }));
    EXPECT_TRUE(throws<InputError>("radius", [] {
      return Shapes::circle({}, -1, {0.1});
    }));
    EXPECT_TRUE(
      throws<InputError>("spacing", [] { return Shapes::circle({}, 1, {0}); }));
    EXPECT_TRUE(throws<InputError>("semi-axes", [] {
      return Shapes::ellipse({}, Point(1, 0), {0.1});
    }));
    EXPECT_TRUE(throws<InputError>("vertices", [] {
      return Shapes::polygon({{0, 0}, {1, 1}}, {0.1});
    }));
  }
} // namespace marscut::Testing
