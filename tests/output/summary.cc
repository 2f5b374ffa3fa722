#include <marscut/geometry/shapes.h>
#include <marscut/output/summary.h>

#include <nlohmann/json.hpp>

#include "scratch.h"

using namespace marscut;

TEST(Summary, DerivesTheMeasuresOfARectangleAndKeepsEveryDigit)
{
  Summary summary;
  summary.boundary =
    Boundary({Shapes::polygon({{1, 1}, {4, 1}, {4, 3}, {1, 3}}, {0.5, 0})});
  summary.message                       = "a \"quoted\"\nline";
  summary.time                          = 0.1 + 0.2;
  summary.most_unknowns                 = 5000000000;
  summary.integral                      = {1e-300, -2};
  summary.fluxes                        = {{0, {3, 4}}, {wall_id(2), {5, 6}}};
  summary.further_fluxes["scalar_flux"] = {{0, {7}}, {wall_id(2), {8}}};
  summary.probes                        = {{1, 2}, {std::nan(""), HUGE_VAL}};
  summary.errors                        = {{"l2", 1. / 3}};
  summary.extras                        = {{"surface.energy", 7}};
  summary.checks                        = {{"balance", 1e-9}};
  const std::string json                = summary.to_json();
  EXPECT_EQ(occurrences(json, "null"), 2U);

  const auto copy = nlohmann::json::parse(json);
  EXPECT_EQ(copy["time"], summary.time);
  EXPECT_EQ(copy["message"], summary.message);
  EXPECT_EQ(copy["most_unknowns"], summary.most_unknowns);
  EXPECT_EQ(copy["integral"], summary.integral);
  EXPECT_EQ(copy["errors"], summary.errors);
  EXPECT_EQ(copy["checks"], summary.checks);
  EXPECT_EQ(copy["surface.energy"], 7);
  EXPECT_EQ(copy["volume"], copy["area"]);
  EXPECT_EQ(copy["surface_area"], copy["perimeter"]);
  EXPECT_EQ(copy["bodies"], 1);
  EXPECT_NEAR(copy["area"], 6, 1e-13);
  EXPECT_NEAR(copy["boundaries"].at(0)["length"], 10, 1e-13);
  EXPECT_NEAR(copy["centroid"][0], 2.5, 1e-13);
  EXPECT_NEAR(copy["extent"][2], 4, 1e-13);
  EXPECT_NEAR(copy["second_moments"][0], 2 * 27. / 12, 1e-13);
}

TEST(Summary, AnExtraWinsOverANewerKeyOfItsName)
{
  Summary summary;
  summary.volume       = 1;
  summary.surface_area = 2;
  summary.bodies       = 3;
  summary.extras       = {{"volume", 4}, {"bodies", 0.5}, {"checks", 6}};
  const auto copy      = nlohmann::json::parse(summary.to_json());
  EXPECT_EQ(copy["volume"], 4);
  EXPECT_EQ(copy["surface_area"], 2);
  EXPECT_EQ(copy["bodies"], 0.5);
  EXPECT_EQ(copy["checks"], 6);
}
