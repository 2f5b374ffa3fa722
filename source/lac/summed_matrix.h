#ifndef marscut_lac_summed_matrix_h
#define marscut_lac_summed_matrix_h

#include <marscut/lac/linear_system.h>

#include "element.h"

namespace marscut::internal
{
  /** A matrix that is kept as a sum of local matrices. */
  class SummedMatrix
  {
  public:
    explicit SummedMatrix(const DoFLayout &layout);

    /** See LinearSystem::add(). */
    void
    add(LocalMatrix                                  matrix,
        const dealii::ArrayView<const unsigned int> &dofs,
        const std::array<int, 2>                    &place,
        const bool                                   is_repeated);

    /** The summands, without the rows and columns that are @p left_out. */
    std::vector<Element>
    make_elements(const std::vector<char> &left_out) const;

    /** Measure and classify the unknowns, and set scaled_norm(). Collective. */
    Unknowns
    examine(const std::vector<char> &is_fixed);

    /** About the greatest entry of the matrix, once its unknowns are scaled. */
    double
    scaled_norm() const
    {
      return greatest_entry;
    }

    /** Add @p factor times this rank's share of Ax to @p y, in all local rows.
     */
    void
    vmult_add(const double factor, const double *x, double *y) const;

    /**
     * Subtract the fixed unknowns' columns, times their values, from the other
     * rows. @p vectors holds both, as in Front::substitute_forward().
     */
    void
    subtract_fixed_columns(const std::vector<char> &is_fixed,
                           double                  *vectors,
                           const std::size_t        width) const;

  private:
    struct Summand
    {
      LocalMatrix        matrix;
      std::size_t        first_dof;
      std::array<int, 2> place;
      bool               is_repeated;
    };

    dealii::ArrayView<const unsigned int>
    dofs_of(const Summand &summand) const;

    void
    find_scales(const std::vector<char> &is_fixed, Unknowns &unknowns) const;

    void
    check_symmetry(Unknowns &unknowns);

    const DoFLayout          &layout;
    std::vector<Summand>      summands;
    std::vector<unsigned int> all_dofs;
    double                    greatest_entry = 1;
  };
} // namespace marscut::internal

#endif
