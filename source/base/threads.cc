#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>

namespace marscut
{
  void
  parallel_for(const std::size_t                       n,
               const std::function<void(std::size_t)> &work)
  {
    const auto run_range = [&work](const std::size_t begin,
                                   const std::size_t end) {
      for (std::size_t i = begin; i < end; ++i)
        work(i);
    };
    if (dealii::MultithreadInfo::n_threads() == 1)
      run_range(0, n);
    else
      dealii::parallel::apply_to_subranges(std::size_t(0),
                                           n,
                                           run_range,
                                           1 + n / 256);
  }

  void
  parallel_for(const Communicator                     &communicator,
               const std::size_t                       n,
               const std::function<void(std::size_t)> &work)
  {
    communicator.all_or_none([&] { parallel_for(n, work); });
  }

  void
  run_together(const Communicator          &communicator,
               const std::function<void()> &first,
               const std::function<void()> &second)
  {
    if (communicator.n_ranks() > 1 || dealii::MultithreadInfo::n_threads() == 1)
      {
        first();
        second();
        return;
      }

    PhaseTimer *const timer = PhaseTimer::current();
    parallel_for(2, [&](const std::size_t job) {
      const PhaseTimer::Scope scope(timer, "other");
      job == 0 ? first() : second();
    });
  }
} // namespace marscut
