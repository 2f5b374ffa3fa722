#include <marscut/geometry/marker_field.h>
#include <marscut/geometry/shapes.h>
#include <marscut/geometry/tracker.h>

#include <gtest/gtest.h>

using namespace marscut;

namespace
{
  // The greatest error of data that rode through a stretching by three.
  double
  error_after_insertion(const double spacing)
  {
    const auto data = [](const Point &p) {
      return Point(std::sin(3 * p[0]), p[0] * p[1]);
    };
    const Boundary      before({Shapes::circle({0, 0}, 1, {spacing})});
    MarkerField::Values values;
    for (const Point &marker : before.markers())
      values.push_back(data(marker));

    const auto [after, origins] = Tracker({spacing}).track(
      before, [](std::vector<Point> &points, const auto & /*sites*/) {
        for (Point &point : points)
          point[0] *= 3;
      });
    EXPECT_GT(after.n_markers(), 2 * before.n_markers());

    values = MarkerField(before, values).values(origins);
    const std::vector<Point> markers = after.markers();
    double                   error   = 0;
    for (std::size_t m = 0; m < markers.size(); ++m)
      error =
        std::max(error,
                 (values[m] - data({markers[m][0] / 3, markers[m][1]})).norm());
    return error;
  }
} // namespace

TEST(MarkerField, SurvivesInsertionAtFourthOrder)
{
  EXPECT_NEAR(std::log2(error_after_insertion(0.1) /
                        error_after_insertion(0.05)),
              4,
              0.2);
}

TEST(BoundaryIds, SurviveTrackingAndGatherTheirLoops)
{
  const Boundary before({Shapes::circle({1, 0}, 0.5, {0.01}),
                         Shapes::circle({3, 1}, 0.5, {0.01}),
                         Shapes::circle({3, 1}, 0.25, {0.01})},
                        {0, 0, 1});
  const Boundary after =
    Tracker({0.01}).advance(before, [](std::vector<Point> &points) {
      for (Point &point : points)
        point *= 2;
    });
  ASSERT_EQ(after.n_boundary_ids(), 2);
  const double pi       = dealii::numbers::PI;
  const auto   measures = after.curve_measures();
  EXPECT_NEAR(measures[0].length, 4 * pi, 1e-8);
  EXPECT_NEAR(measures[0].centroid.distance({4, 1}), 0, 1e-12);
  EXPECT_NEAR(measures[1].length, pi, 1e-7);

  // Three tori.
  const Coordinates about_axis = Coordinates::axisymmetric;
  EXPECT_NEAR(after.curve_measures(about_axis)[1].surface_area,
              12 * pi * pi,
              1e-6);
  EXPECT_NEAR(after.volume(about_axis), 2 * pi * pi * (2 + 6 * 0.75), 1e-6);
  EXPECT_NEAR(after.centroid(about_axis)[1], 2 * 4.5 / 6.5, 1e-8);
}

TEST(Shapes, HonourTheLargestTurn)
{
  const Spline ellipse =
    Shapes::ellipse({0, 0}, Point(1, 0.05), {0.1, 0, 0.2, 1e-4});
  for (unsigned int i = 0; i < ellipse.n_segments(); ++i)
    {
      const auto in  = ellipse.segment(i).derivative(0);
      const auto out = ellipse.segment(i).derivative(1);
      EXPECT_LT(std::abs(std::atan2(cross(in, out), in * out)), 0.22);
    }
  EXPECT_NEAR(ellipse.area(), 0.05 * dealii::numbers::PI, 2e-5);
}
