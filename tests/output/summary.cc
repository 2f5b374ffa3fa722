#include <marscut/geometry/shapes.h>
#include <marscut/output/summary.h>

#include "scratch.h"

using namespace marscut;

TEST(Summary, DerivesTheMeasuresOfARectangleAndReadsBackExactly)
{
  Summary summary;
  summary.boundary =
    Boundary({Shapes::polygon({{1, 1}, {4, 1}, {4, 3}, {1, 3}}, {0.5, 0})});
  summary.message        = "a \"quoted\"\nline";
  summary.time           = 0.1 + 0.2;
  summary.most_unknowns  = 5000000000;
  summary.integral       = {1e-300, -2};
  summary.fluxes         = {{0, {3, 4}}, {wall_id(2), {5, 6}}};
  summary.scalar_fluxes  = {{0, 7}, {wall_id(2), 8}};
  summary.probes         = {{1, 2}, {std::nan(""), HUGE_VAL}};
  summary.errors         = {{"l2", 1. / 3}};
  summary.extras         = {{"surface.energy", 7}};
  summary.checks         = {{"balance", 1e-9}};
  const std::string json = summary.to_json();
  EXPECT_EQ(occurrences(json, "null"), 2U);

  const Summary copy = Summary::from_json(json).value();
  EXPECT_EQ(copy.to_json(), json);
  EXPECT_EQ(copy.fluxes, summary.fluxes);
  EXPECT_EQ(copy.scalar_fluxes, summary.scalar_fluxes);
  EXPECT_EQ(copy.time, summary.time);
  EXPECT_EQ(copy.message, summary.message);
  const Summary::Measures measures = copy.get_measures();
  EXPECT_EQ(copy.volume, measures.area);
  EXPECT_EQ(copy.surface_area, measures.perimeter);
  EXPECT_EQ(copy.bodies, 1U);
  EXPECT_EQ(copy.checks, summary.checks);
  EXPECT_EQ(copy.extras, summary.extras);
  EXPECT_NEAR(measures.area, 6, 1e-13);
  EXPECT_NEAR(measures.loops.at(0).length, 10, 1e-13);
  EXPECT_NEAR(measures.centroid[0], 2.5, 1e-13);
  EXPECT_NEAR(measures.extent[2], 4, 1e-13);
  EXPECT_NEAR(measures.second_moments[0], 2 * 27. / 12, 1e-13);

  for (std::size_t size = 0; size + 2 < json.size(); size += 7)
    EXPECT_FALSE(Summary::from_json(json.substr(0, size)));
  EXPECT_FALSE(Summary::from_json("{}"));
}

TEST(Summary, AnExtraWinsOverANewerKeyOfItsName)
{
  Summary summary;
  summary.volume       = 1;
  summary.surface_area = 2;
  summary.bodies       = 3;
  summary.extras       = {{"volume", 4}, {"bodies", 0.5}, {"checks", 6}};
  const Summary copy   = Summary::from_json(summary.to_json()).value();
  EXPECT_EQ(copy.volume, 4);
  EXPECT_EQ(copy.surface_area, 2);
  EXPECT_EQ(copy.extras,
            (decltype(copy.extras){{"bodies", 0.5}, {"checks", 6}}));
}
