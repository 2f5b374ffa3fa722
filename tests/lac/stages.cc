#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <marscut/base/exceptions.h>

#include <Amesos.h>
#include <gtest/gtest.h>

#include "../../source/lac/direct_solver.h"
#include "../../source/lac/repeated_patches.h"
#include "grid_problem.h"

using namespace marscut;

namespace
{
  using Testing::GridProblem;
  using Kind = GridProblem::Kind;

  const std::vector<Elimination> eliminations = {Elimination::none,
                                                 Elimination::cells,
                                                 Elimination::patches};

  SolverSettings
  settings_for(const Elimination  elimination,
               const SolverMethod method = SolverMethod::automatic)
  {
    SolverSettings settings(method);
    settings.elimination = elimination;
    settings.context     = std::make_shared<SolverContext>();
    return settings;
  }

  /** A hook that solves exactly, multiplies by @p factor, and notes the size.
   */
  SolverHook
  hook_with_factor(const double factor, std::vector<unsigned int> &sizes)
  {
    return [factor, &sizes](const auto &matrix,
                            auto       &solutions,
                            const auto &right_hand_sides) {
      sizes.push_back(matrix.m());
      dealii::SolverControl                  control;
      dealii::TrilinosWrappers::SolverDirect solver(control);
      solver.initialize(matrix);
      for (unsigned int c = 0; c < solutions.size(); ++c)
        {
          solver.solve(solutions[c], right_hand_sides[c]);
          for (double &value : solutions[c])
            value *= c + 1 == solutions.size() ? factor : 1;
        }
    };
  }

  /** How many unknowns reach the sparse solver. */
  unsigned int
  n_left(const GridProblem &problem, const Elimination elimination)
  {
    std::vector<unsigned int> sizes;
    SolverSettings            settings = settings_for(elimination);
    settings.hook                      = hook_with_factor(1, sizes);
    EXPECT_LT(problem.error_with(settings), 1e-11);
    return sizes.at(0);
  }
} // namespace

TEST(ParallelStages, EachAgreesWithADenseSolve)
{
  for (const Kind kind : {Kind::definite,
                          Kind::saddle_point,
                          Kind::unsymmetric,
                          Kind::needs_pivoting})
    for (const bool has_wall : {false, true})
      {
        GridProblem problem(kind);
        if (has_wall)
          problem.fix_a_wall();
        for (const Elimination elimination : eliminations)
          {
            const SolverSettings settings = settings_for(elimination);
            EXPECT_LT(problem.error_with(
                        settings, std::vector<double>(has_wall ? 5 : 1, 1.)),
                      1e-11)
              << int(kind) << ' ' << has_wall << ' ' << int(elimination);

            // KLU's threshold pivoting leaves up to 6e-13.
            EXPECT_GT(settings.context->greatest_backward_error(), 0);
            EXPECT_LT(settings.context->greatest_backward_error(), 1e-12);
          }
      }
}

TEST(ParallelStages, EachLeavesLessToTheSparseSolver)
{
  const bool        is_alone = Communicator().n_ranks() == 1;
  const GridProblem definite(Kind::definite);
  EXPECT_EQ(n_left(definite, Elimination::none), 21U * 21);
  // The inner cells that no face touches lose their middle node, and those
  // on the outer sides.
  EXPECT_EQ(n_left(definite, Elimination::cells), 21U * 21 - 8 * 9 - 18);
  EXPECT_EQ(n_left(definite, Elimination::patches), is_alone ? 16U : 21U);
  EXPECT_EQ(n_left(GridProblem(Kind::saddle_point), Elimination::patches),
            is_alone ? 16U : 32U);

  // The nodes of the band stay, and those between ranks.
  EXPECT_EQ(n_left(GridProblem(Kind::unsymmetric), Elimination::patches),
            is_alone ? 117U : 135U);
  EXPECT_EQ(n_left(GridProblem(Kind::needs_pivoting), Elimination::patches),
            21U * 21);
}

TEST(ParallelStages, DoNotDependOnUnits)
{
  for (const auto &[velocity, pressure] :
       {std::pair(1e4, 1e-16), std::pair(1e-40, 1e30)})
    {
      GridProblem problem(Kind::saddle_point);
      problem.fix_a_wall();
      problem.set_units(velocity, pressure);
      for (const SolverMethod method :
           {SolverMethod::automatic, SolverMethod::klu, SolverMethod::mumps})
        for (const Elimination elimination : eliminations)
          {
            const SolverSettings settings = settings_for(elimination, method);
            EXPECT_LT(problem.error_with(settings), 1e-12);
            EXPECT_LT(settings.context->greatest_backward_error(), 1e-14);
          }
    }
}

TEST(ParallelBackwardError, PassesColumnsThatVanishOrUnderflow)
{
  GridProblem problem(Kind::saddle_point);
  problem.fix_a_wall();
  EXPECT_LT(problem.error_with({}, {0, 1e-300, 1e-320, 1, 1e290}), 1e-12);
}

TEST(ParallelBackwardError, RefinesAnInexactSolver)
{
  GridProblem problem(Kind::saddle_point);
  problem.fix_a_wall();
  for (const Elimination elimination : eliminations)
    {
      std::vector<unsigned int> calls;
      SolverSettings            settings = settings_for(elimination);
      settings.hook                      = hook_with_factor(1 + 1e-5, calls);
      EXPECT_LT(problem.error_with(settings, {1, 1e-100}), 1e-9);
      EXPECT_GE(calls.size(), 2U);
      EXPECT_LT(settings.context->greatest_backward_error(), 1e-12);
    }
}

TEST(ParallelBackwardError, RefusesASolverThatFailsSilently)
{
  GridProblem problem(Kind::definite);
  for (const double unit : {1., 1e-30})
    for (const double factor : {0., -1., std::nan("")})
      {
        problem.set_units(unit, unit);
        std::vector<unsigned int> calls;
        SolverSettings            settings;
        settings.hook = hook_with_factor(factor, calls);
        EXPECT_THROW(problem.error_with(settings, {1e50, 1, 1e-50}), RunError);
      }
}

TEST(ParallelLinearSystem, CopiesTheWholeMatrix)
{
  GridProblem problem(Kind::unsymmetric);
  problem.fix_a_wall();
  const DoFLayout &layout = problem.layout;
  LinearSystem     system(layout);
  problem.assemble(system);


  dealii::TrilinosWrappers::SparseMatrix copy;
  system.copy_to(copy);

  const dealii::FullMatrix<double> dense = problem.dense_matrix();
  for (unsigned int i = 0; i < layout.n_owned(); ++i)
    {
      const unsigned int row = layout.to_global(i);
      for (unsigned int j = 0; j < dense.n(); ++j)
        ASSERT_NEAR(copy.el(row, j), dense(row, j), 1e-13);
    }
}

TEST(ParallelPatchCache, ServesOnlyEqualPatches)
{
  const SolverSettings settings = settings_for(Elimination::patches);
  for (const unsigned int seed : {1, 2, 1})
    for (const bool has_wall : {false, true})
      {
        GridProblem problem(Kind::saddle_point, seed);
        if (has_wall)
          problem.fix_a_wall();
        EXPECT_LT(problem.error_with(settings), 1e-12);
      }
  EXPECT_LT(settings.context->greatest_backward_error(), 1e-14);
}

TEST(PatchCache, HoldsOneKindForEachSizeAndForgets)
{
  // A row of 64 cells, each with a node of its own and two that it shares.
  internal::PatchCache cache;
  const auto           condense = [&](const double diagonal) {
    const double entries[] = {
      diagonal, -1, 0, -1, diagonal, -1, 0, -1, diagonal};
    const dealii::FullMatrix<double> matrix(3, 3, entries);
    std::vector<internal::Element>   elements;
    for (unsigned int cell = 0; cell < 64; ++cell)
      elements.push_back({&matrix,
                          {{2 * cell, 0}, {2 * cell + 1, 1}, {2 * cell + 2, 2}},
                          {{int(cell), 0}},
                          true});
    internal::Unknowns unknowns{std::vector<double>(129, 1),
                                std::vector<char>(129),
                                std::vector<char>(129, 1),
                                std::vector<char>(129)};
    unknowns.may_eliminate.front() = unknowns.may_eliminate.back() = 0;
    internal::RepeatedPatches().condense(elements, unknowns, cache, true);
    return elements.size();
  };

  // The matrix, the cell and the pair: a single row has no taller rectangles.
  EXPECT_EQ(condense(3), 32U);
  EXPECT_EQ(cache.size(), 3U);
  condense(3);
  EXPECT_EQ(cache.size(), 3U);
  for (unsigned int step = 0; step < 100; ++step)
    condense(4. + step);
  EXPECT_EQ(cache.size(), 5 * 3U);
}

TEST(Amesos, SolversAreChosenBySizeAndAMissingOneIsNamed)
{
  const internal::SparseRows rows{DoFLayout(MPI_COMM_SELF, 2, {}),
                                  {0, 2, 3},
                                  {0, 1, 1},
                                  {2, 1, 4}};
  Columns                    x(2, 1);
  x[0][0] = x[0][1] = 8;
  internal::factorize_with_trilinos(
    rows, internal::choose_amesos_solver(rows, SolverMethod::automatic))
    ->solve(x);
  EXPECT_EQ(x[0][0], 3);
  EXPECT_EQ(x[0][1], 2);
  EXPECT_THROW(internal::factorize_with_trilinos(rows, "Amesos_Pardiso"),
               InputError);

  internal::SparseRows large{DoFLayout(MPI_COMM_SELF, 100000, {}),
                             {},
                             {},
                             std::vector<double>(1000000)};
  EXPECT_EQ(internal::choose_amesos_solver(large, SolverMethod::automatic),
            Amesos().Query("Amesos_Mumps") ? "Amesos_Mumps" : "Amesos_Klu");
}

TEST(LinearSystem, RefusesAMatrixThatOnlyRoundingMakesRegular)
{
  // The Laplacian of a chain with random weights annihilates the constants.
  const unsigned int n = 200;
  const DoFLayout    layout(MPI_COMM_SELF, n + 1, {});
  for (const Elimination elimination : eliminations)
    {
      LinearSystem system(layout, settings_for(elimination));
      Columns      b(n + 1, 1);
      for (unsigned int i = 0; i < n; ++i)
        {
          const double w         = 2 + std::sin(i);
          const double entries[] = {w, -w, -w, w};
          system.add(std::make_shared<dealii::FullMatrix<double>>(2,
                                                                  2,
                                                                  entries),
                     std::vector<unsigned int>{i, i + 1},
                     {{int(i), 0}});
          b[0][i] = 1;
        }
      EXPECT_THROW((system.factorize(), system.solve(b)), RunError);
    }
}
