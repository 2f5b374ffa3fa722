// Runs a parameter file and sets its time, phase by phase, against the baseline
// B: what TrilinosWrappers::SolverDirect takes in the same run to analyse,
// factorise and solve each step's full matrix once. It then runs the file again
// with Solver/Elimination = none, which leaves the whole system to Trilinos.

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/table_handler.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <marscut/base/exceptions.h>
#include <marscut/equations/convection_diffusion.h>
#include <marscut/equations/free_surface.h>
#include <marscut/input/command_line.h>

#include <chrono>
#include <iomanip>
#include <iostream>

namespace
{
  const char *const usage =
    "Usage: marscut-benchmark [--free-surface] [--no-baseline] FILE.prm [--set \"A/B=c\"]... [--threads N]\n"
    "Snapshots are off, and there is one thread unless you ask for more. --no-baseline\n"
    "leaves out B and the run with Trilinos alone, which take time and memory.\n";

  double
  baseline_seconds(const marscut::LinearSystem &system)
  {
    dealii::TrilinosWrappers::SparseMatrix matrix;
    system.copy_to(matrix);
    dealii::TrilinosWrappers::MPI::Vector solution(
      matrix.locally_owned_range_indices(), matrix.get_mpi_communicator());
    dealii::TrilinosWrappers::MPI::Vector right_hand_side(solution);
    right_hand_side = 1;

    dealii::SolverControl                  control;
    dealii::TrilinosWrappers::SolverDirect solver(control);
    const auto start = std::chrono::steady_clock::now();
    solver.solve(matrix, solution, right_hand_side);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                         start)
      .count();
  }

  /** Notes the resident memory and the work of this rank at each step. */
  struct Load : marscut::Postprocessor
  {
    void
    execute(const marscut::CellField &solution,
            marscut::Statistics      &statistics) override
    {
      const marscut::TimeLevel &level = solution.get_level();
      double                    n_cut = 0;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        n_cut += level.is_cut(cell) ? 1 : 0;

      // A cut cell costs about four uncut ones.
      const double work = level.n_cells() + 3 * n_cut;
      greatest_work += level.get_communicator().max(work);
      mean_work +=
        level.get_communicator().sum(work) / level.get_communicator().n_ranks();
      cell_steps += level.get_cut_grid().n_active_cells();

      dealii::Utilities::System::get_memory_stats(memory);
      statistics.emplace_back("Resident MB",
                              level.get_communicator().max(memory.VmRSS /
                                                           1024.));
    }

    dealii::Utilities::System::MemoryStats memory{};
    double greatest_work = 0, mean_work = 0, cell_steps = 0;
  };

  marscut::Summary
  execute(marscut::Simulation &simulation, const marscut::CommandLine &command)
  {
    marscut::Parameters parameters;
    simulation.declare_parameters(parameters);
    parameters.read(command.file, command.overrides);
    marscut::Simulation::Options options;
    options.quiet            = true;
    options.input_file       = command.file;
    marscut::Summary summary = simulation.execute(parameters, options);
    if (!summary.finished)
      throw marscut::RunError(summary.message);
    return summary;
  }

  std::map<std::string, double>
  seconds_by_phase(const marscut::Summary &summary)
  {
    return {summary.seconds.begin(), summary.seconds.end()};
  }

  void
  report(const marscut::Summary    &summary,
         const double               baseline,
         const double               trilinos_alone,
         const Load                &load,
         const std::vector<double> &peak_memory)
  {
    std::map<std::string, double> seconds = seconds_by_phase(summary);
    const double total = seconds["total"] - seconds["observer"];
    seconds.erase("total");
    seconds.erase("observer");

    const auto print = [&](const std::string &name, const double time) {
      std::cout << std::left << std::setw(26) << name << std::right
                << std::fixed << std::setprecision(3) << std::setw(10) << time
                << " s";
      if (baseline > 0)
        std::cout << std::setw(9) << time / baseline << " B";
      std::cout << '\n';
    };
    double outside = 0;
    for (const auto &[phase, time] : seconds)
      {
        print("  " + phase, time);
        outside += phase == "solver" ? 0 : time;
      }
    print("Whole run", total);
    print("All but the solvers", outside);
    if (baseline > 0)
      {
        print("With Elimination = none", trilinos_alone);
        print("Baseline B", baseline);
      }

    std::cout << "Outside the solvers, per cell and step: "
              << 1e6 * outside / load.cell_steps << " us\n"
              << "Greatest over mean work of a rank: "
              << load.greatest_work / load.mean_work << '\n'
              << "Peak memory by rank, in MB:" << std::setprecision(0);
    for (const double megabytes : peak_memory)
      std::cout << ' ' << megabytes;
    std::cout << "\nSteps: " << summary.steps
              << ", most unknowns: " << summary.most_unknowns << std::scientific
              << std::setprecision(3);
    for (const auto &[name, error] : summary.errors)
      std::cout << ", " << name << " error: " << error;
    std::cout << std::endl;
  }

  int
  run_benchmark(std::vector<std::string> arguments)
  {
    const auto take_flag = [&](const std::string &flag) {
      const auto end   = std::remove(arguments.begin(), arguments.end(), flag);
      const bool found = end != arguments.end();
      arguments.erase(end, arguments.end());
      return found;
    };
    const auto make_simulation = [is_fluid = take_flag("--free-surface")]()
      -> std::unique_ptr<marscut::Simulation> {
      if (is_fluid)
        return std::make_unique<marscut::FreeSurface>();
      return std::make_unique<marscut::ConvectionDiffusion>();
    };
    const auto simulation = make_simulation();

    double     baseline      = 0;
    const bool with_baseline = !take_flag("--no-baseline");
    if (with_baseline)
      simulation->set_system_observer([&](const marscut::LinearSystem &system) {
        baseline += baseline_seconds(system);
      });
    const auto load = std::make_shared<Load>();
    simulation->add_postprocessor(load);

    std::vector<const char *> words(arguments.size());
    std::transform(arguments.begin(),
                   arguments.end(),
                   words.begin(),
                   [](const std::string &word) { return word.c_str(); });
    marscut::CommandLine command =
      marscut::CommandLine::parse(words.size(), words.data());
    if (command.file.empty())
      {
        std::cout << usage;
        return 0;
      }
    dealii::MultithreadInfo::set_thread_limit(std::max(command.n_threads, 1U));
    command.overrides.insert(command.overrides.begin(), "Output/Snapshots=0");

    const marscut::Summary      summary = execute(*simulation, command);
    const marscut::Communicator communicator;
    const std::vector<double>   peak_memory =
      communicator.all_gather(load->memory.VmHWM / 1024.);

    double trilinos_alone = 0;
    if (with_baseline)
      {
        command.overrides.emplace_back("Solver/Elimination=none");
        trilinos_alone =
          seconds_by_phase(execute(*make_simulation(), command))["total"];
      }
    if (communicator.rank() == 0)
      report(summary, baseline, trilinos_alone, *load, peak_memory);
    return 0;
  }
} // namespace

int
main(int argc, char **argv)
{
  const std::vector<std::string> arguments(argv, argv + argc);
  argc = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  try
    {
      return run_benchmark(arguments);
    }
  catch (const std::exception &error)
    {
      if (marscut::Communicator().rank() == 0)
        std::cerr << "Error: " << error.what() << std::endl;
      return dynamic_cast<const marscut::InputError *>(&error) != nullptr ? 2 :
                                                                            3;
    }
}
