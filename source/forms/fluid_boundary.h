#ifndef marscut_forms_fluid_boundary_h
#define marscut_forms_fluid_boundary_h

#include <marscut/forms/stokes.h>

namespace marscut::internal
{
  /** Whether a @p condition on boundary @p id prescribes velocity component c.
   */
  bool
  prescribes(const BoundaryCondition &condition,
             const BoundaryId         id,
             const unsigned int       c);

  /**
   * Nitsche's penalty for a fluid, at each point. Its second part holds the
   * normal velocity when the viscosity is small.
   */
  std::vector<double>
  velocity_penalties(const Stokes       &form,
                     const TimeLevel    &level,
                     const unsigned int  cell,
                     std::vector<double> viscosities,
                     const double        mass_factor);

  /**
   * The conditions where one cell's fluid ends: on walls, and on the boundary
   * unless another fluid lies beyond it. Each component of g is a velocity
   * where that is prescribed, and else a traction.
   */
  struct FluidBoundary
  {
    FluidBoundary(const Stokes               &form,
                  const TimeLevel            &level,
                  const unsigned int          cell,
                  const bool                  with_values = true,
                  const std::optional<double> time        = {});

    /** The place of the first point in the cell's surface rule. */
    const unsigned int first;

    const NonMatching::SurfaceRule rule;
    const BoundaryValues           values;

    /** At each point. */
    const std::vector<double> viscosities;

    /** By component, 1 where the velocity is prescribed, and else 0. */
    std::array<std::vector<double>, 2> is_held;

    /**
     * By component, Navier's coefficient: the viscosity over the slip length.
     */
    std::array<std::vector<double>, 2> friction;

    /** Whether any component of the velocity is prescribed. */
    bool has_matrix = false;
  };

  /** Nitsche's penalty at the points of a @p patch between two fluids. */
  std::vector<double>
  interface_penalties(const Stokes       &form,
                      const TimeLevel    &level,
                      const SurfacePatch &patch,
                      const BySide       &mass_factor);

  /** A force that acts in a contact point. */
  struct ContactForce
  {
    ContactPoint         point;
    dealii::Tensor<1, 2> force;
  };

  /**
   * The forces by which walls hold the ends of the surface. Along a slip wall
   * that is Young's. Otherwise it cancels the point force in the weak form of
   * tension, which Nitsche's terms would not absorb. Collective.
   */
  std::vector<ContactForce>
  contact_forces(const Stokes &form, const TimeLevel &level);
} // namespace marscut::internal

#endif
