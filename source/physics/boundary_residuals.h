#ifndef marscut_physics_boundary_residuals_h
#define marscut_physics_boundary_residuals_h

#include <marscut/physics/registry.h>

namespace marscut
{
  /**
   * What the surface terms that other physics add to the equation of a @p field
   * take out of a @p solution, which stands in for its own extrapolation. For
   * the shape function of each component and node, on the boundaries and sides
   * that it @p counts, `add(component, node, residual, sums)` is called with
   * the residual $a(u, \varphi) - l(\varphi)$ and the @p sums of that boundary.
   * Collective.
   */
  void
  add_boundary_residuals(
    const Registry                              &registry,
    const Solution                              &solution,
    const Field                                 &field,
    const bool                                   by_component,
    const std::function<bool(Side, BoundaryId)> &counts,
    const std::function<
      void(unsigned int, const Point &, double, std::vector<double> &)> &add,
    BoundaryIntegrals                                                   &sums);
} // namespace marscut

#endif
