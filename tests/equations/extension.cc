#include <deal.II/base/function_lib.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <marscut/base/exceptions.h>
#include <marscut/equations/convection_diffusion.h>
#include <marscut/equations/free_surface.h>
#include <marscut/equations/front.h>
#include <marscut/equations/term.h>
#include <marscut/forms/diffusion.h>
#include <marscut/forms/loads.h>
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

  /** Adds (w . grad) w + 5 u, where w is the extrapolated velocity. */
  struct AdvectionAndDrag : Term
  {
    void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const override
    {
      const auto &fe = cell.fe_values;
      const auto &v  = fe[dealii::FEValuesExtractors::Vector(0)];
      for (const unsigned int q : fe.quadrature_point_indices())
        {
          const Point w(cell.extrapolated_solution(0, q),
                        cell.extrapolated_solution(1, q));
          const Point advection(w * cell.extrapolated_gradients(0, q),
                                w * cell.extrapolated_gradients(1, q));
          for (const unsigned int i : fe.dof_indices())
            {
              rhs(i) -= advection * v.value(i, q) * fe.JxW(q);
              for (const unsigned int j : fe.dof_indices())
                matrix(i, j) += 5 * v.value(i, q) * v.value(j, q) * fe.JxW(q);
            }
        }
    }
  };

  /** The traction -2 kappa n, as surface tension has it. */
  struct Tension : BoundaryTerm
  {
    void
    assemble(const Cell &cell,
             dealii::FullMatrix<double> &,
             dealii::Vector<double> &rhs) const override
    {
      const auto &fe = cell.fe_values;
      const auto &v  = fe[dealii::FEValuesExtractors::Vector(0)];
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          rhs(i) -= 2 * cell.curvatures[q] * fe.normal_vector(q) *
                    v.value(i, q) * fe.JxW(q);
    }
  };

  /** The flux du/dn = n . grad w + 3 (w - u), which the extrapolation w meets.
   */
  struct FollowExtrapolation : BoundaryTerm
  {
    void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const override
    {
      const auto &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          {
            const double v = fe.shape_value(i, q) * fe.JxW(q);
            rhs(i) +=
              v * (fe.normal_vector(q) * cell.extrapolated_gradients(0, q) +
                   3 * cell.extrapolated_solution(0, q));
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) += 3 * v * fe.shape_value(j, q);
          }
    }
  };

  /** The greatest distance of the last solution from a formula, at some points.
   */
  struct Deviation : Postprocessor
  {
    explicit Deviation(const std::string &text)
      : exact(text)
    {}

    void
    execute(const CellField &solution, Statistics &) override
    {
      PointCloud points;
      points.push_back({0.5, 0.6});
      points.push_back({0.3, 0.45});
      const std::vector<double> values = solution.evaluate(points);
      exact.set_time(solution.get_level().get_time());
      greatest = 0;
      for (unsigned int i = 0; i < values.size(); ++i)
        greatest =
          std::max(greatest,
                   std::abs(values[i] - exact.value(points[i % 2], i / 2)));
    }

    Formula exact;
    double  greatest = 1;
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
  execute_coarsely(Simulation                     &simulation,
                   const std::vector<std::string> &overrides)
  {
    const Communicator ranks;
    std::string        folder =
      (std::filesystem::temp_directory_path() / "marscut-XXXXXX").string();
    folder = ranks.broadcast(ranks.rank() == 0 ? mkdtemp(folder.data()) : "");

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

  /** The heat equation, for one component and with no flow. */
  struct Heat : Simulation
  {
    Heat()
      : Simulation({"heat", "Solves the heat equation."})
    {}

    void
    parse_parameters(Parameters &parameters, Problem &problem) override
    {
      problem.n_components = 1;
      if (problem.must_derive_source(parameters))
        problem.set_derived_source(
          {problem.material_derivative(0) - problem.exact_laplacian(0)});
      problem.derive_boundary_values();
      diffusion = {{1.},
                   problem.conditions,
                   problem.settings.finite_element.ghost_penalty};
    }

    void
    run() override
    {
      while (!is_at_end())
        {
          const TimeStep                 step     = propose_step();
          const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
          const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));
          History           history = get_history().carry(*flow_map, space);

          CellField loads(space.get_shared_level(), 1);
          Loads::add_mass(-1, history.known_derivative(step), loads);
          Loads::add_source(get_problem().source, loads);
          diffusion.add_boundary_loads(loads);
          DiffusionSystem system(space,
                                 diffusion,
                                 get_problem().solver_settings);
          system.assemble(step.a[0] / step.size);
          if (accept_step(step, space, std::move(history), system.solve(loads)))
            output_results();
        }
    }

    Diffusion diffusion;
  };

  /** Adds 2 u implicitly to the left-hand side. */
  struct Decay : Term
  {
    void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double> & /*rhs*/) const override
    {
      const dealii::FEValues<2> &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          for (const unsigned int j : fe.dof_indices())
            matrix(i, j) +=
              2 * fe.shape_value(j, q) * fe.shape_value(i, q) * fe.JxW(q);
    }
  };

  struct NamedColumn : Postprocessor
  {
    explicit NamedColumn(std::string name)
      : name(std::move(name))
    {}

    void
    execute(const CellField & /*solution*/, Statistics &statistics) override
    {
      statistics.emplace_back(name, 42);
    }

    std::string name;
  };

  Summary
  execute_on_a_triangle(Simulation                     &simulation,
                        const std::vector<std::string> &overrides)
  {
    simulation.set_initial_boundary([](const double spacing) {
      return Boundary(
        {Shapes::polygon({{0.2, 0.2}, {0.7, 0.3}, {0.3, 0.8}}, {spacing})});
    });
    simulation.set_flow(
      std::make_shared<dealii::Functions::ConstantFunction<2>>(
        std::vector<double>{0.25, 0}));
    return execute_coarsely(simulation, overrides);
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

TEST(ParallelExtension, TakesABoundaryTermAndASolver)
{
  ConvectionDiffusion simulation;
  simulation.set_exact_solution(std::make_shared<Carried>());
  simulation.set_boundary_value(
    0, std::make_shared<dealii::Functions::ZeroFunction<2>>());
  simulation.add_boundary_term(std::make_shared<FollowExtrapolation>());
  std::size_t most_rows = 0;
  simulation.set_solver(
    [&](const auto &matrix, auto &solutions, const auto &right_hand_sides) {
      most_rows = std::max<std::size_t>(most_rows, matrix.m());
      dealii::SolverControl control;
      for (unsigned int i = 0; i < solutions.size(); ++i)
        dealii::TrilinosWrappers::SolverDirect(control).solve(
          matrix, solutions[i], right_hand_sides[i]);
    });
  const Summary summary = execute_on_a_triangle(
    simulation,
    {"Source/Function expression=1 + (x - t/4)^2 - 2*(1 + t)",
     "Boundary 1/Condition=neumann",
     "Time stepping/Start=exact solution",
     "Time stepping/Time step=0.1",
     "Solver/Elimination=none"});
  ASSERT_TRUE(summary.finished) << summary.message;
  EXPECT_LT(summary.errors.at("l2"), 1e-9);
  EXPECT_GT(most_rows, 100U);

  // The whole flux is the term's, and equals that of the exact solution.
  EXPECT_NEAR(summary.fluxes.at(0)[0],
              -2 * (1 + summary.time) * summary.boundary.area(),
              1e-8);
}

TEST(ParallelExtension, AFluidTakesABoundaryTerm)
{
  FreeSurface simulation;
  simulation.add_boundary_term(std::make_shared<Tension>());
  const auto laplace = std::make_shared<Deviation>("0; 0; 2/0.3");
  simulation.add_postprocessor(laplace);
  const Summary summary = execute_coarsely(simulation,
                                           {"Boundary 1/Radius=0.3",
                                            "Boundary 1/Center=0.5, 0.5",
                                            "Fluid/Surface tension=0",
                                            "Tracking/Marker spacing=h/16",
                                            "Time stepping/Time step=0.05"});
  ASSERT_TRUE(summary.finished) << summary.message;
  EXPECT_LT(laplace->greatest, 1e-5);
}

TEST(ParallelExtension, ForcesIncludeBoundaryTerms)
{
  /** The traction (y, 0). */
  struct Wind : BoundaryTerm
  {
    void
    assemble(const Cell &cell,
             dealii::FullMatrix<double> &,
             dealii::Vector<double> &rhs) const override
    {
      const auto &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          rhs(i) += fe.quadrature_point(q)[1] *
                    fe.shape_value_component(i, q, 0) * fe.JxW(q);
    }
  };

  FreeSurface simulation;
  simulation.add_boundary_term(std::make_shared<Wind>());
  const Summary summary = execute_coarsely(simulation,
                                           {"Boundary 1/Radius=0.3",
                                            "Boundary 1/Center=0.5, 0.5",
                                            "Tracking/Marker spacing=h/16",
                                            "Fluid/Density=1e9",
                                            "Time stepping/Time step=0.5",
                                            "Time stepping/Order=1"});
  ASSERT_TRUE(summary.finished) << summary.message;
  const std::map<std::string, double> extras(summary.extras.begin(),
                                             summary.extras.end());
  EXPECT_NEAR(summary.fluxes.at(0)[0], -0.3 * dealii::numbers::PI, 1e-5);
  EXPECT_NEAR(extras.at("torque_on_boundary_1"),
              0.027 * dealii::numbers::PI,
              1e-5);
}

TEST(ParallelExtension, AFluidTakesACellTerm)
{
  // A steady strain, which a traction keeps up.
  FreeSurface simulation;
  simulation.add_term(std::make_shared<AdvectionAndDrag>());
  const auto strain =
    std::make_shared<Deviation>("(x - 0.5)/10; (0.5 - y)/10; 0");
  simulation.add_postprocessor(strain);
  const Summary summary = execute_coarsely(
    simulation,
    {"Boundary 1/Radius=0.3",
     "Boundary 1/Center=0.5, 0.5",
     "Fluid/Surface tension=0",
     "Fluid/Viscosity=1",
     "Fluid/Density=1",
     "Initial value/Function expression=(x - 0.5)/10; (0.5 - y)/10",
     "Boundary 1/Value=0.2*nx; -0.2*ny",
     "Source/Function expression=0.52*(x - 0.5); -0.48*(y - 0.5)",
     "Time stepping/Time step=0.05"});
  ASSERT_TRUE(summary.finished) << summary.message;
  EXPECT_LT(strain->greatest, 1e-7);
}

TEST(ParallelExtension, AStokesTermMustHoldTheRigidMotions)
{
  /** A drag on the first components of the velocity. */
  struct Drag : Term
  {
    explicit Drag(const unsigned int n_components)
      : n_components(n_components)
    {}

    void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double> &) const override
    {
      const auto &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          for (const unsigned int j : fe.dof_indices())
            for (unsigned int c = 0; c < n_components; ++c)
              matrix(i, j) += fe.shape_value_component(i, q, c) *
                              fe.shape_value_component(j, q, c) * fe.JxW(q);
    }

    unsigned int n_components;
  };

  const auto run = [](const unsigned int n_components) {
    FreeSurface simulation;
    simulation.add_term(std::make_shared<Drag>(n_components));
    return execute_coarsely(simulation,
                            {"Boundary 1/Radius=0.2",
                             "Boundary 1/Center=0.5, 0.5",
                             "Fluid/Density=0",
                             "Fluid/Surface tension=0",
                             "Source/Function expression=0.1; 0",
                             "Time stepping/Time step=0.25"});
  };
  const Summary held = run(2);
  ASSERT_TRUE(held.finished) << held.message;
  EXPECT_NEAR(held.minimum[0], 0.1, 1e-9);
  EXPECT_THROW(run(1), InputError);
}

TEST(ParallelExtension, KeepsTheMeanUnderATermAtAnyDiffusion)
{
  for (const std::string nu : {"1", "1e6", "1e18"})
    {
      ConvectionDiffusion simulation;
      simulation.add_term(std::make_shared<Decay>());
      const Summary summary =
        execute_on_a_triangle(simulation,
                              {"Initial value/Function expression=300",
                               "Equation/Diffusion coefficient=" + nu,
                               "Time stepping/Order=1",
                               "Time stepping/Time step=0.125"});
      ASSERT_TRUE(summary.finished) << summary.message;

      // Each of the four backward Euler steps divides by 1 + 2 tau.
      EXPECT_NEAR(summary.minimum[0], 300 / std::pow(1.25, 4), 1e-8);
      EXPECT_NEAR(summary.maximum[0], 300 / std::pow(1.25, 4), 1e-8);
    }
}

TEST(ParallelExtension, RefusesAColumnWithAReleasedName)
{
  for (const std::string name : {"Energy", "Signal", "time step size"})
    {
      ConvectionDiffusion simulation;
      simulation.add_postprocessor(std::make_shared<NamedColumn>(name));
      try
        {
          execute_on_a_triangle(simulation, {});
          ADD_FAILURE() << name;
        }
      catch (const InputError &error)
        {
          EXPECT_NE(std::string(error.what()).find("'" + name + "'"),
                    std::string::npos);
        }
    }
}

TEST(ParallelExtension, ADerivedClassMayReplaceTheSource)
{
  struct Heated : ConvectionDiffusion
  {
    void
    parse_parameters(Parameters &parameters, Problem &problem) override
    {
      ConvectionDiffusion::parse_parameters(parameters, problem);
      problem.set_derived_source({6});
    }
  } simulation;
  const Summary summary = execute_on_a_triangle(simulation, {});
  ASSERT_TRUE(summary.finished) << summary.message;
  EXPECT_NEAR(summary.minimum[0], 3, 1e-10);
}

TEST(ParallelExtension, AFrontTakesATerm)
{
  // The decay balances the source at u = 0.2, which is the front's speed.
  Front simulation;
  simulation.add_term(std::make_shared<Decay>());
  const Summary summary =
    execute_coarsely(simulation,
                     {"Source/Function expression=0.4",
                      "Initial value/Function expression=0.2",
                      "Boundary 1/Radius=0.2",
                      "Front/Speed=u"});
  ASSERT_TRUE(summary.finished) << summary.message;
  EXPECT_NEAR(summary.maximum[0], 0.2, 1e-10);
  EXPECT_NEAR(summary.boundary.bounding_box().upper_bound(0), 0.8, 1e-5);
}

TEST(Extension, OneComponentWithoutAFlowIsAtRest)
{
  Heat       heat;
  const auto deviation = std::make_shared<Deviation>("(1 + t)*(1 + x^2)");
  heat.add_postprocessor(deviation);
  EXPECT_TRUE(
    execute_coarsely(heat,
                     {"Exact solution/Function expression=(1 + t)*(1 + x^2)"})
      .finished);
  EXPECT_LT(deviation->greatest, 1e-8);
}
