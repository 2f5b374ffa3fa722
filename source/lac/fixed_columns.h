#ifndef marscut_lac_fixed_columns_h
#define marscut_lac_fixed_columns_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/lac/dof_layout.h>

namespace marscut::internal
{
  /**
   * Take the columns @p fixed of a local @p matrix, times the values that
   * @p solutions has there, from the other rows of @p right_hand_sides. The
   * matrix belongs to the unknowns @p dofs, and @p fixed is sorted.
   */
  void
  subtract_fixed_columns(const dealii::FullMatrix<double> &matrix,
                         const unsigned int               *dofs,
                         const std::vector<unsigned int>  &fixed,
                         const Columns                    &solutions,
                         Columns                          &right_hand_sides);
} // namespace marscut::internal

#endif
