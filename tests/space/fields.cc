#include <deal.II/grid/tria.h>

#include <marscut/base/exceptions.h>

#include <gtest/gtest.h>

#include "../../source/space/field_evaluator.h"
#include "../../source/space/workload.h"
#include "stage.h"

using namespace marscut;
using namespace marscut::Testing;

TEST(Moments, GiveTheSameProductsAsTheirRule)
{
  const NonMatching::VolumeRule rule{{0.1, 0.7, 0.4},
                                     {0.9, 0.2, 0.55},
                                     {0.3, 0.1, 0.25}};
  const auto                   &test  = TensorBasis::get(4).get_polynomials();
  const auto                   &trial = TensorBasis::get(3).get_polynomials();
  dealii::FullMatrix<double>    matrix(25, 18);
  Moments(4, rule).add_product(2,
                               {4, 1},
                               {3, Moments::Factor::value, 2},
                               matrix);
  for (unsigned int i = 0; i < 25; ++i)
    for (unsigned int j = 0; j < 16; ++j)
      {
        double sum = 0;
        for (unsigned int q = 0; q < 3; ++q)
          sum += 2 * rule.weights[q] * test[i % 5].value(rule.x[q]) *
                 test[i / 5].derivative().value(rule.y[q]) *
                 trial[j % 4].value(rule.x[q]) * trial[j / 4].value(rule.y[q]);
        EXPECT_NEAR(matrix(i, 2 + j), sum, 1e-12);
      }
}

TEST(ParallelProjection, KeepsPolynomialsAndConvergesOtherwise)
{
  for (unsigned int k = 1; k <= 4; ++k)
    {
      const std::string polynomial = "(x - 2*y)*(x*y)^" + std::to_string(k - 1);
      std::vector<double> errors;
      for (const unsigned int n : {16, 32})
        {
          Stage             stage(n);
          const ActiveSpace space = stage.space(disk({0.52, 0.47}, 0.3), k);
          EXPECT_LT(distance(interpolate(space, polynomial), polynomial),
                    1e-11);
          errors.push_back(
            distance(interpolate(space, "sin(7*x + 3*y)"), "sin(7*x + 3*y)"));
        }
      EXPECT_GT(std::log2(errors[0] / errors[1]), k + 0.7);
    }
}

// With several ranks, all but one or two have no active cell.
TEST(ParallelProjection, ServesABodyInsideOneCell)
{
  for (const double radius : {0.3, 0.1, 0.01})
    {
      Stage             stage;
      const ActiveSpace space =
        stage.space(disk({8.5 / 16, 8.5 / 16}, radius / 16), 4);
      // The matrix is nearly singular, so this is rounding, and varies fivefold
      // with the ranks and the BLAS.
      EXPECT_LT(distance(interpolate(space, "exp(x - y)"), "exp(x - y)"), 3e-8);
    }
}

TEST(ParallelFieldEvaluator, ReachesEveryRanksCellsAndBeyond)
{
  Stage           stage;
  const CellField field =
    interpolate(stage.space(disk({0.5, 0.5}, 0.3), 2), "x*x*y; 1 - y");
  PointCloud points;
  for (unsigned int q = 0; q < 1000; ++q)
    points.push_back({0.5 + 0.45 * std::sin(q + Communicator().rank()),
                      0.5 + 0.45 * std::cos(q * 1.7)});
  const Columns values = FieldEvaluator(field).evaluate(points);
  for (unsigned int q = 0; q < points.size(); ++q)
    {
      EXPECT_NEAR(values[0][q], points.x[q] * points.x[q] * points.y[q], 1e-8);
      EXPECT_NEAR(values[1][q], 1 - points.y[q], 1e-8);
    }
}

TEST(ParallelBackgroundMesh, FollowsTheDomainThroughAHugeBoxInBalance)
{
  const Communicator ranks;
  BackgroundMesh     mesh(NonMatching::Grid({-50, -50}, 1. / 32, 3200, 3200),
                      ranks);
  double             worst = 0;
  for (unsigned int step = 0; step < 30; ++step)
    {
      const TimeLevel level(mesh, disk({0.05 * step, 0.03 * step}, 0.3), 0, 1);
      EXPECT_EQ(ranks.sum(level.n_cells()),
                level.get_cut_grid().n_active_cells());
      EXPECT_LT(mesh.get_triangulation().n_global_active_cells(),
                20 * level.get_cut_grid().n_active_cells());
      worst += ranks.max(level.n_cells()) * ranks.n_ranks() /
               level.get_cut_grid().n_active_cells() / 30;
    }
  EXPECT_LT(worst, 1.5);
}

TEST(ParallelBackgroundMesh, KeepsBordersBetweenRanksShort)
{
  // The shortest border runs straight across this column.
  constexpr int      width = 16;
  constexpr int      steps = 20;
  const Communicator ranks;
  BackgroundMesh     mesh(NonMatching::Grid({0, 0}, 1. / 32, width, 4 * width),
                      ranks,
                      {Coordinates::planar,
                           {{true, true, true, true}},
                           {Side::inside, Side::outside}});
  double             length = 0;
  for (int step = 0; step < steps; ++step)
    {
      const TimeLevel level(mesh, disk({0.25, 0.5 + 0.05 * step}, 0.17), 0, 1);
      EXPECT_GT(level.n_cells(), 0U);
      const Partition &partition = level.get_partition();
      for (int j = 0; j + 1 < 4 * width; ++j)
        for (int i = 0; i < width; ++i)
          for (const NonMatching::CellIndex next :
               {NonMatching::CellIndex{std::min(i + 1, width - 1), j},
                NonMatching::CellIndex{i, j + 1}})
            if (partition.owner(next) != partition.owner({i, j}))
              length += 1. / steps;
    }
  EXPECT_LE(length, 1.2 * width * (ranks.n_ranks() - 1));
}

TEST(ParallelBackgroundMesh, RefinementEndsInTheBestPartition)
{
  // As the disk leaps on, some borders fall in new cells and others in old
  // ones.
  const Communicator ranks;
  for (int leap = 1; leap <= 12; ++leap)
    {
      BackgroundMesh  mesh(NonMatching::Grid({0, 0}, 1. / 32, 64, 64), ranks);
      const TimeLevel first(mesh, disk({0.5, 0.5}, 0.3), 0, 1);
      const TimeLevel level(mesh,
                            disk({0.75 + 0.03 * leap, 0.5 + 0.03 * leap}, 0.3),
                            0,
                            1);
      const internal::Workload workload({level.get_cut_grid()},
                                        ranks.n_ranks());
      EXPECT_EQ(workload.time_lost(level.get_partition()), 0);
    }
}

TEST(TimeLevel, NamesTheCornerThatIsInTheWay)
{
  Stage stage;
  try
    {
      stage.space(disk({0.5, 0.21}, 0.2), 1);
      ADD_FAILURE();
    }
  catch (const RunError &error)
    {
      EXPECT_NE(std::string(error.what()).find("Lower corner"),
                std::string::npos);
    }
}
