#ifndef marscut_postprocess_norms_h
#define marscut_postprocess_norms_h

#include <marscut/base/batch_function.h>
#include <marscut/space/cell_field.h>

/** Measures of a field over the computed domain. All are collective. */
namespace marscut::Norms
{
  /** The distance of a field from a function. */
  struct Errors
  {
    /** $\|u - u_h\|_{L^2}$ */
    double l2 = 0;

    /** $|u - u_h|_{H^1}$ */
    double h1 = 0;
  };

  /** The errors of @p field at its time, over all components. */
  Errors
  errors(const CellField     &field,
         const BatchFunction &exact,
         const bool           with_h1 = true);

  /**
   * The error $\|u - u_h\|_{L^2}$ over another @p domain. Off its active cells,
   * the field is the nearest one's polynomial.
   */
  double
  l2_error(const CellField            &field,
           const BatchFunction        &exact,
           const NonMatching::CutGrid &domain);

  /** The integrals $\int u$ by component, followed by $\frac12 \int u \cdot u$.
   */
  std::vector<double>
  integrals_and_energy(const CellField &field);
} // namespace marscut::Norms

#endif
