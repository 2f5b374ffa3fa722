#ifndef marscut_forms_stokes_h
#define marscut_forms_stokes_h

#include <marscut/forms/boundary_condition.h>
#include <marscut/space/active_space.h>

namespace marscut
{
  /**
   * The Stokes operator on $Q_k^2 \times Q_{k-1}$, with a free surface. With
   * the stress $S(u, p) = 2\mu D(u) - pI$ and a mass factor $m$, its form is
   * @f[
   *   m (u, v) + 2\mu (D(u), D(v)) - (p, \nabla\cdot v) - (q, \nabla\cdot u)
   *   + \gamma (m j_M + \mu j_K)(u, v) - \frac{\gamma\, j_M(p, q)}{\mu + m h^2}
   *   + \langle \lambda u - S(u, p) n, v \rangle_D
   *   - \langle u, S(v, q) n \rangle_D,
   * @f]
   * where $j_M$ and $j_K$ are the two weightings of the GhostPenalty. Fields
   * and loads have three components: the velocity and the pressure.
   */
  struct Stokes
  {
    /** The viscosity $\mu$. */
    double viscosity = 1;

    /** The Dirichlet or Neumann condition on each loop. */
    std::vector<BoundaryCondition> conditions;

    /** The surface tension $\sigma$ on each loop. */
    std::vector<double> surface_tensions;

    /** The factor $\gamma$ of the ghost penalty. */
    double ghost_penalty = 1e-3;

    /** Add the form to @p system, on a @p space of three components.
     * Collective. */
    void
    assemble(const ActiveSpace &space,
             const double       mass_factor,
             LinearSystem      &system) const;

    /** Add the terms with the tractions and velocities $g$. Collective. */
    void
    add_boundary_loads(const double mass_factor, CellField &loads) const;

    /**
     * Add $-\sigma \int t \cdot \partial_s v$, the traction $-\sigma\kappa n$
     * in a form that needs no curvature.
     */
    void
    add_surface_tension(CellField &loads) const;

    /** The force $-\int S(u, p) n$ that the fluid exerts on each loop.
     * Collective. */
    std::vector<std::vector<double>>
    forces(const CellField &solution) const;
  };
} // namespace marscut

#endif
