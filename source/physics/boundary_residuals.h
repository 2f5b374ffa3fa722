#ifndef marscut_physics_boundary_residuals_h
#define marscut_physics_boundary_residuals_h

#include <marscut/physics/registry.h>

namespace marscut
{
  /**
   * What the surface terms that other physics add to the equation of a @p field
   * take out of a @p solution, which stands in for its own extrapolation:
   * $a(u, v) - l(v)$ for $v = 1$, $x$ and $y$ in each component in turn. It is
   * empty if there are no such terms. For the @p side, see integrate_by_loop().
   * Collective.
   */
  BoundaryIntegrals
  boundary_residuals(const Registry           &registry,
                     const Solution           &solution,
                     const Field              &field,
                     const bool                by_component,
                     const std::optional<Side> side = {});
} // namespace marscut

#endif
