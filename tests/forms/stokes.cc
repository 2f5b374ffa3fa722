#include <marscut/base/exceptions.h>
#include <marscut/forms/free_modes.h>
#include <marscut/forms/loads.h>

#include <gtest/gtest.h>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  CellField
  solve_stokes(const Boundary    &boundary,
               const Stokes      &form,
               const std::string &force,
               const std::string &reference = "0; 0")
  {
    Stage      stage;
    const auto level = std::make_shared<TimeLevel>(stage.mesh, boundary, 0, 3);
    const ActiveSpace space(stage.mesh, level, {3, 3, 2});
    const FreeModes   modes(level, form, false);
    LinearSystem      system(space.get_layout());
    form.assemble(space, 0, system);
    modes.pin(space, system);
    system.factorize();

    const CellField  zero(level, 3);
    FreeModes::Loads loads{zero, zero, zero, zero};
    Loads::add_source(formula(force), loads.applied);
    form.add_boundary_loads(0, loads.applied);
    form.add_surface_tension(loads.internal);
    Loads::add_source(formula(reference), loads.reference);
    return modes.solve(space, system, loads);
  }
} // namespace

TEST(ParallelStokes, EachOfTwoDropsRestsWithItsOwnPressure)
{
  const Boundary drops({Shapes::circle({0.25, 0.3}, 0.2, {1. / 256}),
                        Shapes::circle({0.75, 0.7}, 0.125, {1. / 256})});
  const Stokes   form{0.5, {{0, {}}, {1, {}}}, {{0, 2}, {1, 2}}};
  EXPECT_LT(distance(solve_stokes(drops, form, "0; 0"),
                     "0; 0; if(x < 0.5, 2/0.2, 2/0.125)"),
            1e-5);
}

TEST(ParallelStokes, AFreeBodyMovesRigidlyAsItsReferenceDoes)
{
  const Stokes      form{1, {{0, {}}}, {{0, 0}}};
  const std::string rigid = "1 - 3*y; 2 + 3*x";
  EXPECT_LT(distance(solve_stokes(disk({0.4, 0.55}, 0.3), form, "0; 0", rigid),
                     rigid + "; 0"),
            1e-9);
}

TEST(ParallelStokes, IsExactInAClosedBody)
{
  Stokes form{0.5,
              {{0, {BoundaryCondition::Type::dirichlet, {}, {}}}},
              {{0, 0}}};
  form.conditions[0].set_value(formula("x*x; -2*x*y"));
  EXPECT_LT(
    distance(solve_stokes(disk({0.5, 0.5}, 0.3, 1. / 64), form, "-1; 3"),
             "x*x; -2*x*y; 3*(y - 0.5)"),
    1e-7);

  form.conditions[0].set_value(formula("x; 0"));
  EXPECT_THROW(solve_stokes(disk({0.5, 0.5}, 0.3), form, "0; 0"), RunError);
}

TEST(ParallelStokes, RefusesANetForceOrTorqueOnAFreeBody)
{
  const Stokes form{1, {{0, {}}}, {{0, 1}}};
  EXPECT_THROW(solve_stokes(disk({0.5, 0.5}, 0.2), form, "0; 1"), RunError);
  EXPECT_THROW(solve_stokes(disk({0.5, 0.5}, 0.2), form, "0.5 - y; x - 0.5"),
               RunError);
  EXPECT_NO_THROW(
    solve_stokes(disk({0.5, 0.5}, 0.2), form, "y - 0.5; x - 0.5"));
}
