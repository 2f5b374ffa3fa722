#include <marscut/base/exceptions.h>
#include <marscut/lac/linear_system.h>

#include <gtest/gtest.h>

using namespace marscut;

namespace
{
  // -u'' = 2 on (0, n) by quadratic elements of length 1, with u(0) = 1 and
  // u(n) = 1 fixed. With three ranks, the middle one has nothing.
  void
  check_parabola(const SolverMethod method)
  {
    const Communicator ranks;
    const unsigned int per_rank = 20;
    const bool         is_idle  = ranks.n_ranks() == 3 && ranks.rank() == 1;
    const unsigned int n        = per_rank * std::min(ranks.n_ranks(), 2U);
    const unsigned int first    = ranks.rank() == 0 ? 0 : per_rank;

    std::vector<dealii::types::global_dof_index> ghosts;
    if (first > 0 && !is_idle)
      ghosts.push_back(2 * first);
    const DoFLayout layout(ranks,
                           is_idle ? 0 : 2 * per_rank + (first == 0 ? 1 : 0),
                           ghosts);

    const double entries[] = {7. / 3,
                              -8. / 3,
                              1. / 3,
                              -8. / 3,
                              16. / 3,
                              -8. / 3,
                              1. / 3,
                              -8. / 3,
                              7. / 3};
    const auto   matrix =
      std::make_shared<dealii::FullMatrix<double>>(3, 3, entries);
    LinearSystem system(layout, method);
    Columns      loads(layout.n_local(), 2);
    Columns      u(layout.n_local(), 2);
    for (unsigned int cell = first; cell < first + per_rank && !is_idle; ++cell)
      {
        const std::vector<unsigned int> dofs = {layout.to_local(2 * cell),
                                                layout.to_local(2 * cell + 1),
                                                layout.to_local(2 * cell + 2)};
        system.add(matrix, dofs, {{int(cell), 0}}, cell % 3 != 0);
        for (unsigned int i = 0; i < 3; ++i)
          loads[0][dofs[i]] += i == 1 ? 4. / 3 : 1. / 3;
      }
    for (unsigned int i = 0; i < layout.n_owned(); ++i)
      if (layout.to_global(i) % (2 * n) == 0)
        {
          system.fix(i);
          u[0][i] = 1;
          u[1][i] = layout.to_global(i);
        }

    system.factorize();
    system.solve(loads, u);
    for (unsigned int i = 0; i < layout.n_local(); ++i)
      {
        const double x = layout.to_global(i) / 2.;
        EXPECT_NEAR(u[0][i], 1 + x * (n - x), 1e-9);
        EXPECT_NEAR(u[1][i], 2 * x, 1e-10);
      }
  }

  void
  factorize_two_by_two(const double diagonal, const SolverMethod method)
  {
    const DoFLayout layout(Communicator(), 2, {});
    const double    entries[] = {diagonal, 1, 1, diagonal};
    LinearSystem    system(layout, method);
    system.add(std::make_shared<dealii::FullMatrix<double>>(2, 2, entries),
               std::vector<unsigned int>{0, 1},
               {});
    system.factorize();
  }
} // namespace

TEST(ParallelLinearSystem, SolvesWithFixedAndCondensedUnknowns)
{
  check_parabola(SolverMethod::klu);
  check_parabola(SolverMethod::mumps);
  check_parabola(SolverMethod::automatic);
  if (has_cholmod())
    check_parabola(SolverMethod::cholmod);
}

TEST(LinearSystem, RefusesASingularMatrix)
{
  EXPECT_THROW(factorize_two_by_two(1, SolverMethod::klu), RunError);
}

TEST(LinearSystem, CholmodRefusesAnIndefiniteMatrix)
{
  EXPECT_NO_THROW(factorize_two_by_two(0.5, SolverMethod::klu));
  if (has_cholmod())
    {
      EXPECT_THROW(factorize_two_by_two(0.5, SolverMethod::cholmod), RunError);
    }
}
