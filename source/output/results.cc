#include <marscut/base/exceptions.h>
#include <marscut/output/results.h>

#include <optional>
#include <sstream>

#include "console.h"
#include "earlier_results.h"
#include "folder.h"
#include "report.h"
#include "snapshot_series.h"
#include "statistics_file.h"
#include "text.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {
    /** The errors and checks, and where to find the rest. */
    std::string
    outcome_text(const Summary &summary, const Path &folder)
    {
      std::string text = "\n";
      const auto  add  = [&](const std::string &name, const double value) {
        text += "  " + align_left(name, 24) +
                align_right(scientific(value, 3), 12) + "\n";
      };
      for (const std::string &key : error_keys(summary))
        add(error_name(key), summary.errors.at(key));
      for (const auto &[key, value] : summary.estimated_errors)
        add("Estimated error in " + key, value);
      for (const auto &[key, value] : summary.checks)
        add(key_name(key), value);
      return text + "  The report is " + (folder / report_name).string();
    }

    /**
     * How far the output of a run has got. Its text is part of checkpoints, so
     * every version of it must stay readable.
     */
    struct OutputState
    {
      static constexpr std::string_view version = "results-1";

      StatisticsFile::Position statistics;
      std::vector<double>      snapshot_times;

      std::string
      to_string() const
      {
        std::string text = std::string(version) + " " +
                           std::to_string(statistics.n_rows) + " " +
                           to_exact_text(statistics.last_key);
        for (const double time : snapshot_times)
          text += " " + to_exact_text(time);
        return text;
      }

      static OutputState
      from_string(const std::string &text)
      {
        OutputState state;
        if (text.empty())
          return state;
        std::istringstream words(text);
        words.imbue(std::locale::classic());
        std::string word;
        if (!(words >> word) || word != version ||
            !(words >> state.statistics.n_rows >> word))
          throw InputError("The checkpoint's record of the output is not one "
                           "that this version of marscut can read.");
        state.statistics.last_key = parse_number(word);
        while (words >> word)
          state.snapshot_times.push_back(parse_number(word));
        return state;
      }
    };
  } // namespace

  struct Results::Implementation
  {
    /** Do @p work on rank 0, and share its failure or the log's. */
    void
    on_first_rank(const std::function<void()> &work)
    {
      communicator.on_first_rank([&] {
        work();
        console->throw_if_failed();
      });
    }

    AdditionalData data;
    Communicator   communicator;
    StatisticsFile statistics;
    SnapshotSeries snapshots;

    /** Only rank 0 has one. */
    std::unique_ptr<Console> console;
  };

  Results::Results(const AdditionalData &additional_data,
                   const Communicator   &communicator,
                   const std::string    &saved_state)
  {
    const AdditionalData data   = with_folder(additional_data);
    const Path           folder = data.directory;
    const OutputState    state  = OutputState::from_string(saved_state);
    implementation              = std::make_unique<Implementation>(
      Implementation{data,
                     communicator,
                     StatisticsFile(folder),
                     SnapshotSeries(data, state.snapshot_times),
                     nullptr});

    communicator.on_first_rank([&] {
      try
        {
          create_folder(folder);
          implementation->console =
            std::make_unique<Console>(folder, data.quiet, !saved_state.empty());
          write_parameters(data, *implementation->console);
          remove_outcome(folder);
          implementation->statistics.cut_back(state.statistics);
          implementation->snapshots.cut_back();
        }
      catch (const RunError &error)
        {
          throw InputError(error.what());
        }
    });
  }

  Results::~Results() = default;

  void
  Results::say(const std::string &text)
  {
    if (implementation->console)
      implementation->console->say(text);
  }

  void
  Results::note_event(const std::string &text)
  {
    say(std::string(event_prefix) + text);
  }

  void
  Results::warn(const std::string &text)
  {
    if (implementation->console)
      implementation->console->warn(text);
  }

  void
  Results::progress(const double       time,
                    const unsigned int step_number,
                    const std::string &details)
  {
    if (implementation->console)
      implementation->console->progress(time,
                                        implementation->data.end_time,
                                        step_number,
                                        details);
  }

  void
  Results::add_statistics(
    const std::vector<std::pair<std::string, double>> &row)
  {
    implementation->on_first_rank([&] { implementation->statistics.add(row); });
  }

  void
  Results::write_snapshot(const Snapshot &snapshot)
  {
    implementation->snapshots.write(snapshot, implementation->communicator);
  }

  std::string
  Results::save()
  {
    std::string state;
    implementation->on_first_rank([&] {
      state = OutputState{implementation->statistics.flush(),
                          implementation->snapshots.get_times()}
                .to_string();
    });
    return implementation->communicator.broadcast(state);
  }

  void
  Results::finish(const Summary &summary)
  {
    implementation->on_first_rank([&] {
      const Path folder = implementation->data.directory;
      replace_file(folder / summary_name, summary.to_json());
      const Movie movie(folder);
      write_report(implementation->data,
                   summary,
                   folder,
                   movie,
                   read_notes(folder, warning_prefix));
      movie.write_figures(implementation->data.title);
      implementation->console->say(outcome_text(summary, folder));
      implementation->console->timer_table(summary.seconds);
    });
  }
} // namespace marscut
