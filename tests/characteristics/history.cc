#include <marscut/base/exceptions.h>
#include <marscut/characteristics/displacement_map.h>
#include <marscut/characteristics/given_flow_map.h>
#include <marscut/characteristics/history.h>
#include <marscut/geometry/tracker.h>

#include <gtest/gtest.h>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  History
  carry_by(const FlowMap   &map,
           Stage           &stage,
           const CellField &field,
           const bool       project)
  {
    History history({2, true, project, {}});
    history.push(field);
    const Boundary moved =
      Tracker({1. / 32}).advance(field.get_level().get_boundary(),
                                 [&](std::vector<Point> &markers) {
                                   map.move_markers(markers);
                                 });
    return history.carry(
      map, stage.space(moved, field.get_level().get_basis().get_degree(), 1));
  }
} // namespace

// X(x, y) = (1.1 x + 0.2 y + 0.1, 0.9 y + 0.2) moves the disk by four cells.
TEST(ParallelHistory, BothTransfersAreExactOnPolynomialsUnderAnAffineFlow)
{
  const std::string y = "((y - 0.2)/0.9)";
  const std::string x = "((x - 0.1 - 0.2*" + y + ")/1.1)";
  for (unsigned int k = 1; k <= 4; ++k)
    for (const bool project : {false, true})
      {
        const auto fields = [k](const std::string &a, const std::string &b) {
          return "(" + a + " - 2*" + b + ")^" + std::to_string(k) + "; " + b +
                 "; 1";
        };
        Stage                 stage;
        const ActiveSpace     space = stage.space(disk({0.33, 0.35}, 0.24), k);
        const DisplacementMap map(
          interpolate(space, "0.1*x + 0.2*y + 0.1; 0.2 - 0.1*y"));
        const History history =
          carry_by(map, stage, interpolate(space, fields("x", "y")), project);
        EXPECT_LT(distance(history.get_entries()[0].value, fields(x, y)),
                  1e-10);
        EXPECT_LT(distance(history.get_entries()[0].displacement,
                           x + " - x; " + y + " - y"),
                  1e-10);
      }
}

TEST(ParallelHistory, BothTransfersFollowAGivenRotation)
{
  for (const bool project : {false, true})
    {
      Stage           stage;
      const CellField field =
        interpolate(stage.space(disk({0.7, 0.5}, 0.2), 3), "x^2*y");
      const GivenFlowMap map(formula("pi*(0.5 - y); pi*(x - 0.5)"),
                             0,
                             1,
                             field.get_level().get_boundary(),
                             {},
                             1e-10);
      EXPECT_LT(
        distance(carry_by(map, stage, field, project).get_entries()[0].value,
                 "(1 - x)^2*(1 - y)"),
        1e-10);
    }
}

TEST(GivenFlowMap, HasOrderFive)
{
  const auto error = [](const unsigned int n_steps) {
    std::vector<Point> points = {{1, 1}};
    for (double n = 0; n < n_steps; ++n)
      GivenFlowMap(formula("-x*x*t; y*cos(3*t)"),
                   n / n_steps,
                   (n + 1) / n_steps,
                   disk({1, 1}, 0.1),
                   {},
                   1e9)
        .move_markers(points);
    return points[0].distance({2. / 3, std::exp(std::sin(3.) / 3)});
  };
  EXPECT_GT(std::log2(error(8) / error(16)), 4.8);
}

TEST(ParallelDisplacementMap, RefusesAFold)
{
  Stage                 stage;
  const ActiveSpace     space = stage.space(disk({0.5, 0.5}, 0.3), 4);
  const DisplacementMap map(interpolate(
    space, "-0.15*exp(-100*((x - 0.5)^2 + (y - 0.5)^2))*sin(20*(x - 0.5)); 0"));
  EXPECT_THROW(carry_by(map, stage, interpolate(space, "1"), false), RunError);
  EXPECT_THROW(carry_by(map, stage, interpolate(space, "1"), true), RunError);
}
