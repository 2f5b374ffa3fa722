#ifndef marscut_run_measurement_h
#define marscut_run_measurement_h

#include <marscut/output/summary.h>

#include "../stepping/state.h"
#include "program.h"

namespace marscut::internal
{
  /** One state in numbers. */
  struct Measurement
  {
    /**
     * Measure the @p solution of the present @p state, and add the
     * postprocessors' columns. Collective.
     *
     * @throws InputError if a column's name is taken.
     */
    Measurement(const Program    &program,
                const Problem    &problem,
                const State      &state,
                const Solution   &solution,
                const Statistics &postprocessor_columns);

    /** The row of the statistics. */
    Statistics row;

    /** The part of the summary that describes this state. */
    Summary summary;



    /** The error in the H1 seminorm, if there is an exact solution. */
    double h1_error = 0;

  private:
    void
    add_column(const std::string &name, const double value);

    void
    add_walls(const Problem &problem, const Boundary &boundary);



    void
    add_geometry(const Boundary &boundary, const Coordinates coordinates);
  };
} // namespace marscut::internal

#endif
