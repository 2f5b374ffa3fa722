#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>
#include <deal.II/base/thread_management.h>

#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>

#include <atomic>

namespace marscut
{
  namespace
  {
    /** Call `run_range(begin, end)` on ranges that cover [0, n), on all
     * threads. */
    template <typename Function>
    void
    share_out(const std::size_t n, const Function &run_range)
    {
      const std::size_t grain = 1 + n / 256;
#ifdef DEAL_II_WITH_TBB
      dealii::parallel::apply_to_subranges(std::size_t(0), n, run_range, grain);
#else
      // Without TBB, apply_to_subranges() is serial up to deal.II 9.7.
      std::atomic<std::size_t> next        = 0;
      const auto               take_ranges = [&] {
        for (std::size_t begin = next.fetch_add(grain); begin < n;
             begin             = next.fetch_add(grain))
          run_range(begin, std::min(begin + grain, n));
      };
      dealii::Threads::TaskGroup<void> helpers;
      for (std::size_t t = 1;
           t < std::min<std::size_t>(n, dealii::MultithreadInfo::n_threads());
           ++t)
        helpers += dealii::Threads::new_task(take_ranges);
      take_ranges();
      helpers.join_all();
#endif
    }
  } // namespace

  void
  parallel_for(const std::size_t                       n,
               const std::function<void(std::size_t)> &work)
  {
    if (dealii::MultithreadInfo::n_threads() == 1)
      {
        for (std::size_t i = 0; i < n; ++i)
          work(i);
        return;
      }

    // An exception that reached the scheduler would also cancel the loops
    // inside the other tasks, and leave those to go on with half their results.
    std::mutex         mutex;
    std::exception_ptr failure;
    std::size_t        first_failed = n;
    const auto run_range = [&](const std::size_t begin, const std::size_t end) {
      try
        {
          for (std::size_t i = begin; i < end; ++i)
            work(i);
        }
      catch (...)
        {
          const std::lock_guard<std::mutex> lock(mutex);
          if (begin < first_failed)
            std::tie(first_failed, failure) =
              std::pair(begin, std::current_exception());
        }
    };
    share_out(n, run_range);
    if (failure)
      std::rethrow_exception(failure);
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
    // The jobs charge their own time, so the wait for them is not charged.
    const PhaseTimer::Scope waiting(nullptr, "");
    parallel_for(2, [&](const std::size_t job) {
      const PhaseTimer::Scope scope(timer, "other");
      job == 0 ? first() : second();
    });
  }
} // namespace marscut
