#include <marscut/base/compat.h>

#include <cmath>
#include <limits>

#include "backward_error.h"

namespace marscut::internal
{
  namespace
  {
    constexpr double epsilon  = std::numeric_limits<double>::epsilon();
    constexpr double infinity = std::numeric_limits<double>::infinity();

    /** The floor of all norms, since numbers near underflow lose precision.
     */
    constexpr double least_exact =
      std::numeric_limits<double>::min() / (epsilon * epsilon);

    /** The greatest |v_i| w_i, which is infinite if a product is not finite. */
    MARSCUT_VECTOR_CLONES double
    weighted_norm(const double *v, const std::vector<double> &weights)
    {
      double greatest = 0;
      double sum      = 0;
#pragma omp simd reduction(max : greatest) reduction(+ : sum)
      for (std::size_t i = 0; i < weights.size(); ++i)
        {
          const double product = (std::abs(v[i]) + least_exact) * weights[i];
          greatest             = greatest < product ? product : greatest;
          sum += product;
        }
      return std::isfinite(sum) ? greatest : infinity;
    }

    MARSCUT_VECTOR_CLONES void
    add_multiple(const double      factor,
                 const double     *v,
                 const std::size_t n,
                 double           *sum)
    {
#pragma omp      simd
      for (std::size_t i = 0; i < n; ++i)
        sum[i] += factor * v[i];
    }

    bool
    are_fixed_values_finite(const double *x, const std::vector<char> &is_fixed)
    {
      for (std::size_t i = 0; i < is_fixed.size(); ++i)
        if (is_fixed[i] != 0 && !std::isfinite(x[i]))
          return false;
      return true;
    }
  } // namespace

  Accuracy
  measure_accuracy(const DoFLayout           &layout,
                   const SummedMatrix        &matrix,
                   const std::vector<char>   &is_fixed,
                   const std::vector<double> &scales,
                   const Columns             &right_hand_sides,
                   const Columns             &solutions)
  {
    const Communicator &ranks = layout.get_communicator();
    const std::size_t   n     = layout.n_local();
    std::vector<double> row_weights(n);
    std::vector<double> fixed_weights(n);
    for (std::size_t i = 0; i < n; ++i)
      if (is_fixed[i] != 0)
        fixed_weights[i] = scales[i];
      else
        row_weights[i] = 1 / scales[i];

    // For each column, the sizes of the data and of the solution.
    const unsigned int  n_columns = solutions.n_columns();
    std::vector<double> norms(2 * n_columns);
    for (unsigned int c = 0; c < n_columns; ++c)
      {
        norms[2 * c]     = weighted_norm(right_hand_sides[c], row_weights);
        norms[2 * c + 1] = weighted_norm(solutions[c], scales);
        norms[2 * c] =
          std::max(norms[2 * c],
                   std::isfinite(norms[2 * c + 1]) ?
                     weighted_norm(solutions[c], fixed_weights) :
                   are_fixed_values_finite(solutions[c], is_fixed) ? 0 :
                                                                     infinity);
      }
    ranks.reduce(dealii::make_array_view(norms), MPI_MAX);

    Accuracy            accuracy;
    Columns             residual(n, 1);
    std::vector<double> x(n);
    for (unsigned int c = 0; c < n_columns; ++c)
      if (const double data = norms[2 * c]; std::isfinite(data) && data > 0)
        {
          const double product = matrix.scaled_norm() * norms[2 * c + 1];
          if (!std::isfinite(product))
            return {infinity};
          accuracy.is_singular |= data < epsilon * product;

          // No two weights are in a rational ratio, so errors do not cancel.
          const double weight =
            std::exp(c / (2. * n_columns)) / (product + data);
          add_multiple(weight, right_hand_sides[c], n, residual[0]);
          add_multiple(weight, solutions[c], n, x.data());
        }
    matrix.vmult_add(-1, x.data(), residual[0]);
    layout.add_ghosts_to_owners(residual);
    accuracy.backward_error =
      ranks.max(weighted_norm(residual[0], row_weights));
    return accuracy;
  }
} // namespace marscut::internal
