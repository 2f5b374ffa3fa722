#include <marscut/geometry/proximity.h>

#include "helpers.h"

namespace marscut::Testing
{
  namespace
  {
    testing::AssertionResult
    is_refused(const std::string &words, const std::vector<Spline> &loops)
    {
      return throws<InputError>(words, [&] { return Boundary(loops); });
    }
  } // namespace



  TEST(Boundary, OrientsBodiesHolesAndIslands)
  {
    const Boundary boundary({rectangle({-2, -2}, {2, 2}, 1),
                             rectangle({-1, -1}, {1, 1}, 1).reversed(),
                             rectangle({-3, -3}, {3, 3}, 1).reversed(),
                             rectangle({4, 0}, {5, 1}, 1)});
    EXPECT_NEAR(boundary.area(), -16 + 4 + 36 + 1, 1e-13);
    EXPECT_NEAR(boundary.length(), 16 + 8 + 24 + 4, 1e-13);
    EXPECT_EQ(boundary.bodies(),
              (std::vector<std::vector<unsigned int>>{{1}, {2, 0}, {3}}));
    EXPECT_EQ(boundary.bounding_box().upper_bound(0), 5);
    for (const double x : {0., 2.5, 4.5})
      EXPECT_TRUE(boundary.contains({x, 0.5}));
    for (const double x : {-4., 1.5, 3.5})
      EXPECT_FALSE(boundary.contains({x, 0.5}));
  }



  TEST(Boundary, MomentsAreExact)
  {
    for (const double shift : {0., 1e6})
      {
        const Boundary triangle({Shapes::polygon(
          {{shift, shift}, {shift + 3, shift}, {shift, shift + 6}}, {0, 3})});
        EXPECT_LT(triangle.centroid().distance({shift + 1, shift + 2}), 1e-14);
        EXPECT_NEAR(triangle.second_moments()[0], 4.5, 1e-13);
        EXPECT_NEAR(triangle.second_moments()[1], 18, 1e-13);
        EXPECT_NEAR(triangle.second_moments()[2], -4.5, 1e-13);
      }

    const Boundary arch({Spline({{1, 0}, {0, 1}, {-1, 0}}, {0, 2})});
    EXPECT_NEAR(arch.centroid()[1], 0.4, 1e-15);
    EXPECT_NEAR(arch.second_moments()[0], 4. / 15, 1e-15);
  }



  TEST(Boundary, RefusesOutlinesThatCrossOrTouch)
  {
    const Spline      disk   = Shapes::circle({}, 1, {0.1, 64});
    const std::string mutual = "Boundary 1 crosses or touches Boundary 2";
    EXPECT_TRUE(
      is_refused("Boundary 1 crosses or touches itself at (1, 1)",
                 {Shapes::polygon({{0, 0}, {2, 2}, {2, 0}, {0, 2}}, {0.3})}));
    EXPECT_TRUE(is_refused(mutual, {disk, Shapes::circle({1, 0}, 1, {0.1})}));
    EXPECT_TRUE(is_refused(mutual, {disk, disk}));
    EXPECT_TRUE(is_refused(mutual, {disk, rectangle({1, -0.33}, {2, 1}, 0.3)}));
    EXPECT_TRUE(is_refused(mutual,
                           {rectangle({0, 0}, {1, 1}, 0.3),
                            rectangle({1, 1}, {2, 2}, 0.3)}));
    EXPECT_TRUE(
      is_refused("itself",
                 {Shapes::polygon({{0, 0}, {0.1, 0.3}, {0.3, 0.9}}, {0, 3})}));
    EXPECT_TRUE(
      is_refused("itself", {Spline({{0, 0}, {0.1, 0.3}, {0.3, 0.9}})}));

    // The crossing lies within rounding of two markers.
    EXPECT_TRUE(is_refused("itself",
                           {Spline({{0.9719286341648874, 2},
                                    {1, 1.3080406600691792},
                                    {1, 1},
                                    {2, 5.6154602281695144e-16},
                                    {1.6348769165186283, 0.5},
                                    {2, 0},
                                    {2, 1},
                                    {2, 1.6922518401780917},
                                    {1.4816956444833043, 2}})}));

    // Curves that run together must not be compared for ever.
    EXPECT_TRUE(
      is_refused(mutual, {disk, Shapes::circle({}, 1 + 1e-14, {0.1, 64})}));
  }



  TEST(Boundary, TestsTheCubicsAndNotTheirChords)
  {
    // Only the arc between two markers reaches the small square.
    const Spline coarse = Shapes::circle({}, 1, {0, 4});
    EXPECT_TRUE(
      is_refused("crosses", {coarse, rectangle({0.65, 0.65}, {0.8, 0.8}, 1)}));

    // Only the chords of these two cross.
    const Boundary ring(
      {Shapes::circle({}, 1, {0, 40}), Shapes::circle({}, 1 - 1e-5, {0, 53})});
    EXPECT_EQ(ring.bodies().size(), 1U);
    EXPECT_GT(Boundary(
                {Shapes::polygon({{0, 0}, {1, 1}, {1, 1 + 1e-7}}, {0.1})})
                .area(),
              0);
  }



  TEST(Proximity, FindsGapsAndNecksWhateverTheSpacing)
  {
    for (const double spacing : {0.1, 0.01, 1e-4})
      {
        const Boundary disks({Shapes::circle({}, 1, {spacing}),
                              Shapes::circle({1.23, 1.64}, 1, {spacing})});
        const auto     gap = find_gap(disks, 0.1, Side::outside);
        ASSERT_TRUE(gap);
        EXPECT_NEAR(gap.value_or(Gap()).width, 0.05, 1e-6);
        EXPECT_LT(gap.value_or(Gap()).place.distance({0.615, 0.82}), 1e-3);
        EXPECT_EQ(gap.value_or(Gap()).ids[1], 1U);
        EXPECT_FALSE(find_gap(disks, 0.049, Side::outside));
        EXPECT_FALSE(find_gap(disks, 0.1, Side::inside));

        const Boundary ring({Shapes::circle({}, 1, {spacing}),
                             Shapes::circle({}, 0.95, {spacing})});
        EXPECT_NEAR(find_gap(ring, 0.1, Side::inside).value_or(Gap()).width,
                    0.05,
                    1e-6);
        EXPECT_FALSE(find_gap(ring, 0.1, Side::outside));
      }
  }



  TEST(Proximity, FindsWhereOneLoopNearsItself)
  {
    const Boundary peanut({Shapes::curve(
      [](const double s) {
        const double x = std::cos(2 * pi * s);
        return Point(x, (0.02 + x * x) * std::sin(2 * pi * s));
      },
      {0.01})});
    EXPECT_NEAR(find_gap(peanut, 0.1, Side::inside).value_or(Gap()).width,
                0.04,
                1e-7);
    EXPECT_FALSE(find_gap(peanut, 0.1, Side::outside));

    const Boundary slot({Shapes::polygon(
      {{0, 0}, {2, 0}, {2, 2}, {1.03, 2}, {1.03, 1}, {1, 1}, {1, 2}, {0, 2}},
      {0.02})});
    EXPECT_NEAR(find_gap(slot, 0.1, Side::outside).value_or(Gap()).width,
                0.03,
                1e-9);

    const Boundary tips(
      {Shapes::polygon({{0, 0}, {-1, 0.1}, {-1, -0.1}}, {0.02}),
       Shapes::polygon({{0.01, 0}, {1, 0.1}, {1, -0.1}}, {0.02})});
    EXPECT_NEAR(find_gap(tips, 0.1, Side::outside).value_or(Gap()).width,
                0.01,
                1e-9);
  }



  TEST(Proximity, IgnoresNeighboursAndCorners)
  {
    for (const Spline &spline :
         {Shapes::circle({}, 0.02, {0.001}),
          Shapes::ellipse({}, Point(1, 0.2), {0.001}),
          Shapes::polygon({{0, 0}, {3, -0.1}, {3, 0.1}}, {0.01}),
          Shapes::polygon(
            {{1, 1}, {1.05, 2}, {2, 2}, {2, 0}, {0, 0}, {0, 2}, {0.95, 2}},
            {0.01})})
      for (const Side side : {Side::inside, Side::outside})
        EXPECT_FALSE(find_gap(Boundary({spline}), 0.08, side));
  }



  TEST(Proximity, GreatestCurvatureIsAtTheEllipsesEnd)
  {
    const auto [curvature, place] = greatest_curvature(
      Boundary({Shapes::ellipse({}, Point(0.5, 1), {0.002})}));
    EXPECT_NEAR(curvature, 4, 1e-3);
    EXPECT_NEAR(std::abs(place[1]), 1, 1e-4);
    EXPECT_EQ(
      greatest_curvature(Boundary({rectangle({0, 0}, {1, 1}, 0.1)})).first, 0);
  }
} // namespace marscut::Testing
