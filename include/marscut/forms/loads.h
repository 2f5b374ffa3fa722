#ifndef marscut_forms_loads_h
#define marscut_forms_loads_h

#include <marscut/base/batch_function.h>
#include <marscut/space/formula_state.h>

#include <functional>

/**
 * Right-hand sides. They are summed in a CellField of loads, which holds each
 * cell's integrals against its shape functions; ActiveSpace::to_columns() turns
 * it into vectors. All functions are collective.
 */
namespace marscut::Loads
{
  /**
   * Computes an integrand at a batch of points from the values of a field
   * there. Both arrays are indexed `[c * at.n_points + q]`. It is called from
   * several threads at once.
   */
  using Integrand = std::function<
    void(const FormulaArguments &at, const double *field, double *integrand)>;

  /** Add $s (u, v)$, exactly, for each component of the @p field $u$. */
  void
  add_mass(const double scale, const CellField &field, CellField &loads);

  /**
   * Add $s (w \cdot \nabla u, v)$ for each component of the @p field $u$, where
   * the @p velocity $w$ has two components.
   */
  void
  add_convection(const double     scale,
                 const CellField &velocity,
                 const CellField &field,
                 CellField       &loads);

  /** Add $(f, v)$ for each component of the @p source $f$, if there is one. */
  void
  add_source(const BatchFunction &source, CellField &loads);

  /** As above, for a @p source that uses a @p state. */
  void
  add_source(const BatchFunction &source,
             const FormulaState  &state,
             CellField           &loads);

  /** Add $(f(x, t, u), v)$, where $f$ has as many components as @p loads. */
  void
  add_pointwise(const Integrand &integrand,
                const CellField &field,
                CellField       &loads);

} // namespace marscut::Loads

#endif
