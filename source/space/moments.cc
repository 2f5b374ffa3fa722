#include <marscut/base/compat.h>
#include <marscut/base/lanes.h>
#include <marscut/space/moments.h>
#include <marscut/space/tensor_basis.h>

namespace marscut
{
  namespace
  {
    constexpr unsigned int max_nodes = 2 * TensorBasis::max_degree + 1;
    constexpr unsigned int max_pairs = 28;

    /** At each moment node, the products of two sets of 1D polynomials. */
    struct PairTable
    {
      alignas(64) double products[max_nodes][max_pairs] = {};
    };

    PairTable
    make_pair_table(const unsigned int degree,
                    const unsigned int (&degrees)[2],
                    const bool (&differentiated)[2])
    {
      PairTable                  table;
      const std::vector<double> &nodes =
        TensorBasis::get(2 * degree).get_nodes();
      for (unsigned int a = 0; a < nodes.size(); ++a)
        {
          const auto at_node = [&](const unsigned int side,
                                   const unsigned int i) {
            double values[2];
            TensorBasis::get(degrees[side])
              .get_polynomials()[i]
              .value(nodes[a], 1, values);
            return values[differentiated[side] ? 1 : 0];
          };
          for (unsigned int i = 0; i <= degrees[0]; ++i)
            for (unsigned int j = 0; j <= degrees[1]; ++j)
              table.products[a][i * (degrees[1] + 1) + j] =
                at_node(0, i) * at_node(1, j);
        }
      return table;
    }

    const PairTable &
    get_pair_table(const unsigned int     degree,
                   const Moments::Factor &test,
                   const Moments::Factor &trial,
                   const int              direction)
    {
      static thread_local std::map<std::array<unsigned int, 5>, PairTable>
                 tables;
      const bool differentiated[2]            = {test.derivative == direction,
                                                 trial.derivative == direction};
      const std::array<unsigned int, 5> key   = {{degree,
                                                  test.degree,
                                                  trial.degree,
                                                differentiated[0] ? 1U : 0U,
                                                differentiated[1] ? 1U : 0U}};
      auto                              table = tables.find(key);
      if (table == tables.end())
        table = tables
                  .emplace(key,
                           make_pair_table(degree,
                                           {test.degree, trial.degree},
                                           differentiated))
                  .first;
      return table->second;
    }

    /** The combination of the table's rows with factors that lie @p stride
     * apart. */
    [[gnu::always_inline]] inline void
    combine_rows(const PairTable  &table,
                 const std::size_t n_rows,
                 const double     *factors,
                 const std::size_t stride,
                 const double      scale,
                 double           *result)
    {
      using internal::Lanes;
      Lanes sums[max_pairs / 4] = {};
#pragma GCC unroll 1
      for (std::size_t row = 0; row < n_rows; ++row)
#pragma GCC unroll 7
        for (unsigned int p = 0; p < max_pairs / 4; ++p)
          sums[p] += factors[row * stride] *
                     reinterpret_cast<const Lanes *>(table.products[row])[p];
#pragma GCC unroll 7
      for (unsigned int p = 0; p < max_pairs / 4; ++p)
        reinterpret_cast<Lanes *>(result)[p] = scale * sums[p];
    }

    MARSCUT_VECTOR_CLONES void
    contract_moments(const double     *weights,
                     const std::size_t n_nodes,
                     const PairTable  &x,
                     const PairTable  &y,
                     const std::size_t n_test,
                     const std::size_t n_trial,
                     const double      scale,
                     double           *matrix,
                     const std::size_t stride)
    {
      alignas(64) double partial[max_nodes * max_pairs];
      for (std::size_t a = 0; a < n_nodes; ++a)
        combine_rows(
          y, n_nodes, weights + a, n_nodes, scale, partial + a * max_pairs);

      for (std::size_t test_y = 0; test_y < n_test; ++test_y)
        for (std::size_t trial_y = 0; trial_y < n_trial; ++trial_y)
          {
            alignas(64) double sums[max_pairs];
            combine_rows(x,
                         n_nodes,
                         partial + test_y * n_trial + trial_y,
                         max_pairs,
                         1,
                         sums);

            double *corner =
              matrix + test_y * n_test * stride + trial_y * n_trial;
#pragma GCC unroll 1
            for (std::size_t i = 0; i < n_test; ++i)
#pragma GCC unroll 5
              for (std::size_t j = 0; j <= TensorBasis::max_degree; ++j)
                if (j < n_trial)
                  corner[i * stride + j] += sums[i * n_trial + j];
          }
    }
  } // namespace

  Moments::Moments(const unsigned int         degree,
                   const std::vector<double> &x,
                   const std::vector<double> &y,
                   const std::vector<double> &point_weights)
    : degree(degree)
    , weights(TensorBasis::get(2 * degree).size())
  {
    TensorBasis::get(2 * degree)
      .integrate(
        point_weights.data(), 1, x.size(), x.data(), y.data(), weights.data());
  }

  Moments::Moments(const unsigned int             degree,
                   const NonMatching::VolumeRule &rule)
    : Moments(degree, rule.x, rule.y, rule.weights)
  {}

  NonMatching::VolumeRule
  Moments::as_rule() const
  {
    const TensorBasis &basis = TensorBasis::get(2 * degree);
    return {basis.get_node_coordinates(0),
            basis.get_node_coordinates(1),
            weights};
  }

  void
  Moments::add_product(const double                scale,
                       const Factor               &test,
                       const Factor               &trial,
                       dealii::FullMatrix<double> &matrix) const
  {
    AssertIndexRange(std::max(test.degree, trial.degree), degree + 1);
    AssertIndexRange(test.offset + TensorBasis::get(test.degree).size(),
                     matrix.m() + 1);
    AssertIndexRange(trial.offset + TensorBasis::get(trial.degree).size(),
                     matrix.n() + 1);
    contract_moments(weights.data(),
                     2 * degree + 1,
                     get_pair_table(degree, test, trial, 0),
                     get_pair_table(degree, test, trial, 1),
                     test.degree + 1,
                     trial.degree + 1,
                     scale,
                     &matrix(test.offset, trial.offset),
                     matrix.n());
  }

  void
  regularize(dealii::FullMatrix<double> &matrix,
             const unsigned int          offset,
             const unsigned int          n)
  {
    double shift = 0;
    for (unsigned int i = offset; i < offset + n; ++i)
      shift += 1e-13 * matrix(i, i) / n;
    for (unsigned int i = offset; i < offset + n; ++i)
      for (unsigned int j = offset; j < offset + n; ++j)
        matrix(i, j) += shift * ((i == j ? 1. : 0.) - 1. / n);
  }
} // namespace marscut
