#include <deal.II/fe/fe_q.h>

#include <marscut/base/compat.h>

#include <map>

#include "hanging_nodes.h"

namespace marscut::internal
{
  using Hanging = ActiveSpace::Hanging;

  namespace
  {
    /** Replace @p n lines, which start @p apart, by their sums with the columns
     * of these @p weights. Each has a @p length, and a @p stride. */
    MARSCUT_VECTOR_CLONES void
    combine_lines(const double     *weights,
                  const std::size_t n,
                  double           *lines,
                  const std::size_t apart,
                  const std::size_t length,
                  const std::size_t stride) noexcept
    {
      constexpr std::size_t most = TensorBasis::max_degree + 1;
      double                padded[most][2 * most - 2] = {};
      for (std::size_t j = 0; j < n; ++j)
        std::copy_n(weights + j * n, n, padded[j]);
      for (double *entry = lines; entry != lines + length * stride;
           entry += stride)
        {
          double sums[2 * most - 2] = {};
          for (std::size_t j = 0; j < n; ++j)
#pragma omp simd
            for (std::size_t i = 0; i < 2 * most - 2; ++i)
              sums[i] += padded[j][i] * entry[j * apart];
#pragma GCC unroll 5
          for (std::size_t i = 0; i < most; ++i)
            if (i < n)
              entry[i * apart] = sums[i];
        }
    }
  } // namespace

  const HangingNodes &
  HangingNodes::get(const unsigned int degree)
  {
    static const std::array<HangingNodes, TensorBasis::max_degree> all{
      {HangingNodes(1), HangingNodes(2), HangingNodes(3), HangingNodes(4)}};
    return all.at(degree - 1);
  }

  HangingNodes::HangingNodes(const unsigned int degree)
    : k(degree)
  {
    const dealii::FE_Q<1>           line(k);
    const std::vector<unsigned int> order =
      line.get_poly_space_numbering_inverse();
    for (const unsigned int half : {0, 1})
      {
        prolongations[half].reinit(k + 1, k + 1);
        prolongations[half].extract_submatrix_from(
          line.get_prolongation_matrix(half), order, order);
      }
  }

  bool
  HangingNodes::is_substituted(const Hanging      hanging,
                               const unsigned int node) const
  {
    // The vertex that the coarse face shares stays the cell's own.
    for (unsigned int face = 0; face < 4; ++face)
      for (unsigned int t = 0; t <= k && hanging.has(face); ++t)
        if (face_node(face, t) == node && t != k * hanging.half(face))
          return true;
    return false;
  }

  void
  HangingNodes::prolong(const unsigned int half,
                        const bool         is_transposed,
                        double            *values,
                        const std::size_t  stride) const
  {
    const dealii::FullMatrix<double> &matrix = prolongations[half];
    std::array<double, TensorBasis::max_degree + 1> sums{};
    for (unsigned int i = 0; i <= k; ++i)
      for (unsigned int j = 0; j <= k; ++j)
        sums[i] +=
          (is_transposed ? matrix(j, i) : matrix(i, j)) * values[j * stride];
    for (unsigned int i = 0; i <= k; ++i)
      values[i * stride] = sums[i];
  }

  void
  HangingNodes::apply(const Hanging     hanging,
                      const bool        is_transposed,
                      double           *values,
                      const std::size_t stride) const
  {
    for (unsigned int face = 0; face < 4; ++face)
      if (hanging.has(face))
        prolong(hanging.half(face),
                is_transposed,
                values + stride * face_node(face, 0),
                stride * (face < 2 ? k + 1 : 1));
  }

  void
  HangingNodes::condense(const Hanging               hanging,
                         const unsigned int          first,
                         dealii::FullMatrix<double> &matrix) const
  {
    for (unsigned int face = 0; face < 4; ++face)
      if (hanging.has(face))
        {
          const std::size_t n = matrix.n(), node = first + face_node(face, 0),
                            stride = face < 2 ? k + 1 : 1;
          const double *weights    = &prolongations[hanging.half(face)](0, 0);
          combine_lines(weights, k + 1, &matrix(node, 0), stride * n, n, 1);
          combine_lines(
            weights, k + 1, &matrix(0, node), stride, matrix.m(), n);
        }
  }

  const std::vector<HangingNodes::Weight> &
  HangingNodes::patch_weights(const unsigned int face,
                              const Hanging      own,
                              const Hanging      other,
                              const bool         is_coarser) const
  {
    static thread_local std::map<std::array<unsigned int, 7>,
                                 std::vector<Weight>>
      known;
    const auto [entry, is_new] = known.try_emplace({{k,
                                                     face,
                                                     own.faces,
                                                     own.child,
                                                     other.faces,
                                                     other.child,
                                                     is_coarser ? 1U : 0U}});
    if (!is_new)
      return entry->second;

    const unsigned int n         = (k + 1) * (k + 1);
    const unsigned int direction = face / 2;
    for (unsigned int slot = 0; slot < 2 * n; ++slot)
      {
        const bool          is_own = slot < n;
        std::vector<double> values(n);
        values[slot % n] = 1;
        apply(is_own ? own : other, false, values.data());
        if (!is_own && is_coarser)
          {
            const unsigned int child = own.child ^ (1U << direction);
            for (unsigned int t = 0; t <= k; ++t)
              prolong(child % 2, false, &values[face_node(0, t)], 1);
            for (unsigned int t = 0; t <= k; ++t)
              prolong(child / 2, false, &values[t], k + 1);
          }

        // The line of nodes on the face is taken from the own cell.
        const unsigned int first = is_own == (face % 2 == 1) ? 0 : k;
        for (unsigned int t = 0; t <= k; ++t)
          for (unsigned int i = 0; i <= k; ++i)
            if (const double value =
                  values[direction == 0 ? t * (k + 1) + i : i * (k + 1) + t];
                value != 0 && (is_own || first + i != k))
              entry->second.push_back(
                {t * (2 * k + 1) + first + i, slot, value});
      }
    return entry->second;
  }
} // namespace marscut::internal
