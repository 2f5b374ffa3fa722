#ifndef marscut_run_memory_estimate_h
#define marscut_run_memory_estimate_h

#include <marscut/base/communicator.h>
#include <marscut/physics/problem.h>

namespace marscut::internal
{
  /**
   * Record a mistake if the finest run of the @p problem cannot fit into the
   * memory of the ranks. Nothing is allocated to find out. Collective.
   */
  void
  check_memory(Parameters         &parameters,
               const Problem      &problem,
               const Communicator &communicator);
} // namespace marscut::internal

#endif
