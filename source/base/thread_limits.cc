#include <deal.II/base/multithread_info.h>

#include <marscut/base/thread_limits.h>

#include <dlfcn.h>
#include <sched.h>

#include <mutex>

namespace marscut::internal
{
  namespace
  {
    /** A setting of a library that the program may or may not be linked to. */
    class LibrarySetting
    {
    public:
      LibrarySetting(const char *getter, const char *setter)
        : get(reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, getter)))
        , set(reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, setter)))
      {}

      /** Set it to @p value, and return what it was. */
      int
      exchange(const int value) const
      {
        if (get == nullptr || set == nullptr)
          return value;
        const int previous = get();
        if (previous != value)
          set(value);
        return previous;
      }

    private:
      int (*get)();
      void (*set)(int);
    };

    const LibrarySetting &
    openmp_levels()
    {
      static const LibrarySetting setting("omp_get_max_active_levels",
                                          "omp_set_max_active_levels");
      return setting;
    }

    /** OpenBLAS has one setting for all threads, so its users are counted. */
    struct BlasUsers
    {
      const LibrarySetting threads{"openblas_get_num_threads",
                                   "openblas_set_num_threads"};
      std::mutex           mutex;
      unsigned int         count        = 0;
      int                  host_threads = 1;
    };

    BlasUsers &
    blas_users()
    {
      static BlasUsers users;
      return users;
    }

    /** For each CPU, 1 if this process may run on it, and else 0. */
    std::vector<unsigned int>
    allowed_cpus()
    {
#ifdef __linux__
      cpu_set_t cpus;
      if (sched_getaffinity(0, sizeof cpus, &cpus) == 0)
        {
          std::vector<unsigned int> allowed(CPU_SETSIZE);
          for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu)
            allowed[cpu] = CPU_ISSET(cpu, &cpus) ? 1 : 0;
          return allowed;
        }
#endif
      return std::vector<unsigned int>(dealii::MultithreadInfo::n_cores(), 1);
    }
  } // namespace

  unsigned int
  share_of_cpus(const Communicator &communicator)
  {
    const std::vector<unsigned int> allowed = allowed_cpus();
    std::vector<unsigned int>       n_ranks(allowed.size());
    MPI_Comm                        machine = MPI_COMM_NULL;
    MPI_Comm_split_type(
      communicator.get(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    dealii::Utilities::MPI::sum(allowed, machine, n_ranks);
    MPI_Comm_free(&machine);

    // The offset keeps a sum like 1/3 + 1/3 + 1/3 from rounding down.
    double share = 1e-6;
    for (std::size_t cpu = 0; cpu < allowed.size(); ++cpu)
      if (allowed[cpu] != 0)
        share += 1. / n_ranks[cpu];
    return std::max(1U, static_cast<unsigned int>(share));
  }

  SerialBlas::SerialBlas()
  {
    BlasUsers                        &users = blas_users();
    const std::lock_guard<std::mutex> lock(users.mutex);
    if (users.count++ == 0)
      users.host_threads = users.threads.exchange(1);
  }

  SerialBlas::~SerialBlas()
  {
    BlasUsers                        &users = blas_users();
    const std::lock_guard<std::mutex> lock(users.mutex);
    if (--users.count == 0)
      users.threads.exchange(users.host_threads);
  }

  SerialLibraries::SerialLibraries()
    : previous_levels(openmp_levels().exchange(0))
  {}

  SerialLibraries::~SerialLibraries()
  {
    openmp_levels().exchange(previous_levels);
  }
} // namespace marscut::internal
