#include <marscut/characteristics/displacement_map.h>
#include <marscut/characteristics/history.h>
#include <marscut/geometry/clipping.h>

#include <gtest/gtest.h>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

// The upper block slides by two cells and drops, from near or far, until the
// gap is 1e-4.
TEST(ParallelParts, FeetStayInTheirOwnBody)
{
  for (const bool project : {false, true})
    for (const double drop : {0., 0.02, 0.2})
      {
        const auto blocks = [](const double shift, const double lift) {
          return Boundary({rectangle({0.2, 0.2}, {0.8, 0.41}),
                           rectangle({0.25 + shift, 0.4101 + lift},
                                     {0.6 + shift, 0.6 + lift})});
        };
        Stage                 stage;
        const ActiveSpace     before = stage.space(blocks(0, drop), 3);
        const std::string     fall   = std::to_string(drop);
        const DisplacementMap map(
          interpolate(before,
                      "0.13*(y > 0.41005); -" + fall + "*(y > 0.41005)"));
        History history({1, false, project, {}});
        history.push(interpolate(before, "if(y > 0.41005, 5 + x*y, x^3)"));

        history = history.carry(map, stage.space(blocks(0.13, 0), 3, 1));
        EXPECT_LT(distance(history.get_entries()[0].value,
                           "if(y > 0.41005, 5 + (x - 0.13)*(y + " + fall +
                             "), x^3)"),
                  1e-11);
      }
}

// A cylinder shrinks towards the axis, and the outside stretches after it.
TEST(ParallelParts, EachSideCarriesItsOwnHistoryAboutAnAxis)
{
  const Box  box{{0, 0}, {1, 1}, {{true, true, true, true}}};
  const auto core = [&](const double radius) {
    return clip(Boundary({rectangle({-1, -1}, {radius, 2})}), box, {1. / 32});
  };
  const auto by_side = [](const ActiveSpace &space,
                          const std::string &inside,
                          const std::string &outside) {
    return Projection::interpolate_by_side(
      space,
      [&](const PointCloud &points, const Side side) {
        const BatchFunction function =
          formula(side == Side::inside ? inside : outside);
        Columns values(points.size(), function.n_components());
        Projection::sample(function, points, 0, {}, values);
        return values;
      },
      {});
  };
  for (const bool project : {false, true})
    {
      Stage                 stage(8,
                  {Coordinates::axisymmetric,
                                   box.walls,
                                   {Side::inside, Side::outside}});
      const ActiveSpace     before = stage.space(core(0.5), 3);
      const DisplacementMap map(by_side(before, "-0.2*x; 0", "0.2*(x - 1); 0"));
      History               history({1, false, project, {}});
      history.push(by_side(before, "x^2*y", "7 - x"));

      const ActiveSpace after = stage.space(core(0.4), 3, 1);
      CellField error = history.carry(map, after).get_entries()[0].value;
      error.add(-1, by_side(after, "(x/0.8)^2*y", "7 - (x + 0.2)/1.2"));
      EXPECT_LT(error.l2_norm(Side::inside), 1e-12);
      EXPECT_LT(error.l2_norm(Side::outside), 1e-11);
    }
}
