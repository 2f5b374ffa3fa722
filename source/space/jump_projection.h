#ifndef marscut_space_jump_projection_h
#define marscut_space_jump_projection_h

#include <marscut/space/projection.h>

namespace marscut::Projection
{
  /**
   * Interpolation misses the integral of a @p function that jumps. So if it may
   * jump in the domain, replace the components of a @p field from @p first on
   * by its $L^2$ projection. Collective.
   */
  void
  project_if_jumping(const ActiveSpace    &space,
                     const BatchFunction  &function,
                     const AdditionalData &data,
                     const unsigned int    first,
                     CellField            &field);
} // namespace marscut::Projection

#endif
