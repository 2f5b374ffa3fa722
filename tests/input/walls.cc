#include <marscut/input/settings.h>

#include "helpers.h"

namespace input_tests
{
  namespace
  {
    using marscut::ConditionKind;

    const std::string closed_box =
      "Left wall/Condition=dirichlet\nRight wall/Condition=open\n"
      "Bottom wall/Condition=slip\nTop wall/Condition=robin\n";

    const std::string about_axis = "Mesh/Coordinates=axisymmetric\n";
  } // namespace



  TEST(Walls, AreReadWithTheirBox)
  {
    const Problem problem(
      closed_box + "Bottom wall/Slip length=0.1\nBottom wall/Contact angle=60\n"
                   "Right wall/Value=2*y\nMesh/Upper corner=86*0.41/16, 0.41\n"
                   "Mesh/Cell size=0.41/16\nBoundary 1/Shape=box\n"
                   "Boundary 2/Center=0.2, 0.2\nBoundary 2/Radius=0.05");
    ASSERT_EQ(problem.mistakes, "");
    const auto &walls = problem.settings.walls;
    EXPECT_EQ(walls[0].condition, ConditionKind::dirichlet);
    EXPECT_EQ(walls[1].condition, ConditionKind::open);
    EXPECT_EQ(walls[1].value->value({0, 3}), 6);
    EXPECT_FALSE(walls[1].slip_length);
    EXPECT_EQ(walls[2].slip_length, 0.1);
    EXPECT_NEAR(walls[2].contact_law.get_constant().value(), pi / 3, 1e-15);
    EXPECT_EQ(problem.settings.tracking.box.upper,
              problem.settings.mesh.upper_corner);

    EXPECT_EQ(problem.boundary->n_boundary_ids(), 2);
    EXPECT_EQ(problem.boundary->boundary_id(1), 1);
    EXPECT_NEAR(make_reference_boundary(problem.settings).area(),
                86 * 0.41 * 0.41 / 16 - pi * 0.0025,
                1e-13);
  }



  TEST(Walls, ClipShapesAndLevelSetsAboutTheAxis)
  {
    const auto axisymmetric = marscut::Coordinates::axisymmetric;
    for (const std::string shape :
         {"Boundary 1/Center=0, 0\nBoundary 1/Radius=0.3",
          "Boundary 1/Shape=level set\nBoundary 1/Level set=x^2 + y^2 - 0.09"})
      {
        const Problem drop(about_axis + "Bottom wall/Condition=slip\n" + shape);
        ASSERT_EQ(drop.mistakes, "");
        EXPECT_EQ(drop.settings.mesh.coordinates, axisymmetric);
        EXPECT_TRUE(drop.settings.walls[0].is_axis);
        EXPECT_EQ(drop.settings.walls[0].condition, ConditionKind::slip);
        EXPECT_NEAR(drop.boundary->volume(axisymmetric), 0.018 * pi, 5e-9);
        EXPECT_NEAR(make_reference_boundary(drop.settings).volume(axisymmetric),
                    0.018 * pi,
                    1e-14);
      }

    const Problem torus(about_axis + "Mesh/Lower corner=0.125, 0");
    ASSERT_EQ(torus.mistakes, "");
    EXPECT_FALSE(torus.settings.tracking.box.has_walls());
  }



  TEST(Walls, MistakesNameTheirCause)
  {
    const std::string level_set =
      "Boundary 1/Shape=level set\nBoundary 1/Level set=";
    for (const auto &[lines, words] : Cases{
           {"Top wall/Contact angle=0", "Top wall/Contact angle"},
           {"Top wall/Contact angle=180", "below 180"},
           {"Top wall/Slip length=0", "Top wall/Slip length"},
           {about_axis + "Mesh/Lower corner=-1, 0", "must not be negative"},
           {about_axis + "Left wall/Condition=dirichlet", "is the axis"},
           {closed_box + "Mesh/Cell size=0.03", "Cell size = 1/33"},
           {closed_box + "Mesh/Upper corner=2.2, 0.41\nMesh/Cell size=0.02",
            "Cell size = 0.41/41"},
           {closed_box + "Mesh/Upper corner=1, sqrt(2)",
            "Upper corner = 1, 1.375"},
           {closed_box + "Mesh/Upper corner=1, sqrt(2)\nMesh/Cell size=1/32",
            "Upper corner = 1, 1.4375"},
           {"Boundary 1/Shape=box", "no Bottom wall"},
           {level_set + "y - 0.5\nBottom wall/Condition=slip", "no Left wall"},
           {level_set + "1", "No part of Boundary 1"},
           {level_set, "needs one formula"},
           {"Boundary 1/Level set=y", "Set Shape = level set"},
           {closed_box + "Boundary 1/Center=3, 3", "No part of Boundary 1"},
           {closed_box + "Boundary 1/Shape=box\nBoundary 2/Shape=box", "empty"},
           {"Left wall/Condition=slip\nBoundary 1/Center=0, 0",
            "Mesh/Lower corner"}})
      EXPECT_TRUE(says(Problem(lines).mistakes, words)) << lines;
  }
} // namespace input_tests
