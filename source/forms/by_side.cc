#include <marscut/forms/by_side.h>

namespace marscut
{
  CellField
  operator*(const BySide &factors, CellField field)
  {
    const TimeLevel &level = field.get_level();
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (double *value = field.block(cell); value != field.block(cell + 1);
           ++value)
        *value *= factors[level.side(cell)];
    return field;
  }
} // namespace marscut
