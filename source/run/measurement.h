#ifndef marscut_run_measurement_h
#define marscut_run_measurement_h

#include <marscut/output/results.h>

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

    /** How the report shows its columns. */
    std::map<std::string, Results::ColumnLabel> labels;

    /** The part of the summary that describes this state. */
    Summary summary;

    /** The error in the H1 seminorm, if there is an exact solution. */
    double h1_error = 0;

  private:
    /** Append a column, unless its name is #taken. */
    void
    add(const std::string          &name,
        const double                value,
        const Results::ColumnLabel &label = {});

    /** A column for each of the @p values, with the label of its number. */
    void
    add_components(
      const std::string                                      &name,
      const std::vector<double>                              &values,
      const std::function<Results::ColumnLabel(std::size_t)> &label);

    /** Append a column that the summary has too. */
    void
    add_extra(const std::string &name, const double value);

    void
    add_solution(const Problem   &problem,
                 const CellField &solution,
                 const CellField &carried);

    void
    add_walls(const Problem &problem, const Boundary &boundary);

    void
    add_geometry(const Boundary &boundary, const Coordinates coordinates);

    /** The keys of the columns to which later ones yield. */
    std::set<std::string> taken;
  };

  /**
   * The @p solution at n @p points, as `values[c * n + q]`, with NaN outside
   * the domain. Collective.
   */
  std::vector<double>
  sample_in_domain(const CellField &solution, const std::vector<Point> &points);
} // namespace marscut::internal

#endif
