#ifndef marscut_base_threads_h
#define marscut_base_threads_h

#include <marscut/base/communicator.h>

#include <cstddef>
#include <functional>

namespace marscut
{
  /**
   * Call @p work for each number below @p n, on the threads that
   * dealii::MultithreadInfo allows. The exception of the lowest number reaches
   * the caller.
   */
  void
  parallel_for(const std::size_t                       n,
               const std::function<void(std::size_t)> &work);

  /**
   * As above, but collective: an exception on one rank is thrown on all.
   */
  void
  parallel_for(const Communicator                     &communicator,
               const std::size_t                       n,
               const std::function<void(std::size_t)> &work);

  /**
   * Run two independent jobs, which may both communicate: side by side on one
   * rank with a thread to spare, else in turn.
   */
  void
  run_together(const Communicator          &communicator,
               const std::function<void()> &first,
               const std::function<void()> &second);
} // namespace marscut

#endif
