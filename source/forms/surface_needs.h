#ifndef marscut_forms_surface_needs_h
#define marscut_forms_surface_needs_h

#include <marscut/forms/assembly.h>
#include <marscut/forms/stokes.h>

#include <unordered_set>

namespace marscut::internal
{
  /** What the cells along a free surface need of the ghost penalty, beyond the
   * least. */
  class SurfaceNeeds
  {
  public:
    SurfaceNeeds(const Stokes    &form,
                 const TimeLevel &level,
                 const BySide    &mass_factor);

    /** The @p factors at a face of a @p cell, with the strengths that the
     * pressure needs, or else the @p velocity. */
    GhostPenaltyFactors
    raise(GhostPenaltyFactors factors,
          const unsigned int  cell,
          const bool          velocity) const;

  private:
    const TimeLevel &level;

    /** The leaves that a free surface passes, and those around them. */
    std::unordered_set<NonMatching::CellIndex, NonMatching::CellHash> cells;

    /** The greatest ratio of a cut cell to the radius $2A/L$ of its loop. */
    double coarseness = 0;

    /** The widest spacing of their markers, over that of the mesh's nodes. */
    double spacing = 0;

    /** A cell's Reynolds number over its size, at the speed of the shortest
     * waves or of the flow, times $a_0$. */
    double reynolds_per_size;
  };
} // namespace marscut::internal

#endif
