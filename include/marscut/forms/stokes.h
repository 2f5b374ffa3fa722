#ifndef marscut_forms_stokes_h
#define marscut_forms_stokes_h

#include <marscut/forms/boundary_condition.h>
#include <marscut/space/active_space.h>

#include <optional>

namespace marscut
{
  /** A number for each side of the boundary. */
  struct BySide
  {
    /** The same @p value on both. */
    BySide(const double value = 0)
      : inside(value)
      , outside(value)
    {}

    /** Constructor. */
    BySide(const double inside, const double outside)
      : inside(inside)
      , outside(outside)
    {}

    /** The number for a @p side. */
    double
    operator[](const Side side) const
    {
      return side == Side::inside ? inside : outside;
    }

    /** The number for the inside. */
    double inside;

    /** The number for the outside. */
    double outside;
  };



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
    /** The first component of the velocity in the form's fields and loads. */
    static constexpr unsigned int velocity = 0;

    /** The component of the pressure. */
    static constexpr unsigned int pressure = 2;

    /** The number of components. */
    static constexpr unsigned int n_components = 3;

    /** The viscosity $\mu$. */
    double viscosity = 1;

    /** The Dirichlet or Neumann condition for each boundary id. */
    std::vector<BoundaryCondition> conditions;

    /** The surface tension $\sigma$ for each boundary id. */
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

    /** The force $-\int S(u, p) n$ that the fluid exerts, by boundary id.
     * Collective. */
    std::vector<std::vector<double>>
    forces(const CellField &solution) const;

    /**
     * As above, and as a third number the torque about the origin. On a free
     * surface the traction is the given one. If @p solution solves a step with a
     * known @p mass_factor, the force on a Dirichlet boundary includes Nitsche's
     * penalty. These are the forces by which the scheme conserves momentum.
     */
    std::vector<std::vector<double>>
    forces_and_torques(const CellField &solution, const std::optional<double> mass_factor) const;

    /** Whether the boundary with this @p id is a free surface. */
    bool
    is_free(const BoundaryId id) const;

    /**
     * Whether a @p boundary, by its place among the #conditions, keeps a constant
     * in this @p component out of the null space.
     */
    bool
    holds(const TimeLevel &level, const unsigned int boundary, const unsigned int component) const;

    /** $\int g \cdot n$ and $\int |g|$ for each of the #conditions. Collective. */
    std::vector<std::vector<double>>
    prescribed_flows(const TimeLevel &level) const;

    /** The dissipation $\int 2\mu\, D(u) : D(u)$. Collective. */
    double
    dissipation(const CellField &solution) const;
  };
} // namespace marscut

#endif
