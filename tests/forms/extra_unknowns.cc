#include <marscut/forms/diffusion.h>
#include <marscut/forms/loads.h>

#include <gtest/gtest.h>

#include <numeric>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  /** The Laplacian with Neumann conditions on a disk, which is singular. */
  struct ParallelExtraUnknowns : testing::TestWithParam<Elimination>
  {
    void
    assemble_laplacian(const ActiveSpace &space, LinearSystem &system) const
    {
      assemble_cells(
        space,
        [&](const unsigned int cell, auto &matrix) {
          form.assemble_volume(*level, cell, 0, 0, matrix);
        },
        true,
        system);
      form.assemble_couplings(space, 0, 0, 0, system);
    }

    static SolverSettings
    solver()
    {
      SolverSettings settings;
      settings.elimination = GetParam();
      return settings;
    }

    /** The loads of a @p source and of the quadric's flux. */
    CellField
    loads_for(const std::string &source)
    {
      form.conditions[0].derive_value(formula(quadric));
      CellField loads(level, 1);
      Loads::add_source(formula(source), loads);
      form.add_boundary_loads(loads);
      return loads;
    }

    /** The symmetric matrix with these @p columns to the right of a cell's. */
    LocalMatrix
    border(const std::vector<std::vector<double>> &columns) const
    {
      const unsigned int n = level->get_basis().size();
      auto               matrix =
        std::make_shared<dealii::FullMatrix<double>>(n + columns.size());
      for (unsigned int e = 0; e < columns.size(); ++e)
        for (unsigned int i = 0; i < n; ++i)
          (*matrix)(i, n + e) = (*matrix)(n + e, i) = columns[e][i];
      return matrix;
    }

    const std::string                      quadric = "1 + x^2 - 3*x*y + y";
    Stage                                  stage;
    const std::shared_ptr<const TimeLevel> level =
      std::make_shared<TimeLevel>(stage.mesh, disk({0.48, 0.53}, 0.37), 0, 2);
    Diffusion form{{1}, {{0, {}}}};
  };

  INSTANTIATE_TEST_SUITE_P(Eliminations,
                           ParallelExtraUnknowns,
                           testing::Values(Elimination::none,
                                           SolverSettings().elimination));
} // namespace

TEST_P(ParallelExtraUnknowns, AMultiplierFixesTheMeanAndTakesTheExcessSource)
{
  // -Laplace(u) + lambda = 5 - 2, and the integral of u is given.
  const ActiveSpace space(stage.mesh, level, {2}, 1);
  EXPECT_EQ(space.get_layout().n_global(),
            ActiveSpace(stage.mesh, level).get_layout().n_global() + 1);
  LinearSystem system(space.get_layout(), solver());
  assemble_laplacian(space, system);

  CellField ones(level, 1);
  Loads::add_source(formula("1"), ones);
  for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
    space.add_on_rows(border({{ones.block(cell), ones.block(cell + 1)}}),
                      system,
                      {{cell}, 0, {}, {0}});
  system.factorize();

  // Each rank gives its share of the integral.
  CellField moments(level, 1);
  Loads::add_source(formula(quadric), moments);
  Columns integral(1, 1);
  integral[0][0] =
    std::accumulate(moments.block(0), moments.block(level->n_cells()), 0.);

  const Columns solution =
    system.solve(space.to_columns(loads_for("5 - 2"), integral));
  EXPECT_LT(distance(space.to_field(solution), quadric), 1e-9);
  const double lambda = space.extra_values(solution)[0][0];
  EXPECT_NEAR(lambda, 5, 1e-9);
  EXPECT_EQ(lambda, level->get_communicator().max(lambda));
}

TEST_P(ParallelExtraUnknowns, CoupleTheCellsToASplineOnTheBoundary)
{
  // For s = sum s_m b_m, with hat functions b_m at the markers, the form is
  //   (grad u, grad v) + <u + s, v + t> + sum s_m t_m.
  // One more extra unknown is fixed, and has no matrix.
  const unsigned int n = level->get_boundary().n_markers();
  const ActiveSpace  space(stage.mesh, level, {2}, n + 1);
  LinearSystem       system(space.get_layout(), solver());
  assemble_laplacian(space, system);
  space.fix_extra(system, n);

  // The loads are those of u = quadric and s_m = sin(m).
  const TensorBasis &basis = level->get_basis();
  const CellField exact = interpolate(ActiveSpace(stage.mesh, level), quadric);
  CellField       loads = loads_for("-2");
  Columns         extra_loads(n + 1, 1);
  for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
    for (unsigned int q = 0; q < level->surface_rule(cell).size(); ++q)
      {
        const auto         point = level->surface_rule(cell).slice(q, 1);
        const BoundarySite site  = point.site[0];
        const std::vector<unsigned int> markers = {site.segment,
                                                   (site.segment + 1) % n};

        const double           one = 1;
        dealii::Vector<double> shapes(basis.size() + 2);
        basis.integrate(&one, 1, point, shapes.begin());
        shapes[basis.size()]     = 1 - site.s;
        shapes[basis.size() + 1] = site.s;
        auto matrix = std::make_shared<dealii::FullMatrix<double>>();
        matrix->outer_product(shapes, shapes);
        *matrix *= point.weights[0];
        space.add_on_rows(matrix, system, {{cell}, 0, {}, markers});

        std::vector<double> u;
        exact.evaluate(cell, point, u);
        const double load =
          point.weights[0] * (u[0] + (1 - site.s) * std::sin(markers[0]) +
                              site.s * std::sin(markers[1]));
        basis.integrate(&load, 1, point, loads.block(cell));
        extra_loads[0][markers[0]] += (1 - site.s) * load;
        extra_loads[0][markers[1]] += site.s * load;
      }

  // These terms touch no cell, and come from a rank that may own none of them.
  const Communicator &ranks = level->get_communicator();
  const auto          unit =
    std::make_shared<dealii::FullMatrix<double>>(dealii::IdentityMatrix(1));
  for (unsigned int m = 0; m < n && ranks.rank() + 1 == ranks.n_ranks(); ++m)
    {
      space.add_on_rows(unit, system, {{}, 0, {}, {m}});
      extra_loads[0][m] += std::sin(m);
    }
  system.factorize();

  const Columns solution = system.solve(space.to_columns(loads, extra_loads));
  EXPECT_LT(distance(space.to_field(solution), quadric), 1e-9);
  const Columns s = space.extra_values(solution);
  for (unsigned int m = 0; m <= n; ++m)
    {
      EXPECT_NEAR(s[0][m], m < n ? std::sin(m) : 0, 1e-9);
      EXPECT_EQ(s[0][m], ranks.max(s[0][m]));
    }
}

TEST_P(ParallelExtraUnknowns, RowsAndLoadsMustFit)
{
  const ActiveSpace space(stage.mesh, level, {2}, 2);
  LinearSystem      system(space.get_layout(), solver());
  const auto        matrix = std::make_shared<dealii::FullMatrix<double>>(2);
  for (const std::vector<unsigned int> &extra :
       {std::vector<unsigned int>{0}, {1, 1}, {0, 2}})
    EXPECT_ANY_THROW(space.add_on_rows(matrix, system, {{}, 0, {}, extra}));
  EXPECT_ANY_THROW(space.to_columns(CellField(level, 1), Columns(3, 1)));
}
