#ifndef marscut_base_phase_timer_h
#define marscut_base_phase_timer_h

#include <chrono>
#include <map>
#include <mutex>
#include <string>

namespace marscut
{
  /**
   * Wall time by phase. Unlike dealii::TimerOutput it never communicates, and
   * a phase inside another is not counted twice. Phases that run side by side
   * on threads each count in full.
   */
  class PhaseTimer
  {
  public:
    /** Charges its lifetime, less that of inner scopes, to one phase. */
    class Scope
    {
    public:
      /** Charge @p timer, which may be null. */
      Scope(PhaseTimer *timer, const char *phase);

      /** Charge the timer of the enclosing scope on this thread, if any. */
      explicit Scope(const char *phase);

      /** Stop the clock. */
      ~Scope();

      Scope(const Scope &) = delete;
      Scope &
      operator=(const Scope &) = delete;

    private:
      friend class PhaseTimer;

      PhaseTimer                           *timer;
      const char                           *phase;
      Scope                                *enclosing;
      std::chrono::steady_clock::time_point start;
      double                                inner_seconds = 0;
    };

    /** The timer of the innermost scope on this thread, or null. */
    static PhaseTimer *
    current();

    /** The seconds of each phase, from the scopes that have ended. */
    std::map<std::string, double>
    get_seconds() const;

    /** The seconds since construction. */
    double
    total_seconds() const;

  private:
    std::chrono::steady_clock::time_point start =
      std::chrono::steady_clock::now();
    std::map<std::string, double> seconds;
    mutable std::mutex            mutex;
  };
} // namespace marscut

#endif
