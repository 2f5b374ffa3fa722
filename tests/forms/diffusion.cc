#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <marscut/forms/diffusion.h>
#include <marscut/forms/loads.h>

#include <gtest/gtest.h>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  using ConditionType = BoundaryCondition::Type;

  const std::string quadric = "1 + x^2 - 3*x*y + y";

  Diffusion
  form_for(const std::vector<ConditionType> &types, const double nu)
  {
    Diffusion form{{nu}, {}};
    for (const ConditionType type : types)
      {
        BoundaryCondition condition{type, {}, formula("2 + x")};
        condition.derive_value(formula(quadric));
        form.conditions.emplace(form.conditions.size(), condition);
      }
    return form;
  }

  /** Solve 10 u - nu Laplace(u) = f for the quadric. */
  CellField
  solve_for_quadric(const ActiveSpace &space,
                    const Diffusion   &form,
                    DiffusionSystem   &system)
  {
    system.assemble(10);
    CellField loads(space.get_shared_level(), 1);
    Loads::add_source(formula("10*(" + quadric + ") - 2*" +
                              std::to_string(form.coefficients[0])),
                      loads);
    form.add_boundary_loads(loads);
    return system.solve(loads);
  }

  void
  expect_positive_definite(const LinearSystem &system)
  {
    dealii::TrilinosWrappers::SparseMatrix sparse;
    system.copy_to(sparse);
    dealii::LAPACKFullMatrix<double> dense(sparse.m());
    for (unsigned int row = 0; row < sparse.m(); ++row)
      for (auto entry = sparse.begin(row); entry != sparse.end(row); ++entry)
        dense(row, entry->column()) = entry->value();
    dense.set_property(dealii::LAPACKSupport::symmetric);
    EXPECT_NO_THROW(dense.compute_cholesky_factorization());
  }
} // namespace

TEST(Diffusion, StaysDefiniteAndExactOnSlivers)
{
  const double h = 1. / 8;
  for (const double sliver : {1e-2, 1e-5, 1e-8, 1e-11, 1e-14})
    {
      // A square that reaches just past four grid lines, and a disk just past
      // four.
      const double   lower = 3 * h - sliver * h;
      const double   upper = 5 * h + sliver * h;
      const Boundary square({Shapes::polygon(
        {{lower, lower}, {upper, lower}, {upper, upper}, {lower, upper}},
        {h / 2})});
      for (const Boundary &boundary :
           {square,
            Boundary(
              {Shapes::circle({0.5, 0.5}, (1 + sliver) * h, {h / 2, 32})})})
        for (const ConditionType type : {ConditionType::neumann,
                                         ConditionType::dirichlet,
                                         ConditionType::robin})
          for (const unsigned int k : {2, 4})
            {
              SCOPED_TRACE(testing::Message() << sliver << ", degree " << k
                                              << ", condition " << int(type));
              Stage             stage(8);
              const ActiveSpace space = stage.space(boundary, k);
              const Diffusion   form  = form_for({type}, 1);
              DiffusionSystem   system(space, form);
              EXPECT_LT(distance(solve_for_quadric(space, form, system),
                                 quadric),
                        1e-8);
              expect_positive_definite(system.get_system());
            }
    }
}

TEST(ParallelDiffusion, IsExactOnARingAndItsFluxesBalance)
{
  const Boundary ring({Shapes::circle({0.5, 0.5}, 0.4, {1. / 64}),
                       Shapes::circle({0.45, 0.5}, 0.15, {1. / 64})});
  for (const double nu : {0., 1e-3, 1., 1e3})
    {
      Stage             stage;
      const ActiveSpace space = stage.space(ring, 3);
      const Diffusion   form =
        form_for({ConditionType::dirichlet, ConditionType::robin}, nu);
      DiffusionSystem system(space, form);
      const CellField u = solve_for_quadric(space, form, system);
      EXPECT_LT(distance(u, quadric), 1e-9);

      // Laplace(u) = 2, and the hole's loop runs clockwise.
      const auto fluxes = form.fluxes(u, true);
      for (unsigned int loop = 0; loop < 2; ++loop)
        EXPECT_NEAR(fluxes.at(loop)[0],
                    -2 * nu * ring.loop(loop).area(),
                    1e-7 * nu);
    }
}
