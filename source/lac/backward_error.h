#ifndef marscut_lac_backward_error_h
#define marscut_lac_backward_error_h

#include "summed_matrix.h"

namespace marscut::internal
{
  /** How well some vectors solve a system. */
  struct Accuracy
  {
    /**
     * The normwise backward error |b - Ax| / (|A| |x| + |b|), in the maximum
     * norm and with the unknowns divided by their scales, so that it has the
     * same value in any units. It is infinite if a solution is not finite.
     */
    double backward_error = 0;

    /** Whether a right-hand side vanishes in the rounding errors of Ax. */
    bool is_singular = false;
  };

  /**
   * Measure the rows that are not fixed. The @p right_hand_sides have zeros in
   * their ghost rows. Columns whose data are not finite are passed over: that
   * is no fault of the solver. Collective.
   *
   * It takes one product with the matrix however many columns there are: that
   * of their sum, each normalised and with a weight of its own.
   */
  Accuracy
  measure_accuracy(const DoFLayout           &layout,
                   const SummedMatrix        &matrix,
                   const std::vector<char>   &is_fixed,
                   const std::vector<double> &scales,
                   const Columns             &right_hand_sides,
                   const Columns             &solutions);
} // namespace marscut::internal

#endif
