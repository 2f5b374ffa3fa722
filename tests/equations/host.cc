#include <marscut/base/exceptions.h>
#include <marscut/equations/convection_diffusion.h>

#include <dlfcn.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>

// Runs within a host program: what they leave of its settings, and how their
// checkpoints fare when that program changes.

using namespace marscut;

namespace
{
  class InHost : public testing::Test
  {
  protected:
    using Declarer = std::function<void(Parameters &)>;

    void
    SetUp() override
    {
      ASSERT_NE(mkdtemp(folder.data()), nullptr);
    }

    void
    TearDown() override
    {
      std::filesystem::remove_all(folder);
    }

    /** Run or resume, with entries of the program's own. */
    Summary
    execute(const Declarer                 &declare,
            const std::vector<std::string> &overrides = {})
    {
      Parameters parameters;
      simulation.declare_parameters(parameters);
      declare(parameters);
      parameters.read("", overrides);
      parameters.set("Output directory", folder);
      parameters.set("Mesh/Cell size", "1/8");
      parameters.set("Finite element/Degree", "1");
      parameters.set("Time stepping/End time", "0.25");
      parameters.set("Output/Snapshots", "0");

      Simulation::Options options;
      options.quiet  = true;
      options.resume = true;
      return simulation.execute(parameters, options);
    }

    ConvectionDiffusion simulation;
    std::string         folder = testing::TempDir() + "marscut-XXXXXX";
  };

  void
  declare_first_version(Parameters &parameters)
  {
    parameters.declare_real("Own/Rate", "1", "");
    parameters.declare_reals("Own/Weights", "1", "");
    parameters.declare_bool("Own/Switch", "false", "");
    parameters.declare_real("Own/Length", "1", "");
  }

  void
  declare_second_version(Parameters &parameters)
  {
    parameters.declare_formula("Own/Rate", "1", "", {"x", "y"});
    parameters.declare_coefficient("Own/Weights", "1", "");
    parameters.declare_bool("Own/Switch", "true", "");
    parameters.declare_real("Own/Length", "2", "");
    parameters.declare_real("Own/New", "3", "");
  }

  template <typename Function>
  Function *
  linked_function(const char *name)
  {
    return reinterpret_cast<Function *>(dlsym(RTLD_DEFAULT, name));
  }
} // namespace

TEST_F(InHost, ACheckpointAgreesWithItsInputWhenDeclarationsChange)
{
  const std::vector<std::string> input = {"Constants=a=3",
                                          "Own/Rate=a/2",
                                          "Own/Weights=1/4, a",
                                          "Own/Switch=yes"};
  ASSERT_TRUE(execute(declare_first_version, input).finished);

  for (const char *change : {"Own/Rate=a/2 + x",
                             "Own/Rate=1",
                             "Own/Weights=1/4, 2*a",
                             "Own/Switch=no",
                             "Own/Length=3",
                             "Own/New=4",
                             "Constants=a=4"})
    {
      std::vector<std::string> changed = input;
      changed.emplace_back(change);
      EXPECT_THROW(execute(declare_second_version, changed), InputError)
        << change;
    }
  EXPECT_TRUE(execute(declare_second_version, input).finished);
}

TEST_F(InHost, ItsThreadsOfBlasAndOpenMPReturn)
{
  const auto get_blas = linked_function<int()>("openblas_get_num_threads");
  const auto set_blas = linked_function<void(int)>("openblas_set_num_threads");
  const auto get_levels = linked_function<int()>("omp_get_max_active_levels");
  const auto set_levels =
    linked_function<void(int)>("omp_set_max_active_levels");
  if (get_blas == nullptr || get_levels == nullptr)
    GTEST_SKIP() << "OpenBLAS and OpenMP are not linked.";

  const int blas_before   = get_blas();
  const int levels_before = get_levels();
  set_blas(2);
  set_levels(2);
  const std::pair wanted(get_blas(), 2);
  unsigned int    n_steps = 0;
  simulation.set_system_observer([&](const LinearSystem &) {
    EXPECT_EQ(std::pair(get_blas(), get_levels()), wanted);
    ++n_steps;
  });
  EXPECT_TRUE(execute(declare_first_version).finished);
  EXPECT_GT(n_steps, 0U);
  EXPECT_EQ(std::pair(get_blas(), get_levels()), wanted);
  set_blas(blas_before);
  set_levels(levels_before);
}

TEST_F(InHost, ItsOwnSignalHandlerIsLeftAlone)
{
  static volatile std::sig_atomic_t n_calls = 0;
  const auto previous = std::signal(SIGUSR1, [](int) { n_calls = 1; });
  simulation.set_system_observer(
    [](const LinearSystem &) { std::raise(SIGUSR1); });
  EXPECT_TRUE(execute(declare_first_version).finished);
  EXPECT_EQ(n_calls, 1);
  std::signal(SIGUSR1, previous);
}
