#ifndef marscut_run_measurement_h
#define marscut_run_measurement_h

#include <marscut/output/summary.h>

#include "state.h"

namespace marscut::internal
{
  /** What the equation and the postprocessors measure. */
  struct EquationMeasures
  {
    /** By boundary id, and then by wall. */
    std::vector<std::vector<double>> fluxes;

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

    /** Those of all components, the scalar too; see entry_of(). */
    std::vector<std::vector<double>> fluxes;

    /** The error in the H1 seminorm, if there is an exact solution. */
    double h1_error = 0;

  private:
    void
    add_column(const std::string &name, const double value);

    void
    add_walls(const Problem &problem, const Boundary &boundary);

    void
    add_scalar_fluxes(const Problem &problem);

    void
    add_geometry(const Boundary &boundary, const Coordinates coordinates);
  };
} // namespace marscut::internal

#endif
