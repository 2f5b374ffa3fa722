#include <marscut/base/compat.h>
#include <marscut/base/lanes.h>

#include <cstring>

#include "front.h"

namespace marscut::internal
{
  namespace
  {
    constexpr std::size_t tile = Front::tile;

    static_assert(sizeof(Lanes) == tile * sizeof(double));

    /** A matrix with the given distances between its rows and its columns. */
    struct Strided
    {
      const double *data;
      std::size_t   row_stride, column_stride;
    };

    template <int n_vectors>
    [[gnu::always_inline]] inline void
    subtract_tile(const Strided     a,
                  const double     *b,
                  const std::size_t b_stride,
                  const std::size_t depth,
                  double           *c,
                  const std::size_t c_stride)
    {
      Lanes sums[tile][n_vectors] = {};
#pragma GCC unroll 1
      for (std::size_t p = 0; p < depth; ++p)
#pragma GCC unroll 4
        for (std::size_t i = 0; i < tile; ++i)
#pragma GCC unroll 4
          for (int v = 0; v < n_vectors; ++v)
            sums[i][v] += a.data[i * a.row_stride + p * a.column_stride] *
                          reinterpret_cast<const Lanes *>(b + p * b_stride)[v];
#pragma GCC unroll 4
      for (std::size_t i = 0; i < tile; ++i)
#pragma GCC unroll 4
        for (int v = 0; v < n_vectors; ++v)
          reinterpret_cast<Lanes *>(c + i * c_stride)[v] -= sums[i][v];
    }

    /** C -= A B, where A has one tile of rows and B has @p width columns. */
    MARSCUT_VECTOR_CLONES void
    subtract_product(const Strided     a,
                     const double     *b,
                     const std::size_t b_stride,
                     const std::size_t depth,
                     const std::size_t width,
                     double           *c,
                     const std::size_t c_stride)
    {
      std::size_t j = 0;
      for (; j + 3 * tile <= width && j + 4 * tile != width; j += 3 * tile)
        subtract_tile<3>(a, b + j, b_stride, depth, c + j, c_stride);
      for (; j + 2 * tile <= width; j += 2 * tile)
        subtract_tile<2>(a, b + j, b_stride, depth, c + j, c_stride);
      if (j < width)
        subtract_tile<1>(a, b + j, b_stride, depth, c + j, c_stride);
    }

    MARSCUT_VECTOR_CLONES void
    subtract_multiple(const double      factor,
                      const double     *from,
                      const std::size_t width,
                      double           *to)
    {
#pragma GCC unroll 1
      for (std::size_t j = 0; j < width; j += tile)
        *reinterpret_cast<Lanes *>(to + j) -=
          factor * *reinterpret_cast<const Lanes *>(from + j);
    }

    MARSCUT_VECTOR_CLONES void
    add_runs(const double                      *from,
             const std::array<unsigned int, 3> *run,
             const std::array<unsigned int, 3> *end,
             double                            *to,
             const std::size_t                  shift)
    {
      for (; run != end; ++run)
        {
          const double *source = from + (*run)[0];
          double       *target = to + ((*run)[1] - shift);
          std::size_t   j      = 0;
#pragma GCC unroll 1
          for (; j + tile <= (*run)[2]; j += tile)
            *reinterpret_cast<Lanes *>(target + j) +=
              *reinterpret_cast<const Lanes *>(source + j);
#pragma GCC unroll 1
          for (; j < (*run)[2]; ++j)
            target[j] += source[j];
        }
    }
  } // namespace

  void
  Front::reinit(std::vector<unsigned int> all_unknowns,
                const unsigned int        n_to_eliminate)
  {
    unknowns     = std::move(all_unknowns);
    n_eliminated = n_to_eliminate;
    n_pivots     = padded(n_eliminated);
    size         = n_pivots + padded(unknowns.size() - n_eliminated);
    upper.resize(std::size_t(n_pivots) * size);
    inverse_pivots.resize(n_pivots);
    remainder.resize(std::size_t(size - n_pivots) * (size - n_pivots));
  }

  unsigned int
  Front::first_column(const unsigned int i) const
  {
    return i < n_pivots ? 0 : n_pivots;
  }

  double *
  Front::row(const unsigned int i)
  {
    return i < n_pivots ?
             &upper[std::size_t(i) * size] :
             &remainder[std::size_t(i - n_pivots) * (size - n_pivots)];
  }

  template <typename Iterator, typename Unknown>
  const unsigned int *
  Front::find_rows(Iterator       first,
                   const Iterator last,
                   const Unknown &unknown) const
  {
    static thread_local std::vector<unsigned int> rows;
    rows.resize(last - first);
    unsigned int *row   = rows.data();
    unsigned int  place = 0;
    for (; first != last; ++first)
      {
        while (unknowns[place] != unknown(*first))
          ++place;
        *row++ = place < n_eliminated ? place : place + n_pivots - n_eliminated;
      }
    return rows.data();
  }

  void
  Front::add(const Element &element)
  {
    const auto         &entries = element.entries;
    const unsigned int *rows =
      find_rows(entries.begin(), entries.end(), [](const auto &entry) {
        return entry.first;
      });
    for (std::size_t i = 0; i < entries.size(); ++i)
      {
        const double      *from  = &(*element.matrix)(entries[i].second, 0);
        double            *to    = row(rows[i]);
        const unsigned int shift = first_column(rows[i]);
#pragma GCC unroll 1
        for (std::size_t j = i; j < entries.size(); ++j)
          to[rows[j] - shift] += from[entries[j].second];
      }
  }

  void
  Front::take_remainder(Front &child)
  {
    const unsigned int  n = child.unknowns.size() - child.n_eliminated;
    const unsigned int *rows =
      find_rows(child.unknowns.end() - n,
                child.unknowns.end(),
                [](const unsigned int unknown) { return unknown; });

    // Columns come in runs: the first there, the first here, and the length.
    std::vector<std::array<unsigned int, 3>> runs;
    for (unsigned int j = 0; j < n; ++j)
      if (j > 0 && rows[j] == rows[j - 1] + 1)
        ++runs.back()[2];
      else
        runs.push_back({{j, rows[j], 1}});

    auto *run = runs.data();
    for (unsigned int i = 0; i < n; ++i)
      {
        add_runs(child.row(child.n_pivots + i),
                 run,
                 runs.data() + runs.size(),
                 row(rows[i]),
                 first_column(rows[i]));
        *run = {{(*run)[0] + 1, (*run)[1] + 1, (*run)[2] - 1}};
        run += (*run)[2] == 0 ? 1 : 0;
      }
    child.remainder = std::vector<double>();
  }

  bool
  Front::eliminate(const unsigned int first_negative)
  {
    std::vector<double> multipliers(tile * n_pivots);
    for (unsigned int first = 0; first < size && n_pivots > 0; first += tile)
      {
        const unsigned int depth = std::min(first, n_pivots);
        const unsigned int shift = first_column(first);
        double             scales[tile];
        for (unsigned int i = 0; i < tile; ++i)
          scales[i] = std::abs(row(first + i)[first + i - shift]);
        for (unsigned int p = 0; p < depth; ++p)
          *reinterpret_cast<Lanes *>(&multipliers[p * tile]) =
            inverse_pivots[p] * *reinterpret_cast<const Lanes *>(
                                  &upper[std::size_t(p) * size + first]);
        subtract_product({multipliers.data(), 1, tile},
                         &upper[first],
                         size,
                         depth,
                         size - first,
                         row(first) + (first - shift),
                         size - shift);

        for (unsigned int i = first;
             i < std::min(first + unsigned(tile), n_eliminated);
             ++i)
          {
            // A small positive pivot is harmless in a definite matrix. A small
            // negative one would let the entries grow.
            const double pivot = row(i)[i];
            if (!(unknowns[i] < first_negative ?
                    pivot > 1e-15 * scales[i - first] :
                    pivot < -1e-10 * scales[i - first]))
              return false;
            inverse_pivots[i] = 1 / pivot;
            for (unsigned int below = i + 1; below < first + tile; ++below)
              subtract_multiple(row(i)[below] * inverse_pivots[i],
                                row(i) + first,
                                size - first,
                                row(below) + first);
          }
      }
    return true;
  }

  std::vector<unsigned int>
  Front::remaining_unknowns() const
  {
    return {unknowns.begin() + n_eliminated, unknowns.end()};
  }

  dealii::FullMatrix<double>
  Front::release_remainder()
  {
    dealii::FullMatrix<double> matrix(unknowns.size() - n_eliminated);
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = i; j < matrix.m(); ++j)
        matrix(i, j) = matrix(j, i) = row(n_pivots + i)[j];
    remainder = std::vector<double>();
    return matrix;
  }

  double *
  Front::gather(const double *vectors, const unsigned int width) const
  {
    static thread_local std::vector<double> rows;
    rows.assign(std::size_t(size) * width, 0.);
    for (std::size_t i = 0; i < unknowns.size(); ++i)
      std::memcpy(
        &rows[(i < n_eliminated ? i : i + n_pivots - n_eliminated) * width],
        vectors + std::size_t(unknowns[i]) * width,
        width * sizeof(double));
    return rows.data();
  }

  void
  Front::scatter(const double      *rows,
                 const unsigned int n,
                 const unsigned int width,
                 double            *vectors) const
  {
    for (std::size_t i = 0; i < n; ++i)
      std::memcpy(vectors + std::size_t(unknowns[i]) * width,
                  rows + (i < n_eliminated ? i : i + n_pivots - n_eliminated) *
                           width,
                  width * sizeof(double));
  }

  // Leaves z = D^-1 y in the eliminated rows, where U^T D^-1 y = b.
  void
  Front::forward(double *vectors, const unsigned int width) const
  {
    if (n_pivots == 0)
      return;
    double *const x = gather(vectors, width);
    for (std::size_t first = 0; first < size; first += tile)
      {
        subtract_product({&upper[first], 1, size},
                         x,
                         width,
                         std::min<std::size_t>(first, n_pivots),
                         width,
                         x + first * width,
                         width);
        for (std::size_t i = first; i < first + tile && i < n_pivots; ++i)
          {
            for (std::size_t c = 0; c < width; ++c)
              x[i * width + c] *= inverse_pivots[i];
            for (std::size_t below = i + 1; below < first + tile; ++below)
              subtract_multiple(upper[i * size + below],
                                x + i * width,
                                width,
                                x + below * width);
          }
      }
    scatter(x, unknowns.size(), width, vectors);
  }

  // Solves x_i = z_i - sum_{j > i} U_ij x_j / d_i, from the last row up.
  void
  Front::backward(double *vectors, const unsigned int width) const
  {
    double *const       x = gather(vectors, width);
    std::vector<double> sums(tile * width);
    for (std::size_t end = n_pivots; end > 0; end -= tile)
      {
        const std::size_t first = end - tile;
        std::fill(sums.begin(), sums.end(), 0.);
        subtract_product({upper.data() + first * size + end, size, 1},
                         x + end * width,
                         width,
                         size - end,
                         width,
                         sums.data(),
                         width);
        for (std::size_t i = end; i-- > first;)
          {
            subtract_multiple(-inverse_pivots[i],
                              &sums[(i - first) * width],
                              width,
                              x + i * width);
            for (std::size_t above = first; above < i; ++above)
              subtract_multiple(upper[above * size + i],
                                x + i * width,
                                width,
                                &sums[(above - first) * width]);
          }
      }
    scatter(x, n_eliminated, width, vectors);
  }
} // namespace marscut::internal
