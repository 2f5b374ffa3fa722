#ifndef marscut_geometry_loop_fit_h
#define marscut_geometry_loop_fit_h

#include "moving_curve.h"

namespace marscut::internal
{
  /** The end of a message about stretches that meet. */
  std::string
  advice_on_contact(const Tracker::AdditionalData &data);

  /**
   * Loop @p l of a @p boundary after its @p curves have moved: they are joined
   * along walls, solids or the seams of the @p mesh_box. The old sites of its
   * markers are appended to @p origins.
   */
  Loop
  fit_loop(const Boundary                         &boundary,
           const unsigned int                      l,
           const std::vector<const MovingCurve *> &curves,
           const Tracker::AdditionalData          &data,
           const Box                              &mesh_box,
           std::vector<BoundarySite>              &origins);
} // namespace marscut::internal

#endif
