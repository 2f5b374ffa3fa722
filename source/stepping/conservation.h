#ifndef marscut_stepping_conservation_h
#define marscut_stepping_conservation_h

#include <marscut/stepping/fields.h>

namespace marscut::internal
{
  /**
   * Give each component of a history's @p field, which continues the @p old one
   * past some events, the integrals that it had. That is done on each side by
   * itself, so it holds for any densities and capacities, and for each set of
   * bodies that have merged or split. Collective.
   *
   * If something @p has_left the box, it took its content with it, and bodies
   * whose volume has changed stay as they are.
   */
  void
  restore_integrals(const CellField &old,
                    const Fields    &fields,
                    const bool       has_left,
                    CellField       &field);
} // namespace marscut::internal

#endif
