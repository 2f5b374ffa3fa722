#ifndef marscut_run_interruptions_h
#define marscut_run_interruptions_h

#include <marscut/base/communicator.h>

#include <csignal>
#include <map>
#include <string>

namespace marscut::internal
{
  /** Remembers how signals are handled, and restores that when it dies. */
  class SavedSignalHandlers
  {
  public:
    /** Those of the signals that ask a run to stop. */
    SavedSignalHandlers();
    ~SavedSignalHandlers();

    SavedSignalHandlers(const SavedSignalHandlers &) = delete;
    SavedSignalHandlers &
    operator=(const SavedSignalHandlers &) = delete;

  private:
    std::map<int, struct sigaction> handlers;
  };

  /**
   * While it lives, a signal that asks to stop only leaves a note, so that the
   * step under way can end. A second SIGINT, a second later, ends the program.
   */
  class SignalCatcher
  {
  public:
    SignalCatcher();

    /** The signal that any rank has caught, or zero. Collective. */
    static int
    get_signal(const Communicator &communicator);

  private:
    SavedSignalHandlers previous;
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
