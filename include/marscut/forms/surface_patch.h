#ifndef marscut_forms_surface_patch_h
#define marscut_forms_surface_patch_h

#include <marscut/forms/by_side.h>

#include <vector>

namespace marscut
{
  /**
   * A piece of the boundary, walls aside, with the one or two cells that it
   * bounds. They have the same grid cell, and so the same shape functions.
   */
  struct SurfacePatch
  {
    /** The cell on each of the level's sides. */
    std::vector<unsigned int> cells;

    /** The rule, whose normals point out of the first. */
    NonMatching::SurfaceRule rule;

    /** This rank's patches of a @p level. */
    static std::vector<SurfacePatch>
    of_level(const TimeLevel &level);

    /**
     * Add to @p loads the integrals against the shape functions that @p block
     * holds, from the first component on. Each side gets its share by
     * @p weights.
     */
    void
    distribute(const std::vector<double> &block,
               const BySide              &weights,
               CellField                 &loads) const;
  };
} // namespace marscut

#endif
