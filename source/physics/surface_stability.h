#ifndef marscut_physics_surface_stability_h
#define marscut_physics_surface_stability_h

#include <marscut/stepping/stability_limits.h>

#include <cmath>

namespace marscut::internal
{
  /** A free surface, as its waves see it. Both sides' fluids are summed. */
  struct WavySurface
  {
    /** The density that has inertia; zero in Stokes flow. */
    double density;

    double viscosity;
    double tension;

    /** The greatest force per volume that presses a wave flat. */
    double weight;

    /** The radii of circles as long as the shortest and the longest loop. */
    double least_radius, greatest_radius;

    double       cell_size;
    unsigned int degree;

    /** The time order. */
    unsigned int order;

    /** See FreeModes::swing_frequency(). */
    double swing_frequency = 0;

    /** The least mean radius of curvature of a surface, if that is greater than
     * the #least_radius. */
    double bend_radius = 0;

    /** The mean depth of a fluid that an open wall lets move as a whole. */
    double open_depth = HUGE_VAL;

    /** The greatest slip length of the walls that brake that motion. */
    double slip_length = 0;

    /**
     * The longest stable steps. Each wave that the mesh carries is a damped
     * oscillator, to which the scheme's root condition is applied.
     */
    StabilityLimits
    stability_limits() const;

    /** The limits of the waves, for just these measures. */
    StabilityLimits
    find_limits() const;
  };
} // namespace marscut::internal

#endif
