#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/compat.h>
#include <marscut/base/lanes.h>
#include <marscut/space/tensor_basis.h>

#include <array>
#include <cstring>

namespace marscut
{
  namespace
  {
    constexpr std::size_t n_lanes = 8;
    constexpr std::size_t span    = 64;

    /** The 1D polynomials at a span of points, padded to whole vectors. */
    template <int N, bool with_derivatives>
    struct Table1D
    {
      [[gnu::always_inline]] inline Table1D(const double     *nodes,
                                            const double     *scales,
                                            const double     *points,
                                            const std::size_t n,
                                            const std::size_t padded)
      {
        alignas(64) double x[span];
        std::fill_n(x + padded - n_lanes, n_lanes, 0.);
        std::memcpy(x, points, n * sizeof(double));
        for (std::size_t first = 0; first < padded; first += n_lanes)
#pragma GCC unroll 9
          for (int i = 0; i < N; ++i)
#pragma omp simd simdlen(8)
            for (std::size_t lane = 0; lane < n_lanes; ++lane)
              {
                double product = scales[i];
                double slope   = 0;
#pragma GCC unroll 9
                for (int j = 0; j < N; ++j)
                  if (j != i)
                    {
                      const double factor = x[first + lane] - nodes[j];
                      slope               = slope * factor + product;
                      product *= factor;
                    }
                value[i][first + lane] = product;
                if constexpr (with_derivatives)
                  derivative[i][first + lane] = slope;
              }
      }

      alignas(64) double value[N][span];
      alignas(64) double derivative[with_derivatives ? N : 1][span];
    };

    struct Batch
    {
      const double *nodes, *scales, *x, *y;
      std::size_t   n;
      std::size_t   n_components;
    };

    template <int N, bool with_gradients>
    MARSCUT_VECTOR_CLONES void
    evaluate_batch(const Batch  &batch,
                   const double *block,
                   double       *values,
                   double       *gradients,
                   const double  scale)
    {
      for (std::size_t start = 0; start < batch.n; start += span)
        {
          const std::size_t n      = std::min(span, batch.n - start);
          const std::size_t padded = (n + n_lanes - 1) / n_lanes * n_lanes;
          const Table1D<N, with_gradients> x(
            batch.nodes, batch.scales, batch.x + start, n, padded);
          const Table1D<N, with_gradients> y(
            batch.nodes, batch.scales, batch.y + start, n, padded);
          for (std::size_t c = 0; c < batch.n_components; ++c)
            {
              const double      *u = block + c * N * N;
              alignas(64) double result[3][span];
              for (std::size_t first = 0; first < padded; first += n_lanes)
#pragma omp simd simdlen(8)
                for (std::size_t lane = 0; lane < n_lanes; ++lane)
                  {
                    const std::size_t q     = first + lane;
                    double            value = 0;
                    double            dx    = 0;
                    double            dy    = 0;
#pragma GCC unroll 9
                    for (int j = 0; j < N; ++j)
                      {
                        double row    = 0;
                        double row_dx = 0;
#pragma GCC unroll 9
                        for (int i = 0; i < N; ++i)
                          {
                            row += u[j * N + i] * x.value[i][q];
                            if constexpr (with_gradients)
                              row_dx += u[j * N + i] * x.derivative[i][q];
                          }
                        value += row * y.value[j][q];
                        if constexpr (with_gradients)
                          {
                            dx += row_dx * y.value[j][q];
                            dy += row * y.derivative[j][q];
                          }
                      }
                    result[0][q] = value;
                    if constexpr (with_gradients)
                      {
                        result[1][q] = dx * scale;
                        result[2][q] = dy * scale;
                      }
                  }
              std::memcpy(values + c * batch.n + start,
                          result[0],
                          n * sizeof(double));
              if constexpr (with_gradients)
                for (std::size_t d = 0; d < 2; ++d)
                  std::memcpy(gradients + (2 * c + d) * batch.n + start,
                              result[1 + d],
                              n * sizeof(double));
            }
        }
    }

    /** A negative direction stands for no derivative. */
    template <int N, bool with_derivative>
    MARSCUT_VECTOR_CLONES void
    integrate_batch(const Batch  &batch,
                    const int     direction,
                    const double *values,
                    double       *block)
    {
      for (std::size_t start = 0; start < batch.n; start += span)
        {
          const std::size_t n      = std::min(span, batch.n - start);
          const std::size_t padded = (n + n_lanes - 1) / n_lanes * n_lanes;
          const Table1D<N, with_derivative> x(
            batch.nodes, batch.scales, batch.x + start, n, padded);
          const Table1D<N, with_derivative> y(
            batch.nodes, batch.scales, batch.y + start, n, padded);
          const auto *along_x = direction == 0 ? x.derivative : x.value;
          const auto *along_y = direction == 1 ? y.derivative : y.value;

          for (std::size_t c = 0; c < batch.n_components; ++c)
            {
              alignas(64) double v[span];
              std::fill_n(v + padded - n_lanes, n_lanes, 0.);
              std::memcpy(v, values + c * batch.n + start, n * sizeof(double));
#pragma GCC unroll 1
              for (int j = 0; j < N; ++j)
                {
                  using internal::Lanes;
                  Lanes sums[N] = {};
#pragma GCC unroll 1
                  for (std::size_t q = 0; q < n; q += 4)
                    {
                      const Lanes factor =
                        *reinterpret_cast<const Lanes *>(v + q) *
                        *reinterpret_cast<const Lanes *>(along_y[j] + q);
#pragma GCC unroll 9
                      for (int i = 0; i < N; ++i)
                        sums[i] += factor * *reinterpret_cast<const Lanes *>(
                                              along_x[i] + q);
                    }
#pragma GCC unroll 9
                  for (int i = 0; i < N; ++i)
                    block[(c * N + j) * N + i] +=
                      (sums[i][0] + sums[i][2]) + (sums[i][1] + sums[i][3]);
                }
            }
        }
    }

    /** Call @p kernel with the number of nodes as a compile-time constant. */
    template <int... Ns, typename Kernel>
    void
    with_n_nodes(const std::size_t n_nodes, const Kernel &kernel)
    {
      const bool found =
        ((n_nodes == Ns && (kernel(std::integral_constant<int, Ns>()), true)) ||
         ...);
      AssertThrow(found, dealii::ExcNotImplemented());
    }
  } // namespace

  TensorBasis::TensorBasis(const unsigned int degree)
  {
    const dealii::QGaussLobatto<1> lobatto(degree + 1);
    polynomials = dealii::Polynomials::generate_complete_Lagrange_basis(
      lobatto.get_points());
    for (const auto &point : lobatto.get_points())
      nodes.push_back(point[0]);
    for (unsigned int i = 0; i <= degree; ++i)
      {
        double product = 1;
        for (unsigned int j = 0; j <= degree; ++j)
          {
            product *= j == i ? 1 : nodes[i] - nodes[j];
            node_coordinates[0].push_back(nodes[j]);
            node_coordinates[1].push_back(nodes[i]);
          }
        scales.push_back(1 / product);
      }
  }

  const TensorBasis &
  TensorBasis::get(const unsigned int degree)
  {
    static const std::vector<TensorBasis> bases = [] {
      std::vector<TensorBasis> all;
      for (unsigned int k = 1; k <= 2 * max_degree; ++k)
        all.push_back(TensorBasis(k));
      return all;
    }();
    AssertThrow(degree >= 1 && degree <= bases.size(),
                dealii::ExcMessage("The degree must be from 1 to 4."));
    return bases[degree - 1];
  }

  unsigned int
  TensorBasis::get_degree() const
  {
    return nodes.size() - 1;
  }

  unsigned int
  TensorBasis::size() const
  {
    return nodes.size() * nodes.size();
  }

  const std::vector<dealii::Polynomials::Polynomial<double>> &
  TensorBasis::get_polynomials() const
  {
    return polynomials;
  }

  const std::vector<double> &
  TensorBasis::get_nodes() const
  {
    return nodes;
  }

  const std::vector<double> &
  TensorBasis::get_node_coordinates(const unsigned int direction) const
  {
    return node_coordinates[direction];
  }

  void
  TensorBasis::evaluate(const double      *block,
                        const unsigned int n_components,
                        const std::size_t  n,
                        const double      *x,
                        const double      *y,
                        double            *values,
                        double            *gradients,
                        const double       cell_size) const
  {
    const Batch batch{nodes.data(), scales.data(), x, y, n, n_components};
    with_n_nodes<2, 3, 4, 5>(nodes.size(), [&](const auto n_nodes) {
      if (gradients == nullptr)
        evaluate_batch<n_nodes(), false>(batch, block, values, nullptr, 0);
      else
        evaluate_batch<n_nodes(), true>(
          batch, block, values, gradients, 1 / cell_size);
    });
  }

  void
  TensorBasis::integrate(const double      *values,
                         const unsigned int n_components,
                         const std::size_t  n,
                         const double      *x,
                         const double      *y,
                         double            *block,
                         const int          derivative) const
  {
    const Batch batch{nodes.data(), scales.data(), x, y, n, n_components};
    if (derivative < 0)
      with_n_nodes<2, 3, 4, 5, 7, 9>(nodes.size(), [&](const auto n_nodes) {
        integrate_batch<n_nodes(), false>(batch, -1, values, block);
      });
    else
      with_n_nodes<2, 3, 4, 5>(nodes.size(), [&](const auto n_nodes) {
        integrate_batch<n_nodes(), true>(batch, derivative, values, block);
      });
  }
} // namespace marscut
