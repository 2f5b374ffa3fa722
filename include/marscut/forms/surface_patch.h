#ifndef marscut_forms_surface_patch_h
#define marscut_forms_surface_patch_h

#include <marscut/space/cell_field.h>

#include <vector>

namespace marscut
{
  /** A number for each side of the boundary. */
  struct BySide
  {
    /** The same @p value on both. */
    BySide(const double value = 0)
      : inside(value)
      , outside(value)
    {}

    /** Constructor. */
    BySide(const double inside, const double outside)
      : inside(inside)
      , outside(outside)
    {}

    /** The number for a @p side. */
    double
    operator[](const Side side) const
    {
      return side == Side::inside ? inside : outside;
    }

    /** The number for the inside. */
    double inside;

    /** The number for the outside. */
    double outside;
  };

  /** A @p field, or loads, times the factor of each side. */
  CellField
  operator*(const BySide &factors, CellField field);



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
