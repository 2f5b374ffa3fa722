#ifndef marscut_equations_buoyancy_h
#define marscut_equations_buoyancy_h

#include <marscut/base/batch_function.h>
#include <marscut/forms/by_side.h>

namespace marscut::internal
{
  /**
   * The longest stable step for a @p force that depends on a @p scalar. The
   * scalar is carried by the extrapolated velocity, so internal waves, and
   * their creeping counterpart, are stepped explicitly. Collective.
   */
  double
  buoyancy_limit(const BatchFunction &force,
                 const CellField     &scalar,
                 const BySide        &inertia,
                 const BySide        &viscosity);
} // namespace marscut::internal

#endif
