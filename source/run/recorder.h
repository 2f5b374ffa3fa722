#ifndef marscut_run_recorder_h
#define marscut_run_recorder_h

#include <marscut/output/results.h>
#include <marscut/postprocess/postprocessor.h>

#include "state.h"

namespace marscut::internal
{
  /** Measures the states of a run and writes them to its Results. */
  class Recorder
  {
  public:
    /** What the equation and the postprocessors measure. */
    struct Extras
    {
      std::vector<std::vector<double>> fluxes;
      Statistics                       columns;
    };

    Recorder(const Problem                 &problem,
             const Results::AdditionalData &data,
             const Communicator            &communicator,
             const std::string             &saved_results);

    /** Measure the present state, for the summary and as a row of statistics.
     */
    Statistics
    measure(const State &state, const Extras &extras);

    /** Measure, write the row and any snapshot that is due, and warn. */
    void
    record(State &state, const Extras &extras);

    /** Write a snapshot, unless the last one is of this time or none is wanted.
     */
    void
    write_snapshot(State &state);

    /** The summary of the state that was measured last. */
    Summary
    summarize(const State                     &state,
              const std::string               &why_stopped,
              const std::function<Boundary()> &make_exact_boundary) const;

    Results results;

  private:
    void
    warn_of_geometry(State &state);

    const Problem &problem;
    Summary        measured;
    double         h1_error = 0;
  };
} // namespace marscut::internal

#endif
