#include <marscut/base/exceptions.h>
#include <marscut/equations/convection_diffusion.h>
#include <marscut/equations/free_surface.h>

#include <gtest/gtest.h>

#include <filesystem>

// A user's own Physics, in each of the ways in which it can join a program.

using namespace marscut;

namespace
{
  /** du/dt - nu Laplace(u) = f, with the derivative that its field's past says.
   */
  struct Tracer : Physics
  {
    explicit Tracer(const Field &field, const double nu = 0.1)
      : u(add_field(field))
      , nu(nu)
    {}

    void
    assemble(const Step &step, Assembler &assembler) const override
    {
      if (!assembler.solves(u))
        return;
      assembler.add_cell_terms([&](const auto &cell, auto &matrix, auto &rhs) {
        const auto &v = cell.fe_values[assembler.scalar(u)];
        for (const unsigned int q : cell.fe_values.quadrature_point_indices())
          for (const unsigned int i : cell.fe_values.dof_indices())
            {
              const double dx = cell.fe_values.JxW(q);
              rhs(i) -= cell.fields.known_derivative(u, q) * v.value(i, q) * dx;
              for (const unsigned int j : cell.fe_values.dof_indices())
                matrix(i, j) += (step.rate * v.value(i, q) * v.value(j, q) +
                                 nu * v.gradient(i, q) * v.gradient(j, q)) *
                                dx;
            }
      });
      assembler.add_source(u, u);
      assembler.add_conditions(u, nu);
      assembler.add_ghost_penalty(u, nu, step.rate);
    }

    const Field &u;
    const double nu;
  };

  /** A Tracer that has a further source: the field of its neighbor. */
  struct Follower : Tracer
  {
    Follower(std::string neighbor, const bool is_coupled)
      : Tracer({"w"})
      , name(std::move(neighbor))
      , is_coupled(is_coupled)
    {}

    void
    setup(Parameters & /*parameters*/, Registry &registry) override
    {
      other = is_coupled ? &registry.solve_together_with(name) :
                           &registry.require(name);
    }

    void
    assemble(const Step &step, Assembler &assembler) const override
    {
      Tracer::assemble(step, assembler);
      assembler.add_cell_terms([&](const auto &cell, auto &matrix, auto &rhs) {
        const auto &fe = cell.fe_values;
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            {
              const double v = fe[assembler.scalar(u)].value(i, q) * fe.JxW(q);
              if (!is_coupled)
                rhs(i) += cell.fields.value(*other, q) * v;
              for (unsigned int j = 0; j < fe.dofs_per_cell && is_coupled; ++j)
                matrix(i, j) -= fe[assembler.scalar(*other)].value(j, q) * v;
            }
      });
    }

    std::string  name;
    bool         is_coupled;
    const Field *other = nullptr;
  };

  class ParallelPhysics : public testing::Test
  {
  protected:
    void
    SetUp() override
    {
      folder = ranks.broadcast(ranks.rank() == 0 ? mkdtemp(folder.data()) : "");
    }

    void
    TearDown() override
    {
      if (ranks.rank() == 0)
        std::filesystem::remove_all(folder);
    }

    Summary
    execute(Simulation              &simulation,
            std::vector<std::string> overrides,
            const bool               resume = false) const
    {
      overrides.insert(overrides.begin(),
                       {"Output directory=" + folder,
                        "Mesh/Cell size=1/8",
                        "Finite element/Degree=2",
                        "Time stepping/End time=0.5",
                        "Time stepping/Time step=0.05",
                        "Output/Snapshots=0"});
      Parameters parameters;
      simulation.declare_parameters(parameters);
      parameters.read("", overrides);
      Simulation::Options options;
      options.quiet   = true;
      options.resume  = resume;
      Summary summary = simulation.execute(parameters, options);
      EXPECT_TRUE(summary.finished) << summary.message;
      return summary;
    }

    const Communicator ranks;
    std::string        folder = testing::TempDir() + "marscut-XXXXXX";
  };

  double
  extra(const Summary &summary, const std::string &key)
  {
    return std::map<std::string, double>(summary.extras.begin(),
                                         summary.extras.end())
      .at(key);
  }
} // namespace

TEST_F(ParallelPhysics, ATracerActsOnAFluidAsItsScalarDoes)
{
  const auto run = [&](Simulation              &simulation,
                       const std::string       &label,
                       std::vector<std::string> entries) {
    entries.insert(entries.end(),
                   {"Fluid/Viscosity=0.1*exp(T)",
                    "Fluid/Surface tension=0.1 - 0.02*T",
                    "Source/Function expression=0; 0.1*T",
                    label + "/Initial value=x*y",
                    label + "/Source=sin(t + x)",
                    "Boundary 1/" + label + " condition=robin",
                    "Boundary 1/" + label + " value=y"});
    return execute(simulation, entries);
  };
  FreeSurface   built_in;
  const Summary expected =
    run(built_in,
        "Scalar",
        {"Scalar/Name=T", "Scalar/Diffusion coefficient=0.1"});
  FreeSurface extended;
  extended.add_physics(std::make_shared<Tracer>(Field{"T"}));
  const Summary found = run(extended, "T", {});

  ASSERT_EQ(found.steps, expected.steps);
  for (unsigned int c = 0; c < 3; ++c)
    EXPECT_NEAR(found.integral[c], expected.integral[c], 1e-11);
  EXPECT_GT(found.integral[1], 1e-3);
}

TEST_F(ParallelPhysics, ItsFieldPassesBetweenTwoFluids)
{
  // Its slope jumps at the level surface between them.
  std::vector<std::string> entries = {
    "Outer fluid/Viscosity=1",
    "Boundary 1/Shape=level set",
    "Boundary 1/Level set=y - 0.4",
    "T/Exact solution=t + if(inside, 1, 3)*(y - 0.4)",
    "T/Source=1"};
  for (const std::string wall : {"Left", "Right", "Bottom", "Top"})
    entries.push_back(wall + " wall/Condition=slip");
  FreeSurface simulation;
  simulation.add_physics(std::make_shared<Tracer>(Field{"T"}));
  EXPECT_LT(execute(simulation, entries).errors.at("t"), 1e-10);
}

TEST_F(ParallelPhysics, ACheckpointKnowsTheOrderOfTheFields)
{
  const auto run = [&](const char *first, const char *second) {
    ConvectionDiffusion simulation;
    simulation.add_physics(std::make_shared<Tracer>(Field{first}));
    simulation.add_physics(std::make_shared<Tracer>(Field{second}));
    execute(simulation, {}, true);
  };
  run("a", "b");
  EXPECT_THROW(run("b", "a"), InputError);
}

TEST_F(ParallelPhysics, AProgramCanRunAnotherProblem)
{
  ConvectionDiffusion simulation;
  execute(simulation, {"Initial value/Function expression=0.1; 0"});
  EXPECT_NEAR(execute(simulation,
                      {"Flow/Function expression=0; 0",
                       "Source/Function expression=1"})
                .maximum.at(0),
              0.5,
              1e-12);
}

TEST_F(ParallelPhysics, EachFieldHasItsOwnKindOfPast)
{
  // Both are x + t at all times, which takes different sources in this flow.
  ConvectionDiffusion simulation;
  simulation.add_physics(std::make_shared<Tracer>(Field{"a"}));
  simulation.add_physics(std::make_shared<Tracer>(
    Field{"b", Field::Role::carried, 1, false, Field::Past::at_fixed_points}));
  const Summary summary = execute(simulation,
                                  {"Flow/Function expression=0.25; 0",
                                   "a/Exact solution=x + t",
                                   "a/Source=1.25",
                                   "b/Exact solution=x + t",
                                   "b/Source=1"});
  EXPECT_LT(summary.errors.at("a"), 1e-11);
  EXPECT_LT(summary.errors.at("b"), 1e-11);
}

TEST_F(ParallelPhysics, EachFieldHasItsOwnInflow)
{
  // Without diffusion, only the wall's formula can tell what comes in.
  ConvectionDiffusion simulation;
  simulation.add_physics(std::make_shared<Tracer>(Field{"a"}, 0));
  simulation.add_physics(std::make_shared<Tracer>(Field{"b"}, 0));
  const Summary summary = execute(simulation,
                                  {"Boundary 1/Radius=2",
                                   "Left wall/Condition=dirichlet",
                                   "Right wall/Condition=neumann",
                                   "Bottom wall/Condition=neumann",
                                   "Top wall/Condition=neumann",
                                   "Flow/Function expression=1; 0",
                                   "Exact solution/Function expression=x - t",
                                   "a/Initial value=3",
                                   "a/Exact solution=3",
                                   "a/Source=0",
                                   "Left wall/b condition=dirichlet",
                                   "b/Exact solution=(x - t)^2 + y",
                                   "b/Source=0"});
  for (const char *key : {"l2", "a", "b"})
    EXPECT_LT(summary.errors.at(key), 1e-10) << key;
}

TEST_F(ParallelPhysics, ReadsAnotherFieldInTheSameStepOrSystem)
{
  // Backward Euler is exact for u = t, but not with its value extrapolated. It
  // then gives w = t (t + tau) / 2.
  for (const bool is_coupled : {false, true})
    {
      ConvectionDiffusion simulation({"own", ""},
                                     std::make_shared<Tracer>(Field{"u"}));
      simulation.add_physics(std::make_shared<Follower>("u", is_coupled));
      const Summary summary =
        execute(simulation,
                {"Source/Function expression=1", "Time stepping/Order=1"});
      EXPECT_NEAR(summary.maximum[1], 0.5 * 0.55 / 2, 1e-12) << is_coupled;
    }

  ConvectionDiffusion with_own_solver;
  with_own_solver.add_physics(std::make_shared<Follower>("u", true));
  EXPECT_THROW(execute(with_own_solver, {}), InputError);
  ConvectionDiffusion without_it;
  without_it.add_physics(std::make_shared<Follower>("v", false));
  EXPECT_THROW(execute(without_it, {}), InputError);
}

TEST_F(ParallelPhysics, AddsTermsToTheEquationOfAFluid)
{
  /** A Tracer whose gradient pushes the fluid. */
  struct Pusher : Tracer
  {
    using Tracer::Tracer;

    void
    setup(Parameters & /*parameters*/, Registry &registry) override
    {
      velocity = &registry.add_terms_to("velocity");
    }

    void
    assemble(const Step &step, Assembler &assembler) const override
    {
      Tracer::assemble(step, assembler);
      if (assembler.solves(*velocity))
        assembler.add_cell_terms(
          [&](const auto &cell, auto & /*matrix*/, auto &rhs) {
            const auto &fe = cell.fe_values;
            for (const unsigned int q : fe.quadrature_point_indices())
              for (const unsigned int i : fe.dof_indices())
                rhs(i) += cell.fields.gradient(u, q) *
                          fe[assembler.vector(*velocity)].value(i, q) *
                          fe.JxW(q);
          });
    }

    const Field *velocity = nullptr;
  };

  FreeSurface simulation;
  simulation.add_physics(std::make_shared<Pusher>(Field{"q"}, 0));
  const Summary summary = execute(simulation, {"q/Initial value=0.4*y"});
  EXPECT_NEAR(extra(summary, "mean_velocity_y"), 0.4 * 0.5, 1e-9);
}

TEST_F(ParallelPhysics, MotionsOfTheBoundaryAdd)
{
  /** Gives all markers a velocity. */
  struct Drift : Physics
  {
    void
    setup(Parameters & /*parameters*/, Registry &registry) override
    {
      registry.get_problem().motion = {BoundaryMotion::Kind::solved};
    }

    void
    add_marker_velocities(const Solution & /*solution*/,
                          MarkerField::Values &velocities) override
    {
      for (auto &velocity : velocities)
        velocity[0] += 0.1;
    }
  };

  ConvectionDiffusion simulation({"own", ""},
                                 std::make_shared<Tracer>(Field{"u"}));
  simulation.add_physics(std::make_shared<Drift>());
  simulation.add_physics(std::make_shared<Drift>());
  EXPECT_NEAR(execute(simulation, {}).boundary.centroid()[0], 0.6, 1e-12);
}

TEST_F(ParallelPhysics, ItsStateIsRolledBackAndCheckpointed)
{
  /** Sums the steps, and fails the first one that passes t = 0.2. */
  struct Clock : Physics
  {
    void
    setup(Parameters & /*parameters*/, Registry &registry) override
    {
      time = {0};
      registry.add_state("clock", time);
      registry.add_column("Clock",
                          [this](const Solution &) { return time[0]; });
    }

    void
    after_solve(const Step &step) override
    {
      time[0] += step.time_step.size;
      if (step.time_step.time > 0.2 && !std::exchange(has_failed, true))
        throw RunError("Try again.");
    }

    std::vector<double> time;
    bool                has_failed = false;
  };

  for (const double end : {0.5, 1.})
    {
      ConvectionDiffusion simulation;
      simulation.add_physics(std::make_shared<Clock>());
      const Summary summary =
        execute(simulation, {"Time stepping/End time=" + to_text(end)}, true);
      EXPECT_EQ(summary.rejected_steps, 2 * end);
      EXPECT_NEAR(extra(summary, "clock"), end, 1e-14);
    }
}

TEST_F(ParallelPhysics, TwoFieldsMayNotShareAName)
{
  FreeSurface simulation;
  simulation.add_physics(std::make_shared<Tracer>(Field{"T"}));
  EXPECT_THROW(execute(simulation, {"Scalar/Name=T"}), InputError);
}
