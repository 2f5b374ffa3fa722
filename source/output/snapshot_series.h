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

    /** Remove the files of all later snapshots. For rank 0, before write(). */
    void
    cut_back();

    /** Write all files of a snapshot, unless it repeats the last. Collective.
     */
    void
    write(const Snapshot &snapshot, const Communicator &communicator);

    /** The times of the snapshots so far. */
    const std::vector<double> &
    get_times() const
    {
      return times;
    }

  private:
    /** Write the .pvd file of one kind of VTU file. */
    void
    write_list(const std::string &kind);

    Results::AdditionalData data;
    Path                    folder;
    std::vector<double>     times;

    /** Time and file of each entry of each .pvd file. Only on rank 0. */
    std::map<std::string, std::vector<std::pair<double, std::string>>> lists;
  };

  /** The files of the report's frames for the run in @p folder, in order. */
  std::vector<Path>
  list_frames(const Path &folder);
} // namespace marscut::internal::Output

#endif
