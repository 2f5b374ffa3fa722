#ifndef marscut_output_console_h
#define marscut_output_console_h

#include <chrono>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "files.h"

namespace marscut::internal::Output
{
  /** The file that repeats the screen. */
  inline constexpr std::string_view log_name = "log.txt";

  /** The screen and `log.txt`. Only one rank has a Console. */
  class Console
  {
  public:
    /** Start the log of the run in @p folder, or @p append to it. */
    Console(const Path &folder, const bool quiet, const bool append);

    Console(const Console &) = delete;

    Console &
    operator=(const Console &) = delete;

    ~Console();

    void
    say(const std::string &text);

    void
    warn(const std::string &text);

    void
    progress(const double       time,
             const double       end_time,
             const unsigned int step_number,
             const std::string &details);

    /** Say the time and share of each phase. */
    void
    timer_table(const std::vector<std::pair<std::string, double>> &seconds);

    /**
     * Throw if writing to the log has failed since the last call. The other
     * functions cannot throw, because other ranks would not learn of it.
     */
    void
    throw_if_failed();

  private:
    using Clock = std::chrono::steady_clock;

    /** The wall and model time of a call of progress(). */
    struct Moment
    {
      Clock::time_point wall;
      double            time;
    };

    void
    log(const std::string &text);

    void
    erase_bar();

    Path                  log_file;
    bool                  quiet;
    bool                  on_terminal;
    bool                  bar_is_shown = false;
    std::optional<Moment> first;
    Clock::time_point     last_bar;
    Clock::time_point     last_line;
    int                   last_tenth = -1;
    std::string           failure;
  };



  /** The entry `total` of @p seconds, or their sum if there is none. */
  double
  total_seconds(const std::vector<std::pair<std::string, double>> &seconds);

  /** The time spent on one kind of work. */
  struct Phase
  {
    std::string name;
    double      seconds;

    /** Of the sum of all phases, which exceeds the wall time if threads help.
     */
    double percent;
  };

  /** The entries of @p seconds other than `total`, longest first. */
  std::vector<Phase>
  sorted_phases(const std::vector<std::pair<std::string, double>> &seconds);
} // namespace marscut::internal::Output

#endif
