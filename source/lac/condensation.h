#ifndef marscut_lac_condensation_h
#define marscut_lac_condensation_h

#include <deal.II/lac/full_matrix.h>

#include <vector>

namespace marscut::internal
{
  /**
   * The elimination of some rows I of a local matrix in favour of the rows K.
   */
  struct Condensation
  {
    Condensation(const dealii::FullMatrix<double> &matrix,
                 std::vector<unsigned int>         inner,
                 std::vector<unsigned int>         kept);

    /** b_K -= A_KI A_II^-1 b_I, in a vector that @p dofs indexes. */
    void
    reduce(const unsigned int *dofs, double *b) const;

    /** x_I = A_II^-1 (b_I - A_IK x_K). */
    void
    recover(const unsigned int *dofs, const double *b, double *x) const;

    std::vector<unsigned int> inner, kept;

    /** A_II^-1, A_KI A_II^-1 and A_II^-1 A_IK. */
    dealii::FullMatrix<double> inverse, left, right;

    /** A_KK - A_KI A_II^-1 A_IK. */
    dealii::FullMatrix<double> schur_complement;
  };
} // namespace marscut::internal

#endif
