#include <marscut/geometry/shapes.h>
#include <marscut/geometry/tracker.h>

#include "rule_checks.h"
using namespace marscut;
using namespace marscut::NonMatching;
TEST(CutGrid, RulesAreExactOnATrackedEllipse)
{
  Boundary boundary(
    {Shapes::ellipse({0.5, 0.5}, Point(0.3, 0.15), {1. / 32}),
     Shapes::polygon({{0.4375, 0.4375}, {0.5625, 0.4375}, {0.5, 0.5625}},
                     {1. / 32})});
  const Tracker tracker({1. / 32});
  for (unsigned int step = 0; step < 10; ++step)
    {
      EXPECT_TRUE(Testing::rules_are_exact(
        CutGrid(Grid({0., 0.}, 1. / 16, 16, 16), boundary)));
      boundary = tracker.advance(boundary, [](std::vector<Point> &points) {
        for (Point &p : points)
          p[0] += 0.03 * std::sin(10 * p[1]);
      });
    }
}
