#ifndef marscut_run_recorder_h
#define marscut_run_recorder_h

#include <marscut/output/results.h>

#include "measurement.h"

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
    record(State &state, const Measurement &measured);

    /** Write a snapshot, unless the last one is of this time or none is wanted.
     */
    void
    write_snapshot(State &state);

    /** The summary of the state that was @p measured last. */
    Summary
    summarize(const State                     &state,
              const Measurement               &measured,
              const std::string               &why_stopped,
              const std::function<Boundary()> &make_exact_boundary) const;

    Results results;

  private:
    void
    warn_of_geometry(State &state);

    const Problem &problem;
  };
} // namespace marscut::internal

#endif
