#include <marscut/space/field_view.h>

#include <gtest/gtest.h>

#include "stage.h"

using namespace marscut;
using namespace marscut::Testing;

TEST(Quadtree, IsBalancedAndCoversTheGrid)
{
  std::mt19937 random(1);
  for (unsigned int trial = 0; trial < 20; ++trial)
    {
      const NonMatching::Grid grid =
        random_tree(NonMatching::Grid({-1, 2}, 0.5, 7, 3),
                    random,
                    {-1, 2},
                    {2.5, 3.5},
                    10,
                    9);
      double area = 0;
      for (const NonMatching::CellIndex leaf :
           grid.leaves_between(grid.lower_corner(), grid.upper_corner()))
        {
          area += std::pow(grid.cell_size(leaf.level), 2);
          EXPECT_TRUE(grid.locate(grid.center(leaf)) == leaf);
          for (const NonMatching::CellIndex other : grid.leaves_around(leaf))
            EXPECT_LE(std::abs(other.level - leaf.level), 1);
        }
      EXPECT_EQ(area, 3.5 * 1.5);
      EXPECT_TRUE(grid.with_splits(grid.get_splits()).get_splits() ==
                  grid.get_splits());
    }
}

// The gap between the disks is narrower than the coarsest cells, which then
// have two parts.
TEST(ParallelTree, IntegratesAndReproducesPolynomials)
{
  std::mt19937 random(2);
  Stage        stage(8);
  for (unsigned int trial = 0; trial < 16; ++trial)
    {
      const double   shift = 0.05 * (random() / 4294967296.);
      const Boundary boundary(
        {Shapes::circle({0.25 + shift, 0.45}, 0.17, {1. / 32}),
         Shapes::circle({0.66 + shift, 0.5}, 0.22, {1. / 32})});
      const unsigned int k = 1 + trial % 4;
      stage.split_at_random(random);
      const ActiveSpace space      = stage.space(boundary, k);
      const std::string polynomial = "(x - 0.3)^" + std::to_string(k) +
                                     "*(1 + y)^" + std::to_string(k) + " - y";
      EXPECT_NEAR(std::pow(interpolate(space, "1").l2_norm(), 2),
                  boundary.area(),
                  1e-13);
      EXPECT_LT(distance(interpolate(space, polynomial), polynomial), 2e-12);
    }
}

TEST(ParallelTree, IsViewedWithItsConstraints)
{
  std::mt19937 random(3);
  Stage        stage(8);
  for (unsigned int k = 1; k <= 4; ++k)
    {
      stage.split_at_random(random);
      const CellField field =
        interpolate(stage.space(disk({0.48, 0.53}, 0.37), k),
                    "sin(9*x)*exp(3*y); cos(20*x*y)");
      const FieldView         view(field);
      const dealii::IndexSet &owned =
        view.get_dof_handler().locally_owned_dofs();
      double n_hanging = 0;
      for (const auto &line : view.get_constraints().get_lines())
        if (owned.is_element(line.index))
          {
            ++n_hanging;
            double value = 0;
            for (const auto &[dof, weight] : line.entries)
              value += weight * view.get_vector()[dof];
            EXPECT_NEAR(view.get_vector()[line.index], value, 1e-12);
          }
      EXPECT_GT(Communicator().sum(n_hanging), 10);

      CellField difference = view.to_field(view.get_vector());
      difference.add(-1, field);
      EXPECT_LT(difference.l2_norm(), 1e-13);
    }
}
