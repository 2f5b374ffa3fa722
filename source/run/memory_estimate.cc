#include <marscut/base/exceptions.h>

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "problem_setup.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * The bytes that a run takes for each node of the mesh. They are a little
     * below the least that was measured at any degree, so that a run that fits
     * is not refused.
     */
    constexpr double bytes_per_node = 800, bytes_per_node_of_fluid = 5000;

    /** The bytes that all ranks may take together. */
    double
    available_bytes(const Communicator &communicator)
    {
      double on_machine = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                          static_cast<double>(sysconf(_SC_PAGESIZE));
      if (double of_container = 0;
          std::ifstream("/sys/fs/cgroup/memory.max") >> of_container)
        on_machine = std::min(on_machine, of_container);

      rlimit of_process{RLIM_INFINITY, RLIM_INFINITY};
      getrlimit(RLIMIT_AS, &of_process);

      unsigned int n_sharing = 1;
      if (communicator.n_ranks() > 1)
        {
          MPI_Comm machine = MPI_COMM_NULL;
          MPI_Comm_split_type(communicator.get(),
                              MPI_COMM_TYPE_SHARED,
                              0,
                              MPI_INFO_NULL,
                              &machine);
          n_sharing = Communicator(machine).n_ranks();
          MPI_Comm_free(&machine);
        }
      return communicator.sum(
        std::min(on_machine / n_sharing,
                 static_cast<double>(of_process.rlim_cur)));
    }

    double
    bytes_per_cell(const Problem &problem)
    {
      return std::pow(problem.settings.finite_element.degree, 2) *
             (problem.fluxes_are_forces ? bytes_per_node_of_fluid :
                                          bytes_per_node);
    }
  } // namespace



  double
  affordable_cells(const Problem &problem, const Communicator &communicator)
  {
    return available_bytes(communicator) / bytes_per_cell(problem);
  }

  void
  check_memory(Parameters         &parameters,
               const Problem      &problem,
               const Communicator &communicator)
  {
    const double available = available_bytes(communicator);
    if (problem.initial_boundary.n_loops() == 0 ||
        parameters.is_at_fault("Mesh"))
      return;

    // The cells of all sides on which the solution lives.
    const MeshSettings &mesh    = problem.settings.mesh;
    const auto          box     = mesh.upper_corner - mesh.lower_corner;
    const double        inside  = problem.initial_boundary.area();
    double              n_cells = 0;
    for (const Side side : problem.sides)
      n_cells += side == Side::inside ? inside : box[0] * box[1] - inside;
    n_cells *=
      std::pow(problem.settings.study.cell_ratio / mesh.coarsest_size, 2);
    const double needed    = n_cells * bytes_per_cell(problem);
    const auto   gigabytes = [](const double bytes) {
      return to_text(std::round(bytes / 1e8) / 10) + " GB";
    };
    if (needed > available)
      parameters.add_mistake(
        "Mesh/Cell size",
        "The solution covers " + to_text(std::round(n_cells)) + " cells" +
          (problem.settings.study.cell_ratio > 1 ?
             " in the finest run of the study" :
             "") +
          ", which need at least " + gigabytes(needed) +
          " of memory, but there are " + gigabytes(available) +
          ". Take larger cells, " +
          (problem.sides.back() == Side::outside ? "a smaller box, " : "") +
          "a lower Degree, or more machines.");
  }
} // namespace marscut::internal
