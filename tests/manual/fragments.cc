// Runs the manual's fragments, which extract.py provides. The headers of
// marscut are those that the manual promises.

#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/numerics/fe_field_function.h>

#include <marscut/characteristics/given_flow_map.h>
#include <marscut/characteristics/history.h>
#include <marscut/equations/convection_diffusion.h>
#include <marscut/equations/term.h>
#include <marscut/geometry/clipping.h>
#include <marscut/geometry/shapes.h>
#include <marscut/geometry/tracker.h>
#include <marscut/run/application.h>
#include <marscut/space/background_mesh.h>
#include <marscut/space/field_view.h>

#include <gtest/gtest.h>

#include <filesystem>

using namespace marscut;

namespace
{
  constexpr double h = 1. / 32, pi = dealii::numbers::PI;

  double
  value_at(const CellField   &field,
           const Point       &point,
           const unsigned int component = 0)
  {
    return field.evaluate(PointCloud(std::vector{point}))[component];
  }
} // namespace

TEST(Manual, ARingHasAHole)
{
#include "with/ring.inc"
  EXPECT_NEAR(ring.area(), pi * (0.09 - 0.01), 1e-7);
  EXPECT_FALSE(ring.contains({0.5, 0.5}));
}

TEST(Manual, ARodDisplacesWater)
{
#include "with/tank.inc"
  EXPECT_NEAR(domain.area(), 0.5 - pi * 0.01, 1e-7);
  EXPECT_EQ(domain.contact_points().size(), 2U);
}

TEST(Manual, AUsersSolverFindsAnExactSolution)
{
  ConvectionDiffusion simulation;
#include "with/set_solver.inc"
  Parameters parameters;
  simulation.declare_parameters(parameters);
  parameters.read("",
                  {"Output directory=manual_solver",
                   "Mesh/Cell size=1/8",
                   "Finite element/Degree=2",
                   "Time stepping/End time=0.1",
                   "Output/Snapshots=0",
                   "Flow/Function expression=0.1; 0",
                   "Exact solution/Function expression=t + (x - 0.1*t)^2",
                   "Solver/Elimination=none"});
  const Summary summary = simulation.execute(parameters, {});
  std::filesystem::remove_all("manual_solver");
  EXPECT_TRUE(summary.finished) << summary.message;
  EXPECT_LT(summary.errors.at("l2"), 1e-10);
}

TEST(Manual, DealiiSeesASolution)
{
  BackgroundMesh    mesh(NonMatching::Grid({0, 0}, h, 32, 32), MPI_COMM_WORLD);
  const Boundary    disk({Shapes::circle({0.5, 0.5}, 0.2, {h / 2})});
  const ActiveSpace space(mesh, std::make_shared<TimeLevel>(mesh, disk, 0, 2));
  const CellField   solution =
    Projection::interpolate(space,
                            {std::make_shared<Formula>("x*y^2"), "u"},
                            {});
#include "with/FieldView.inc"
  EXPECT_NEAR(function.value({0.6, 0.4}), 0.096, 1e-12);
  EXPECT_NEAR(value_at(again, {0.6, 0.4}), 0.096, 1e-12);
}

TEST(Manual, FieldsAreCarriedThroughARotation)
{
#include "with/GivenFlowMap.inc"
  // The flow turns by 0.1 about (0.5, 0.5), so the fields are those at the
  // point turned back.
  const double x       = 0.5 + 0.1 * std::cos(0.1) + 0.05 * std::sin(0.1);
  const double y       = 0.5 - 0.1 * std::sin(0.1) + 0.05 * std::cos(0.1);
  const auto   carried = [&](const unsigned int component) {
    return value_at(history.get_entries()[0].value, {0.6, 0.55}, component);
  };
  EXPECT_LT(std::abs(carried(0) - x) + std::abs(carried(1) - y) +
              std::abs(carried(2) - x * y),
            2e-10);
}

// A fragment without a test of its own is compiled as the body of this
// function.
#define MANUAL_FRAGMENT(name)                                 \
  void name([[maybe_unused]] ConvectionDiffusion &simulation, \
            [[maybe_unused]] const CellField     &solution)
#include "others.inc"
