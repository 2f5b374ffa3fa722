#ifndef marscut_run_interruptions_h
#define marscut_run_interruptions_h

#include <marscut/base/communicator.h>

#include <csignal>
#include <string>

namespace marscut::internal
{
  /**
   * While it lives, SIGTERM and SIGINT only leave a note, so that the step
   * under way can end. A second SIGINT, a second later, ends the program.
   */
  class SignalCatcher
  {
  public:
    SignalCatcher();
    ~SignalCatcher();

    SignalCatcher(const SignalCatcher &) = delete;
    SignalCatcher &
    operator=(const SignalCatcher &) = delete;

    /** The signal that any rank has caught, or zero. Collective. */
    static int
    get_signal(const Communicator &communicator);

  private:
    struct sigaction previous_terminate
    {};
    struct sigaction previous_interrupt
    {};
  };

  /**
   * Finds out whether all ranks have met an error. If only some have, the
   * others wait in a collective call, and only an abort can end them.
   */
  class FailureVote
  {
  public:
    /** Collective. */
    explicit FailureVote(const Communicator &communicator);
    ~FailureVote();

    FailureVote(const FailureVote &) = delete;
    FailureVote &
    operator=(const FailureVote &) = delete;

    /** Return if all ranks call this soon; else print and abort with @p status.
     */
    void
    agree_or_abort(const std::string &message, const int status) const;

  private:
    MPI_Comm ranks = MPI_COMM_NULL;
  };
} // namespace marscut::internal

#endif
