#ifndef marscut_physics_scalar_coupling_h
#define marscut_physics_scalar_coupling_h

#include <marscut/forms/coefficient.h>

namespace marscut::internal
{
  /**
   * The longest stable steps of a fluid on which a scalar acts. The scalar is
   * carried by the extrapolated velocity, so whatever it drives by being
   * displaced is stepped explicitly. All functions are collective.
   */
  struct ScalarCoupling
  {
    /** For internal waves under a @p force, and their creeping counterpart. */
    double
    buoyancy_limit(const BatchFunction &force) const;

    /** For the Marangoni flow of a @p tension. */
    double
    tension_limit(const Coefficient &tension) const;

    /** For the change of the stress with the @p viscosity. */
    double
    viscosity_limit(const Coefficient &viscosity) const;

    /** The fields, the velocity first. */
    const CellField &solution;

    /** The extra variables of the formulas, and the scalar's place among them.
     */
    const CellField &state;
    unsigned int     variable;

    BySide inertia;

    /** The least on each side. */
    BySide viscosities;
  };
} // namespace marscut::internal

#endif
