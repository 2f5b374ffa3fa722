#ifndef marscut_lac_dense_kernels_h
#define marscut_lac_dense_kernels_h

#include <marscut/base/lanes.h>

// The inner loops of a Front, on tiles of four rows and four columns. They are
// inlined into functions that are compiled for each width of vector unit.
namespace marscut::internal::DenseKernels
{
  constexpr std::size_t tile = sizeof(Lanes) / sizeof(double);

  /** The most columns whose sums, for a tile of rows, fit in the registers. */
  constexpr std::size_t strip = 3 * tile;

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

  template <std::size_t n_tiles>
  [[gnu::always_inline]] inline void
  subtract_tiles(const Strided     a,
                 const double     *b,
                 const std::size_t b_stride,
                 const std::size_t depth,
                 double           *c,
                 const std::size_t c_stride)
  {
    Lanes sums[tile][n_tiles] = {};
#pragma GCC unroll 1
    for (std::size_t p = 0; p < depth; ++p)
#pragma GCC unroll 4
      for (std::size_t i = 0; i < tile; ++i)
#pragma GCC unroll 4
        for (std::size_t v = 0; v < n_tiles; ++v)
          sums[i][v] += a.data[i * a.row_stride + p * a.column_stride] *
                        lanes(b + p * b_stride + v * tile);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < tile; ++i)
#pragma GCC unroll 4
      for (std::size_t v = 0; v < n_tiles; ++v)
        lanes(c + i * c_stride + v * tile) -= sums[i][v];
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
    std::size_t j = 0;
    for (; j + strip <= width && j + strip + tile != width; j += strip)
      subtract_tiles<3>(a, b + j, b_stride, depth, c + j, c_stride);
    for (; j + 2 * tile <= width; j += 2 * tile)
      subtract_tiles<2>(a, b + j, b_stride, depth, c + j, c_stride);
    if (j < width)
      subtract_tiles<1>(a, b + j, b_stride, depth, c + j, c_stride);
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
