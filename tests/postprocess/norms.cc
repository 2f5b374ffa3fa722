#include <marscut/postprocess/extrema.h>
#include <marscut/postprocess/norms.h>

#include <gtest/gtest.h>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

TEST(ParallelNorms, AreExactOnARectangle)
{
  Stage          stage;
  const Boundary box(
    {Shapes::polygon({{0.1, 0.2}, {0.7, 0.2}, {0.7, 0.6}, {0.1, 0.6}},
                     {1. / 32})});
  const CellField u         = interpolate(stage.space(box, 2), "x; 2");
  const auto      integrals = Norms::integrals_and_energy(u);
  const double    x_squared = 0.4 * (0.343 - 0.001) / 3;
  EXPECT_NEAR(integrals[0], 0.24 * 0.4, 1e-13);
  EXPECT_NEAR(integrals[1], 0.48, 1e-13);
  EXPECT_NEAR(integrals[2], (x_squared + 4 * 0.24) / 2, 1e-13);

  const Norms::Errors errors = Norms::errors(u, formula("4*x; 2"));
  EXPECT_NEAR(errors.l2, 3 * std::sqrt(x_squared), 1e-12);
  EXPECT_NEAR(errors.h1, 3 * std::sqrt(0.24), 1e-12);

  const NonMatching::CutGrid elsewhere(stage.mesh.get_grid(),
                                       disk({0.7, 0.7}, 0.2, 1e-3));
  EXPECT_NEAR(Norms::l2_error(u, formula("x; 3"), elsewhere),
              std::sqrt(dealii::numbers::PI) * 0.2,
              1e-7);
}

TEST(ParallelExtrema, AreFoundInsideAndOnTheBoundary)
{
  Stage         stage;
  const Extrema extrema(
    interpolate(stage.space(disk({0.5, 0.5}, 0.3, 1. / 128), 2),
                "(x - 0.53)^2 + (y - 0.54)^2; 3*x + 4*y"));
  EXPECT_NEAR(extrema.minimum[0], 0, 1e-8);
  EXPECT_NEAR(extrema.maximum[0], 0.35 * 0.35, 1e-8);
  EXPECT_NEAR(extrema.minimum[1], 3.5 - 1.5, 1e-8);
  EXPECT_NEAR(extrema.maximum[1], 3.5 + 1.5, 1e-8);
}
