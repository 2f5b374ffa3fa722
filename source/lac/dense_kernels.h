#ifndef marscut_lac_dense_kernels_h
#define marscut_lac_dense_kernels_h

#include <marscut/base/compat.h>
#include <marscut/base/lanes.h>

// The inner loops of a Front, on tiles of four rows and four columns. They are
// inlined into functions that are compiled for each width of vector unit.
namespace marscut::internal::DenseKernels
{
  constexpr std::size_t tile = sizeof(Lanes) / sizeof(double);

  /** The columns that are updated together. Each kernel's width divides it. */
  constexpr std::size_t strip = 12 * tile;

  [[gnu::always_inline]] inline Lanes &
  lanes(double *first)
  {
    return *reinterpret_cast<Lanes *>(first);
  }

  [[gnu::always_inline]] inline const Lanes &
  lanes(const double *first)
  {
    return *reinterpret_cast<const Lanes *>(first);
  }

  /** A matrix with the given distances between its rows and its columns. */
  struct Strided
  {
    const double *data;
    std::size_t   row_stride, column_stride;
  };

  /** C -= A B on a tile of rows, by @p n_vectors of @p n_lanes columns. */
  template <std::size_t n_vectors, std::size_t n_lanes = tile>
  [[gnu::always_inline]] inline void
  subtract_block(const Strided     a,
                 const double     *b,
                 const std::size_t b_stride,
                 const std::size_t depth,
                 double           *c,
                 const std::size_t c_stride)
  {
    using Vector [[gnu::vector_size(n_lanes * sizeof(double)),
                   gnu::aligned(sizeof(double)),
                   gnu::may_alias]] = double;
    Vector sums[tile][n_vectors]    = {};
#pragma GCC unroll 1
    for (std::size_t p = 0; p < depth; ++p)
#pragma GCC unroll 4
      for (std::size_t i = 0; i < tile; ++i)
#pragma GCC unroll 6
        for (std::size_t v = 0; v < n_vectors; ++v)
          sums[i][v] += a.data[i * a.row_stride + p * a.column_stride] *
                        reinterpret_cast<const Vector *>(b + p * b_stride)[v];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < tile; ++i)
#pragma GCC unroll 6
      for (std::size_t v = 0; v < n_vectors; ++v)
        reinterpret_cast<Vector *>(c + i * c_stride)[v] -= sums[i][v];
  }

  /** C -= A B, where A has one tile of rows and B has @p width columns. */
  [[gnu::always_inline]] inline void
  subtract_product(const Strided     a,
                   const double     *b,
                   const std::size_t b_stride,
                   const std::size_t depth,
                   const std::size_t width,
                   double           *c,
                   const std::size_t c_stride)
  {
    // The first block of each kind has as many sums as fit in the registers.
    std::size_t j = 0;
    if (width >= 4 * tile && MARSCUT_HAS_WIDE_VECTORS)
      {
        for (; j + 12 * tile <= width; j += 12 * tile)
          subtract_block<6, 2 * tile>(
            a, b + j, b_stride, depth, c + j, c_stride);
        for (; j + 4 * tile <= width; j += 4 * tile)
          subtract_block<2, 2 * tile>(
            a, b + j, b_stride, depth, c + j, c_stride);
      }
    for (; j + 3 * tile <= width && j + 4 * tile != width; j += 3 * tile)
      subtract_block<3>(a, b + j, b_stride, depth, c + j, c_stride);
    for (; j + 2 * tile <= width; j += 2 * tile)
      subtract_block<2>(a, b + j, b_stride, depth, c + j, c_stride);
    if (j < width)
      subtract_block<1>(a, b + j, b_stride, depth, c + j, c_stride);
  }

  /** y -= factor x, for @p width entries. */
  [[gnu::always_inline]] inline void
  subtract_multiple(const double      factor,
                    const double     *x,
                    const std::size_t width,
                    double           *y)
  {
#pragma GCC unroll 1
    for (std::size_t j = 0; j < width; j += tile)
      lanes(y + j) -= factor * lanes(x + j);
  }
} // namespace marscut::internal::DenseKernels

#endif
