#ifndef marscut_output_snapshot_series_h
#define marscut_output_snapshot_series_h

#include <marscut/base/communicator.h>
#include <marscut/output/results.h>

#include <map>
#include <string>
#include <vector>

#include "files.h"

namespace marscut::internal::Output
{
  /** The numbered files of a run's snapshots, and the lists of them. */
  class SnapshotSeries
  {
  public:
    /** Go on after snapshots at the given @p times. */
    SnapshotSeries(Results::AdditionalData data, std::vector<double> times);

    /** Remove the files of all later snapshots, but for the run's inputs. For
     * rank 0, before write(). */
    void
    cut_back();

    /** Write all files of a snapshot, unless it repeats the last. Collective.
     */
    void
    write(const Snapshot &snapshot, const Communicator &communicator);

    /** The files of all snapshots in @p folder, and the names of their lists.
     */
    static std::vector<Path>
    files(const Path &folder);

    /** Whether a run that reads this one of files() writes its own beside it.
     */
    static bool
    can_spare(const Path &file);

    /** The folders that snapshots are written to, inner ones first. */
    static std::vector<Path>
    subfolders();

    /** The times of the snapshots so far. */
    const std::vector<double> &
    get_times() const
    {
      return times;
    }

  private:
    Results::AdditionalData data;
    Path                    folder;
    std::vector<double>     times;

    /** For each kind of VTU file, the rows of its .pvd file. Only on rank 0. */
    std::map<std::string, std::string> lists;
  };
} // namespace marscut::internal::Output

#endif
