#include <gtest/gtest.h>

#include "../../source/stepping/observation.h"
#include "../space/stage.h"

using namespace marscut;

// On the square [1/4, 3/4]^2, with h = 1/16. The Legendre polynomials of degree
// 2 and 1 have the parts h^2/sqrt(180) and 2|x - 1/2| h/sqrt(12) of (x -
// 1/2)^2.
TEST(ParallelObservation, MeasuresMeansSurplusesAndDifferences)
{
  Testing::Stage    stage;
  const Boundary    square({Testing::rectangle({0.25, 0.25}, {0.75, 0.75})});
  const std::string text = "1000 + (x - 0.5)^2 + t^3; x; t^2";

  History history({4, false, false, {}});
  for (const double time : {0., 1., 2., 3.})
    {
      const ActiveSpace space = stage.space(square, 2, time);
      if (time > 0)
        history = history.carry_in_place(space.get_shared_level());
      history.push(Testing::interpolate(space, text));
    }
  const ActiveSpace space = stage.space(square, 2, 4);
  const auto        found = observe({{0, false}, {1, true}},
                             Testing::interpolate(space, text),
                             history.carry_in_place(space.get_shared_level()),
                             history.make_step(4));

  EXPECT_NEAR(found[0].rate[0], 48, 1e-9);
  EXPECT_NEAR(found[1].rate_size, 8, 1e-9);
  EXPECT_NEAR(found[0].mean[0], 1064 + 1. / 48, 1e-9);
  EXPECT_NEAR(found[0].previous_mean[0], 1027 + 1. / 48, 1e-9);
  EXPECT_NEAR(found[0].deviation, 0.25 / std::sqrt(180), 1e-9);
  // In cut cells it is taken on a box that falls a little short of the part.
  EXPECT_NEAR(found[0].surplus * 256 * std::sqrt(180), 0.96, 0.04);
  EXPECT_LT(found[0].mesh_error, found[0].surplus / 5);
  EXPECT_NEAR(found[1].mean.distance({0.5, 16}), 0, 1e-10);
  EXPECT_NEAR(found[1].deviation, 0.5 / std::sqrt(12), 1e-10);
  EXPECT_NEAR(found[1].surplus, 0, 1e-10);

  const std::vector<std::array<double, 2>> differences = {{{37, 7}},
                                                          {{18, 2}},
                                                          {{6, 0}},
                                                          {{0, 0}}};
  for (unsigned int j = 0; j < 4; ++j)
    for (const unsigned int i : {0, 1})
      EXPECT_NEAR(found[i].distances.at(j), differences[j][i], 1e-9);
}
