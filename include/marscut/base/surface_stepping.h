#ifndef marscut_base_surface_stepping_h
#define marscut_base_surface_stepping_h

namespace marscut
{
  /** How the forces that depend on a free surface's shape are stepped. */
  enum class SurfaceStepping
  {
    /** Explicitly while that is stable, and else implicitly. */
    automatic,
    /** Explicitly, with steps as short as that needs. */
    explicit_motion,
    /** Implicitly. */
    implicit_motion
  };
} // namespace marscut

#endif
