#include <marscut/base/compat.h>
#include <marscut/base/lanes.h>

#include "fixed_columns.h"

namespace marscut::internal
{
  namespace
  {
    /** For the four vectors from @p first on, whose fixed @p values lie side by
     * side. */
    MARSCUT_VECTOR_CLONES void
    subtract_products(const dealii::FullMatrix<double> &matrix,
                      const unsigned int               *dofs,
                      const std::vector<unsigned int>  &fixed,
                      const double                     *values,
                      const unsigned int                first,
                      Columns                          &right_hand_sides)
    {
      const unsigned int n_columns =
        std::min(4U, right_hand_sides.n_columns() - first);
      auto next = fixed.begin();
      for (unsigned int i = 0; i < matrix.m(); ++i)
        if (next != fixed.end() && *next == i)
          ++next;
        else
          {
            const double *row = &matrix(i, 0);
            Lanes         sum = {};
#pragma GCC unroll 1
            for (std::size_t f = 0; f < fixed.size(); ++f)
              sum += row[fixed[f]] * reinterpret_cast<const Lanes *>(values)[f];
            for (unsigned int c = 0; c < n_columns; ++c)
              right_hand_sides[first + c][dofs[i]] -= sum[c];
          }
    }
  } // namespace

  void
  subtract_fixed_columns(const dealii::FullMatrix<double> &matrix,
                         const unsigned int               *dofs,
                         const std::vector<unsigned int>  &fixed,
                         const Columns                    &solutions,
                         Columns                          &right_hand_sides)
  {
    static thread_local std::vector<double> values;
    values.assign(4 * fixed.size(), 0.);
    for (unsigned int first = 0;
         first < solutions.n_columns() && !fixed.empty();
         first += 4)
      {
        for (unsigned int c = first;
             c < std::min(first + 4, solutions.n_columns());
             ++c)
          for (std::size_t f = 0; f < fixed.size(); ++f)
            values[4 * f + c - first] = solutions[c][dofs[fixed[f]]];
        subtract_products(
          matrix, dofs, fixed, values.data(), first, right_hand_sides);
      }
  }
} // namespace marscut::internal
