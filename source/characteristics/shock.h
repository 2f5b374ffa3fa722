#ifndef marscut_characteristics_shock_h
#define marscut_characteristics_shock_h

#include <marscut/space/cell_field.h>

namespace marscut
{
  /**
   * Stop where a @p velocity that drives its own flow has formed a shock. The
   * exact flow map folds there, but the discrete one does not, because the mesh
   * caps the gradient. Collective.
   *
   * A shock is a drop $\delta$ of the velocity between neighbouring nodes of an
   * uncut cell, along the line that joins them, that is over five times the
   * mean difference, and too steep for the @p diffusion to smooth: $\delta h /
   * k > 5\nu$. A strong one is over 0.4 of the velocity's whole range. A weak
   * one exceeds the line's linear trend by a fifth of its total variation, and
   * would have made the nodes' characteristics cross twice since time zero.
   *
   * @throws RunError with the place.
   */
  void
  require_no_shock(const CellField &velocity, const double diffusion);
} // namespace marscut

#endif
