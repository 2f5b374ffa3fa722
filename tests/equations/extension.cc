#include <deal.II/base/function_lib.h>

#include <marscut/base/exceptions.h>
#include <marscut/equations/convection_diffusion.h>
#include <marscut/equations/term.h>
#include <marscut/geometry/shapes.h>

#include <gtest/gtest.h>

#include <filesystem>

using namespace marscut;

namespace
{
  /** u = (1 + t) (1 + (x - t/4)^2), which the flow (1/4, 0) carries. */
  struct Carried : dealii::Function<2>
  {
    double
    value(const Point &p, const unsigned int /*component*/) const override
    {
      return (1 + get_time()) * (1 + std::pow(p[0] - get_time() / 4, 2));
    }

    dealii::Tensor<1, 2>
    gradient(const Point &p, const unsigned int /*component*/) const override
    {
      return Point(2 * (1 + get_time()) * (p[0] - get_time() / 4), 0);
    }
  };

  struct WithoutGradient : dealii::Function<2>
  {
    double
    value(const Point &p, const unsigned int /*component*/) const override
    {
      return p[0];
    }
  };

  /** Adds du/dx + 3 u implicitly, and u^2 explicitly, to the left-hand side. */
  struct DriftAndDecay : Term
  {
    void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const override
    {
      const dealii::FEValues<2> &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          {
            rhs(i) -= std::pow(cell.extrapolated_solution(0, q), 2) *
                      fe.shape_value(i, q) * fe.JxW(q);
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) +=
                (fe.shape_grad(j, q)[0] + 3 * fe.shape_value(j, q)) *
                fe.shape_value(i, q) * fe.JxW(q);
          }
    }
  };

  struct ScaledArea : Postprocessor
  {
    void
    declare_parameters(dealii::ParameterHandler &handler) override
    {
      handler.enter_subsection("Scaled area");
      handler.add_parameter("Factor", factor);
      handler.leave_subsection();
    }

    void
    execute(const CellField &solution, Statistics &statistics) override
    {
      statistics.emplace_back("Scaled area",
                              factor *
                                solution.get_level().get_boundary().area());
    }

    double factor = 1;
  };

  Summary
  execute_on_a_triangle(Simulation                     &simulation,
                        const std::vector<std::string> &overrides)
  {
    const Communicator ranks;
    std::string        folder =
      (std::filesystem::temp_directory_path() / "marscut-XXXXXX").string();
    folder = ranks.broadcast(ranks.rank() == 0 ? mkdtemp(folder.data()) : "");

    simulation.set_initial_boundary([](const double spacing) {
      return Boundary(
        {Shapes::polygon({{0.2, 0.2}, {0.7, 0.3}, {0.3, 0.8}}, {spacing})});
    });
    simulation.set_flow(
      std::make_shared<dealii::Functions::ConstantFunction<2>>(
        std::vector<double>{0.25, 0}));

    Parameters parameters;
    simulation.declare_parameters(parameters);
    parameters.read("", overrides);
    parameters.set("Output directory", folder);
    parameters.set("Mesh/Cell size", "1/8");
    parameters.set("Finite element/Degree", "2");
    parameters.set("Time stepping/End time", "0.5");
    parameters.set("Output/Snapshots", "0");

    const auto remove_folder = [&](void *) {
      if (ranks.rank() == 0)
        std::filesystem::remove_all(folder);
    };
    const std::unique_ptr<void, decltype(remove_folder)> cleanup(&folder,
                                                                 remove_folder);
    Simulation::Options                                  options;
    options.quiet = true;
    return simulation.execute(parameters, options);
  }
} // namespace

TEST(ParallelExtension, TakesFunctionsAShapeATermAndAPostprocessor)
{
  const std::string   u = "((1 + t)*(1 + (x - t/4)^2))";
  ConvectionDiffusion simulation;
  simulation.set_exact_solution(std::make_shared<Carried>());
  simulation.set_boundary_value(0, std::make_shared<Carried>());
  simulation.add_term(std::make_shared<DriftAndDecay>());
  simulation.add_postprocessor(std::make_shared<ScaledArea>());
  const Summary summary =
    execute_on_a_triangle(simulation,
                          {"Source/Function expression=" + u +
                             "/(1 + t) + 2*(1 + t)*(x - t/4 - 1) + 3*" + u +
                             " + " + u + "^2",
                           "Boundary 1/Condition=dirichlet",
                           "Time stepping/Start=exact solution",
                           "Scaled area/Factor=10"});
  ASSERT_TRUE(summary.finished) << summary.message;
  EXPECT_LT(summary.errors.at("l2"), 1e-9);
  ASSERT_EQ(summary.extras.size(), 1U);
  EXPECT_EQ(summary.extras[0].first, "scaled_area");
  EXPECT_NEAR(summary.extras[0].second, 1.45, 1e-12);
}

TEST(ParallelExtension, RefusesWhatItCannotDerive)
{
  ConvectionDiffusion simulation;
  simulation.set_exact_solution(std::make_shared<Carried>());
  EXPECT_THROW(execute_on_a_triangle(simulation, {}), InputError);

  simulation.set_exact_solution(std::make_shared<WithoutGradient>());
  EXPECT_THROW(execute_on_a_triangle(simulation,
                                     {"Source/Function expression=0.25"}),
               InputError);
}
