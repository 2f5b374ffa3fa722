#include <marscut/base/phase_timer.h>

namespace marscut
{
  namespace
  {
    thread_local PhaseTimer::Scope *innermost_scope = nullptr;

    double
    seconds_since(const std::chrono::steady_clock::time_point start)
    {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                           start)
        .count();
    }
  } // namespace

  PhaseTimer::Scope::Scope(PhaseTimer *timer, const char *phase)
    : timer(timer)
    , phase(phase)
    , enclosing(innermost_scope)
    , start(std::chrono::steady_clock::now())
  {
    innermost_scope = this;
  }

  PhaseTimer::Scope::Scope(const char *phase)
    : Scope(current(), phase)
  {}

  PhaseTimer::Scope::~Scope()
  {
    const double elapsed = seconds_since(start);
    innermost_scope      = enclosing;
    if (enclosing != nullptr)
      enclosing->inner_seconds += elapsed;
    if (timer != nullptr)
      {
        const std::lock_guard<std::mutex> lock(timer->mutex);
        timer->seconds[phase] += elapsed - inner_seconds;
      }
  }

  PhaseTimer *
  PhaseTimer::current()
  {
    return innermost_scope == nullptr ? nullptr : innermost_scope->timer;
  }

  std::map<std::string, double>
  PhaseTimer::get_seconds() const
  {
    const std::lock_guard<std::mutex> lock(mutex);
    return seconds;
  }

  double
  PhaseTimer::total_seconds() const
  {
    return seconds_since(start);
  }
} // namespace marscut
