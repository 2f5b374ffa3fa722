#include <marscut/base/exceptions.h>

#include <boost/algorithm/string/replace.hpp>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "console.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {

    bool
    screen_is_terminal()
    {
      // mpirun gives its ranks a terminal even when its own output is piped.
      const char *kind = std::getenv("TERM");
      return ::isatty(STDOUT_FILENO) == 1 &&
             std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr &&
             (kind == nullptr || std::string_view(kind) != "dumb");
    }

    std::size_t
    terminal_width()
    {
      winsize size{};
      return ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ?
               size.ws_col :
               80;
    }
  } // namespace

  Console::Console(const Path &folder, const bool quiet, const bool append)
    : log_file(folder / log_name)
    , quiet(quiet)
    , on_terminal(!quiet && screen_is_terminal())
  {
    if (append)
      append_to_file(log_file, "\n");
    else
      replace_file(log_file, "");
  }

  Console::~Console()
  {
    erase_bar();
  }

  void
  Console::erase_bar()
  {
    if (std::exchange(bar_is_shown, false))
      std::cout << "\r\033[K" << std::flush;
  }

  void
  Console::log(const std::string &text)
  {
    try
      {
        append_to_file(log_file, text + "\n");
      }
    catch (const RunError &error)
      {
        failure = error.what();
      }
  }

  void
  Console::say(const std::string &text)
  {
    erase_bar();
    if (!quiet)
      std::cout << text << std::endl;
    log(text);
  }

  void
  Console::warn(const std::string &text)
  {
    say("Warning: " + boost::replace_all_copy(text, "\n", "\n         "));
  }

  void
  Console::progress(const double       time,
                    const double       end_time,
                    const unsigned int step_number,
                    const std::string &details)
  {
    using namespace std::chrono_literals;
    const Clock::time_point now = Clock::now();
    if (!first)
      first = {now, time};
    const double fraction =
      time < end_time ? std::clamp(time / end_time + 1e-12, 0., 1.) : 1.;
    const int  tenth       = static_cast<int>(10 * fraction);
    const bool line_is_due = tenth > last_tenth || now - last_line > 60s;
    const bool bar_is_due =
      on_terminal && (!bar_is_shown || now - last_bar > 100ms);
    if (!line_is_due && !bar_is_due)
      return;

    std::string line =
      align_right(std::to_string(static_cast<int>(100 * fraction)), 3) +
      "%  t = " + align_left(rounded(time, 5), 8) + " step " +
      std::to_string(step_number);
    if (time > first->time && fraction < 1)
      line +=
        ", " +
        duration_text(std::chrono::duration<double>(now - first->wall).count() *
                      (end_time - time) / (time - first->time)) +
        " left";
    if (!details.empty())
      line += "  " + details;

    if (line_is_due)
      {
        last_tenth = tenth;
        last_line  = now;
        if (on_terminal)
          log(line);
        else
          say(line);
      }
    if (bar_is_due)
      {
        constexpr std::size_t length = 20;
        const std::string     bar =
          "[" +
          align_left(std::string(static_cast<int>(length * fraction), '#'),
                     length) +
          "] " + line;
        std::cout << '\r' << bar.substr(0, terminal_width() - 1) << "\033[K"
                  << std::flush;
        bar_is_shown = true;
        last_bar     = now;
      }
  }

  void
  Console::timer_table(
    const std::vector<std::pair<std::string, double>> &seconds)
  {
    if (seconds.empty())
      return;
    std::size_t width = 20;
    for (const auto &phase : seconds)
      width = std::max(width, phase.first.size());
    const auto row = [&](const std::string &name, const double time) {
      return "  " + align_left(name, width) + align_right(fixed(time, 3), 12);
    };
    const std::string rule = "  " + std::string(width + 21, '-') + "\n";
    std::string       table =
      "\n  " + align_left("Phase", width) + "     Seconds    Share\n" + rule;
    for (const Phase &phase : sorted_phases(seconds))
      table += row(phase.name, phase.seconds) +
               align_right(fixed(phase.percent, 1), 8) + "%\n";
    say(table + rule + row("total wall time", total_seconds(seconds)) + "\n");
  }

  void
  Console::throw_if_failed()
  {
    if (!failure.empty())
      throw RunError(std::exchange(failure, ""));
  }

  double
  total_seconds(const std::vector<std::pair<std::string, double>> &seconds)
  {
    double sum = 0;
    for (const auto &[name, time] : seconds)
      if (name == "total")
        return time;
      else
        sum += time;
    return sum;
  }

  std::vector<Phase>
  sorted_phases(const std::vector<std::pair<std::string, double>> &seconds)
  {
    std::vector<Phase> phases;
    double             sum = 0;
    for (const auto &[name, time] : seconds)
      if (name != "total")
        {
          phases.push_back({name, time, 0});
          sum += time;
        }
    for (Phase &phase : phases)
      phase.percent = sum > 0 ? 100 * phase.seconds / sum : 0;
    std::stable_sort(phases.begin(),
                     phases.end(),
                     [](const Phase &a, const Phase &b) {
                       return a.seconds > b.seconds;
                     });
    return phases;
  }
} // namespace marscut::internal::Output
