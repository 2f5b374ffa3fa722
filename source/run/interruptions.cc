#include <atomic>
#include <chrono>
#include <ctime>
#include <iostream>
#include <thread>

#include "interruptions.h"

namespace marscut::internal
{
  namespace
  {
    // What terminals, batch systems and closed pipes send.
    constexpr int stop_signals[] =
      {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU, SIGPIPE};

    std::atomic<int>         caught_signal{0};
    std::atomic<std::time_t> caught_at{0};

    void
    note_signal(const int signal)
    {
      // Launchers pass one keystroke on several times, hence the wait.
      if (caught_signal.exchange(signal) == 0)
        caught_at = std::time(nullptr);
      else if (signal == SIGINT && std::time(nullptr) > caught_at + 1)
        std::_Exit(128 + signal);
    }
  } // namespace

  SavedSignalHandlers::SavedSignalHandlers()
  {
    for (const int signal : stop_signals)
      sigaction(signal, nullptr, &handlers[signal]);
  }

  SavedSignalHandlers::~SavedSignalHandlers()
  {
    for (const auto &[signal, handler] : handlers)
      sigaction(signal, &handler, nullptr);
  }

  SignalCatcher::SignalCatcher()
  {
    caught_signal = 0;
    for (const int signal : stop_signals)
      {
        // The others are left to nohup, or to a host program that wants them.
        struct sigaction action
        {};
        sigaction(signal, nullptr, &action);
        if (signal != SIGTERM && signal != SIGINT &&
            action.sa_handler != SIG_DFL)
          continue;

        action            = {};
        action.sa_handler = note_signal;
        action.sa_flags   = SA_RESTART;
        sigaction(signal, &action, nullptr);
      }
  }

  int
  SignalCatcher::get_signal(const Communicator &communicator)
  {
    return static_cast<int>(communicator.max(caught_signal));
  }

  FailureVote::FailureVote(const Communicator &communicator)
  {
    if (communicator.n_ranks() > 1)
      MPI_Comm_dup(communicator.get(), &ranks);
  }

  FailureVote::~FailureVote()
  {
    if (ranks != MPI_COMM_NULL)
      MPI_Comm_free(&ranks);
  }

  void
  FailureVote::agree_or_abort(const std::string &message,
                              const int          status) const
  {
    if (ranks == MPI_COMM_NULL)
      return;

    // Higher ranks wait longer, so that one alone gets to speak.
    using namespace std::chrono_literals;
    const unsigned int rank = dealii::Utilities::MPI::this_mpi_process(ranks);
    const auto         deadline =
      std::chrono::steady_clock::now() + 10s + std::min(rank, 100U) * 500ms;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(ranks, &request);
    for (int agreed = 0; std::chrono::steady_clock::now() < deadline;
         std::this_thread::sleep_for(1ms))
      {
        MPI_Test(&request, &agreed, MPI_STATUS_IGNORE);
        if (agreed != 0)
          return;
      }
    std::cerr << "Error on rank " << rank << ": " << message << std::endl;
    MPI_Abort(ranks, status);
  }
} // namespace marscut::internal
