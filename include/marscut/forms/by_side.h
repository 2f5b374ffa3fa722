#ifndef marscut_forms_by_side_h
#define marscut_forms_by_side_h

#include <marscut/space/cell_field.h>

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
} // namespace marscut

#endif
