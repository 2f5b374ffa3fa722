#ifndef marscut_space_integrals_h
#define marscut_space_integrals_h

#include <marscut/space/time_level.h>

#include <functional>
#include <optional>

namespace marscut
{
  /** Updates the results with one cell. It is called from several threads. */
  using CellReduction =
    std::function<void(const unsigned int cell, double *results)>;

  /**
   * Reduce @p n numbers over the cells of all ranks. The @p operation is
   * `MPI_SUM`, which starts from zero, or `MPI_MAX`, which starts from minus
   * infinity. The number of threads does not affect the result. Collective.
   */
  std::vector<double>
  reduce_over_cells(const TimeLevel     &level,
                    const MPI_Op         operation,
                    const std::size_t    n,
                    const CellReduction &update);

  /**
   * Sets `values[c * n + q]` to component c of an integrand at the n points of
   * a rule on a cell. It is called from several threads.
   */
  using CellIntegrand =
    std::function<void(const unsigned int cell, double *values)>;

  /** One of the volume rules of a TimeLevel. */
  using RuleOfCell =
    const NonMatching::VolumeRule &(TimeLevel::*)(unsigned int) const;

  /**
   * The integral $\int_{\Omega_h} f$ of each of @p n_components, with a @p rule
   * such as `&TimeLevel::volume_rule`, over all sides or over one @p side.
   * Collective.
   */
  std::vector<double>
  integrate(const TimeLevel          &level,
            const RuleOfCell          rule,
            const unsigned int        n_components,
            const CellIntegrand      &integrand,
            const std::optional<Side> side = {});

  /**
   * The integral $\int_{\Gamma} f$ with TimeLevel::surface_rule(), for each of
   * TimeLevel::boundary_ids(). It is taken from one @p side, or else from
   * the level's first, and on walls from all. Collective.
   */
  BoundaryIntegrals
  integrate_by_loop(const TimeLevel          &level,
                    const unsigned int        n_components,
                    const CellIntegrand      &integrand,
                    const std::optional<Side> side = {});

  /**
   * The divergence, which about an axis has the part $u_r/r$, of a vector with
   * these @p values and @p gradients, ordered as by CellField::evaluate().
   */
  std::vector<double>
  divergence_at(const FormulaArguments &at,
                const Coordinates       coordinates,
                const double           *values,
                const double           *gradients);
} // namespace marscut

#endif
