#include <marscut/base/exceptions.h>
#include <marscut/output/checkpoint_store.h>
#include <marscut/output/convergence_table.h>

#include <boost/algorithm/string/predicate.hpp>

#include "earlier_results.h"
#include "folder.h"
#include "movie.h"
#include "snapshot_series.h"
#include "statistics_file.h"

namespace marscut::internal
{
  namespace Output
  {
    namespace
    {
      /** Remove what a run writes as it goes, and the folders that empties. */
      void
      remove_history(const Path &folder, const std::string &input_file)
      {
        Results::AdditionalData data;
        data.directory = folder;
        SnapshotSeries(data, {}).cut_back();
        StatisticsFile(folder).cut_back({});
        remove_file(folder / log_name);
        remove_parameters(folder, input_file);

        std::vector<Path> folders = SnapshotSeries::subfolders();
        folders.emplace_back("checkpoints");
        std::error_code not_empty;
        for (const Path &inner : folders)
          if (std::filesystem::is_directory(
                std::filesystem::symlink_status(folder / inner, not_empty)))
            std::filesystem::remove(folder / inner, not_empty);
      }
    } // namespace

    void
    remove_outcome(const Path &folder)
    {
      remove_file(folder / summary_name);
      remove_file(folder / report_name);
      Movie::remove_figures(folder);
    }
  } // namespace Output

  std::vector<std::string>
  clear_earlier_results(const std::string              &directory,
                        const std::vector<std::string> &other_runs,
                        const std::string              &input_file,
                        const bool                      resume,
                        const Communicator             &communicator)
  {
    using namespace Output;
    const Path top           = directory;
    const auto on_first_rank = [&](const std::function<void()> &work) {
      communicator.all_or_none([&] {
        if (communicator.rank() == 0)
          work();
      });
    };

    std::vector<std::string> notes;
    try
      {
        on_first_rank([&] {
          // A script that loops over single runs may well use this name too.
          if (boost::starts_with(read_file(top / study_csv_name),
                                 study_csv_start))
            {
              remove_file(top / study_tex_name);
              remove_file(top / study_csv_name);
            }
        });
        for (const std::string &folder : other_runs)
          {
            std::error_code error;
            if (!communicator.any(communicator.rank() == 0 &&
                                  std::filesystem::is_directory(folder, error)))
              continue;
            on_first_rank([&] { remove_outcome(folder); });
            if (resume)
              continue;

            CheckpointStore store(folder, communicator);
            if (store.holds_unfinished_run())
              notes.push_back(
                "The checkpoints of an unfinished run were moved to " +
                store.set_aside() + ".");
            store.clear();
            on_first_rank([&] {
              remove_history(folder, input_file);
              if (folder != directory &&
                  !std::filesystem::is_symlink(folder, error))
                std::filesystem::remove(folder, error); // Only if it is empty.
            });
          }
      }
    catch (const RunError &error)
      {
        throw InputError(error.what());
      }
    return notes;
  }
} // namespace marscut::internal
