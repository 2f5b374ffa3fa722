#ifndef marscut_run_measurement_h
#define marscut_run_measurement_h

#include <marscut/output/summary.h>

#include "state.h"

namespace marscut::internal
{
  /** What the equation and the postprocessors measure. */
  struct EquationMeasures
  {
    /** The fluxes of all components, the scalar too. */
    BoundaryIntegrals fluxes;

    /** Columns whose names are their own. */
    Statistics columns;

    /** Columns that give way to any of the above with the same name. */
    Statistics diagnostics;
  };

  /** One state in numbers. */
  struct Measurement
  {
    /**
     * Measure the present @p state. Collective.
     *
     * @throws InputError if a column's name is taken.
     */
    Measurement(const Problem          &problem,
                const State            &state,
                const EquationMeasures &measures);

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
