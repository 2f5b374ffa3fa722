#ifndef marscut_base_thread_limits_h
#define marscut_base_thread_limits_h

#include <marscut/base/communicator.h>

namespace marscut::internal
{
  /**
   * This rank's share of the CPUs that it is bound to: each CPU is divided
   * among the ranks that may run on it. At least one. Collective.
   */
  unsigned int
  share_of_cpus(const Communicator &communicator);

  /**
   * While any object of this class lives, OpenBLAS starts no threads. On blocks
   * as small as ours they cost time, and they would ignore the user's limit.
   * The host program's setting returns afterwards.
   */
  class SerialBlas
  {
  public:
    SerialBlas();
    ~SerialBlas();

    SerialBlas(const SerialBlas &) = delete;
    SerialBlas &
    operator=(const SerialBlas &) = delete;
  };

  /** As SerialBlas, and also for the OpenMP regions that this thread enters. */
  class SerialLibraries
  {
  public:
    SerialLibraries();
    ~SerialLibraries();

  private:
    SerialBlas blas;
    int        previous_levels;
  };
} // namespace marscut::internal

#endif
