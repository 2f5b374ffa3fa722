#include <deal.II/base/multithread_info.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/failure.h>
#include <marscut/base/thread_limits.h>
#include <marscut/input/command_line.h>
#include <marscut/run/application.h>

#include <dlfcn.h>

#include <cstdlib>
#include <iostream>

#include "interruptions.h"
#include "program.h"

namespace marscut
{
  namespace
  {
    constexpr int bad_input    = 2;
    constexpr int run_stopped  = 3;
    constexpr int after_signal = 128;

    /**
     * Without a launcher, spare Open MPI its daemon, its search for networks,
     * and its temporary folder. All such processes share that folder, and one
     * that ends removes it under another that starts.
     */
    void
    prepare_lone_start()
    {
      for (const char *name :
           {"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID"})
        if (std::getenv(name) != nullptr)
          return;
      setenv("OMPI_MCA_pml", "ob1", 0);
      setenv("OMPI_MCA_btl", "self", 0);
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    }

    /**
     * UCX, which some builds of MPI link, takes SIGHUP for its debugging when
     * it is loaded. Have it put back what it found.
     */
    void
    reclaim_hangup_signal()
    {
      if (void *release = dlsym(RTLD_DEFAULT, "ucs_debug_disable_signal"))
        reinterpret_cast<void (*)(int)>(release)(SIGHUP);
    }

    /** OpenBLAS starts threads when it is loaded, which spin for a tenth of a
     * second. It starts them again if it needs them. */
    void
    stop_idle_blas_threads()
    {
      if (void *stop = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_"))
        reinterpret_cast<int (*)()>(stop)();
    }

    /** MPI and the libraries' threads, for a program that has no host. */
    class Runtime
    {
    public:
      explicit Runtime(char *program_name)
      {
        reclaim_hangup_signal();
        stop_idle_blas_threads();

        // PETSc, which deal.II starts too, would act on our options, and it
        // forgets that nohup has had SIGHUP ignored.
        const internal::SavedSignalHandlers handlers;
        int                                 n_arguments = 1;
        char  *name_only[] = {program_name, nullptr};
        char **arguments   = name_only;
        prepare_lone_start();
        mpi.emplace(n_arguments, arguments);

        // deal.II shares out the machine's cores, whatever the binding.
        dealii::MultithreadInfo::set_thread_limit(
          internal::share_of_cpus(Communicator()));
      }

    private:
      internal::SerialBlas                                    blas;
      std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
    };

    /** What an option asks to have printed; empty if a run is asked for. */
    std::string
    requested_text(const CommandLine             &command,
                   const Simulation::Description &description,
                   const Parameters              &parameters)
    {
      if (command.help)
        return CommandLine::usage(description.name, description.summary);
      if (command.version)
        return description.name + " " MARSCUT_VERSION
                                  " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
      if (command.print_parameters)
        return parameters.documented_defaults();
      return command.print_manual ? parameters.markdown() : "";
    }

    int
    run_command(Simulation         &simulation,
                const Communicator &communicator,
                const int           argc,
                char              **argv)
    {
      CommandLine command;
      Parameters  parameters;
      std::string text;
      communicator.all_or_none([&] {
        command = CommandLine::parse(argc, argv);
        simulation.declare_parameters(parameters);
        text =
          requested_text(command, simulation.get_description(), parameters);
        if (text.empty())
          parameters.read(command.file, command.overrides);
        if (text.empty() && command.print_program)
          text =
            internal::find_program(parameters, simulation.get_description()) +
            "\n";
      });

      Summary summary;
      if (text.empty())
        {
          if (command.n_threads > 0)
            dealii::MultithreadInfo::set_thread_limit(command.n_threads);
          Simulation::Options options;
          options.resume     = command.resume;
          options.validate   = command.validate;
          options.input_file = command.file;
          summary            = simulation.execute(parameters, options);
          if (command.validate)
            text = command.file + " has no mistakes.\n";
        }
      if (communicator.rank() == 0)
        std::cout << text << std::flush;
      if (!text.empty() || summary.finished)
        return 0;

      for (const auto &[name, value] : summary.extras)
        if (name == "signal")
          return after_signal + static_cast<int>(value);
      return run_stopped;
    }
  } // namespace

  int
  run_application(Simulation &simulation, int argc, char **argv)
  {
    int is_initialized = 0;
    MPI_Initialized(&is_initialized);
    std::optional<Runtime> runtime;
    if (is_initialized == 0)
      runtime.emplace(argv[0]);

    // A file that passes the size limit is then an error, and no sudden end.
    std::signal(SIGXFSZ, SIG_IGN);

    const Communicator communicator;
    try
      {
        return run_command(simulation, communicator, argc, argv);
      }
    catch (const std::exception &error)
      {
        if (communicator.rank() == 0)
          std::cerr << "Error: " << internal::explain(error) << std::endl;
        return dynamic_cast<const InputError *>(&error) != nullptr ?
                 bad_input :
                 run_stopped;
      }
  }
} // namespace marscut
