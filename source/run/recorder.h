#ifndef marscut_run_recorder_h
#define marscut_run_recorder_h

#include <marscut/output/results.h>

#include "measurement.h"
#include "records.h"

namespace marscut::internal
{
  /** Writes the states of a run to its Results. */
  class Recorder
  {
  public:
    Recorder(const Problem                 &problem,
             const Results::AdditionalData &data,
             const Communicator            &communicator,
             const std::string             &saved_results);

    /** Write the @p measured row and any snapshot that is due, and warn. */
    void
    record(const State &state, Records &records, const Measurement &measured);

    /** Write a snapshot, unless the last one is of this time or none is wanted.
     */
    void
    write_snapshot(const CellField &solution, Records &records);

    /** The summary of the state that was @p measured last. */
    Summary
    summarize(const State                     &state,
              const Records                   &records,
              const Measurement               &measured,
              const std::string               &why_stopped,
              const std::function<Boundary()> &make_exact_boundary) const;

    Results results;

  private:
    void
    warn_of_geometry(const TimeLevel &level, Records &records);

    const Problem &problem;
  };
} // namespace marscut::internal

#endif
