#include <marscut/base/compat.h>
#include <marscut/base/threads.h>

#include "dense_kernels.h"
#include "front.h"

namespace marscut::internal
{
  using namespace DenseKernels;

  namespace
  {
    static_assert(Front::tile == DenseKernels::tile);

    /** The pivots that update the later rows together, from the L1 cache. */
    constexpr unsigned int panel_rows = 64;

    /** The rows of U that a substitution fetches from memory together. */
    constexpr std::size_t prefetched_rows = 16;

    /** From so many rows on, an update is worth sharing among threads. */
    constexpr unsigned int least_threaded_rows = 256;

    /**
     * The bound on element growth. It loses up to half of the digits, which
     * iterative refinement recovers.
     */
    constexpr double greatest_growth = 1e8;
  } // namespace

  void
  Front::reinit(const unsigned int n_all, const unsigned int n_to_eliminate)
  {
    n_unknowns     = n_all;
    n_eliminated   = n_to_eliminate;
    n_pivots       = padded(n_eliminated);
    size           = n_pivots + padded(n_unknowns - n_eliminated);
    upper          = Buffer(std::size_t(n_pivots) * (size + 1));
    remainder      = Buffer(std::size_t(size - n_pivots) * (size - n_pivots));
    inverse_pivots = upper.data() + std::size_t(n_pivots) * size;
    std::fill_n(inverse_pivots, n_pivots, 0.);
    for (unsigned int i = 0; i < size; ++i)
      {
        const unsigned int first = i - i % tile;
        std::fill_n(row(i) + (first - first_column(i)), size - first, 0.);
      }
  }

  inline unsigned int
  Front::row_of(const unsigned int position) const
  {
    return position < n_eliminated ? position :
                                     position + n_pivots - n_eliminated;
  }

  inline unsigned int
  Front::first_column(const unsigned int i) const
  {
    return i < n_pivots ? 0 : n_pivots;
  }

  inline double *
  Front::row(const unsigned int i)
  {
    return i < n_pivots ?
             upper.data() + std::size_t(i) * size :
             remainder.data() + std::size_t(i - n_pivots) * (size - n_pivots);
  }

  void
  Front::add(const Element &element, const unsigned int *position_of)
  {
    // A bucket sort of the element's rows, by their rows here.
    constexpr unsigned int                        absent = -1;
    static thread_local std::vector<unsigned int> scratch;
    scratch.assign(2 * size, absent);
    unsigned int *const there = scratch.data();
    unsigned int *const here  = there + size;
    for (const auto &[unknown, i] : element.entries)
      there[row_of(position_of[unknown])] = i;
    const std::size_t n = element.entries.size();
    for (unsigned int i = 0, found = 0; found < n; ++i)
      {
        here[found]  = i;
        there[found] = there[i];
        found += there[i] != absent ? 1 : 0;
      }

    for (std::size_t i = 0; i < n; ++i)
      {
        const double     *from  = &(*element.matrix)(there[i], 0);
        double           *to    = row(here[i]);
        const std::size_t shift = first_column(here[i]);
#pragma GCC unroll 4
        for (std::size_t j = i; j < n; ++j)
          to[here[j] - shift] += from[there[j]];
      }
  }

  MARSCUT_VECTOR_CLONES void
  Front::add_runs(Front &child, Run *first, const Run *end) noexcept
  {
    // Each row starts at the diagonal, so the first run shrinks row by row.
    while (first != end)
      {
        const double     *from  = child.row(child.n_pivots + first->there);
        double           *to    = row(first->here);
        const std::size_t shift = first_column(first->here);
        for (const Run *run = first; run != end; ++run)
          {
            const double     *source = from + run->there;
            double           *target = to + (run->here - shift);
            const std::size_t length = run->length;
            std::size_t       j      = 0;
#pragma GCC unroll 1
            for (; j + tile <= length; j += tile)
              lanes(target + j) += lanes(source + j);
#pragma GCC unroll 3
            for (std::size_t rest = 0; rest < tile - 1; ++rest)
              if (j + rest < length)
                target[j + rest] += source[j + rest];
          }
        *first = {first->there + 1, first->here + 1, first->length - 1};
        first += first->length == 0 ? 1 : 0;
      }
  }

  void
  Front::take_remainder(Front              &child,
                        const unsigned int *unknowns_of_child,
                        const unsigned int *position_of)
  {
    static thread_local std::vector<Run> runs;
    runs.clear();
    const unsigned int n = child.n_unknowns - child.n_eliminated;
    for (unsigned int j = 0; j < n; ++j)
      if (const unsigned int here =
            row_of(position_of[unknowns_of_child[child.n_eliminated + j]]);
          j > 0 && here == runs.back().here + runs.back().length)
        ++runs.back().length;
      else
        runs.push_back({j, here, 1});

    add_runs(child, runs.data(), runs.data() + runs.size());
    child.remainder = {};
  }

  MARSCUT_VECTOR_CLONES void
  Front::factorize_panel(const unsigned int begin, const unsigned int end)
  {
    double multipliers[panel_rows * tile];
    for (unsigned int first = begin; first < end; first += tile)
      {
        for (unsigned int p = begin; p < first; ++p)
          lanes(&multipliers[(p - begin) * tile]) =
            inverse_pivots[p] * lanes(row(p) + first);
        if (first > begin)
          subtract_product({multipliers, 1, tile},
                           row(begin) + first,
                           size,
                           first - begin,
                           size - first,
                           row(first) + first,
                           size);
        for (unsigned int i = first; i < first + tile && i < n_eliminated; ++i)
          {
            inverse_pivots[i] = 1 / row(i)[i];
            for (unsigned int below = i + 1; below < first + tile; ++below)
              subtract_multiple(row(i)[below] * inverse_pivots[i],
                                row(i) + first,
                                size - first,
                                row(below) + first);
          }
      }
  }

  MARSCUT_VECTOR_CLONES void
  Front::pack_multipliers(const unsigned int begin,
                          const unsigned int end,
                          double            *multipliers)
  {
    const std::size_t depth = std::min(end, n_eliminated) - begin;
    for (unsigned int first = end; first < size; first += tile)
      for (std::size_t p = 0; p < depth; ++p, multipliers += tile)
        lanes(multipliers) =
          inverse_pivots[begin + p] * lanes(row(begin + p) + first);
  }

  MARSCUT_VECTOR_CLONES void
  Front::update_strip(const unsigned int begin,
                      const unsigned int end,
                      const double      *multipliers,
                      const unsigned int left)
  {
    const std::size_t  depth = std::min(end, n_eliminated) - begin;
    const unsigned int right = std::min<unsigned int>(left + strip, size);
    alignas(2 * sizeof(Lanes)) double packed[panel_rows * strip];
    for (std::size_t p = 0; p < depth; ++p)
      for (unsigned int j = left; j < right; j += tile)
        lanes(&packed[p * strip + (j - left)]) = lanes(row(begin + p) + j);

    for (unsigned int first = end; first < right; first += tile)
      {
        const unsigned int column = std::max(first, left);
        const unsigned int shift  = first_column(first);
        subtract_product({multipliers + (first - end) * depth, 1, tile},
                         packed + (column - left),
                         strip,
                         depth,
                         right - column,
                         row(first) + (column - shift),
                         size - shift);
      }
  }

  bool
  Front::eliminate(const unsigned int  n_positive,
                   const unsigned int *unknowns,
                   const double       *scales)
  {
    const Buffer multipliers(std::size_t(std::min(n_pivots, panel_rows)) *
                             size);
    for (unsigned int begin = 0; begin < n_pivots; begin += panel_rows)
      {
        const unsigned int end = std::min(begin + panel_rows, n_pivots);
        factorize_panel(begin, end);
        pack_multipliers(begin, end, multipliers.data());
        const auto update = [&](const std::size_t s) {
          update_strip(begin, end, multipliers.data(), end + s * strip);
        };
        const std::size_t n_strips = (size - end + strip - 1) / strip;
        if (size - end >= least_threaded_rows)
          parallel_for(n_strips, update);
        else
          for (std::size_t s = 0; s < n_strips; ++s)
            update(s);
      }

    for (unsigned int position = 0; position < n_unknowns; ++position)
      {
        const unsigned int i     = row_of(position);
        const double       scale = scales[unknowns[position]];
        const double entry = row(i)[i - first_column(i)] / (scale * scale);
        if (!(std::abs(entry) < greatest_growth) ||
            (position < n_eliminated &&
             (position < n_positive ? entry : -entry) <= 0))
          return false;
      }
    return true;
  }

  dealii::FullMatrix<double>
  Front::release_remainder()
  {
    dealii::FullMatrix<double> matrix(n_unknowns - n_eliminated);
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = i; j < matrix.m(); ++j)
        matrix(i, j) = matrix(j, i) = row(n_pivots + i)[j];
    remainder = {};
    return matrix;
  }

  [[gnu::always_inline]] inline void
  Front::prefetch(const std::size_t begin, const std::size_t end) const
  {
    constexpr std::size_t cache_line = 64 / sizeof(double);
    for (std::size_t i = begin; i < std::min<std::size_t>(end, n_eliminated);
         ++i)
#pragma GCC unroll 1
      for (std::size_t j = i; j < size; j += cache_line)
        __builtin_prefetch(upper.data() + i * size + j, 0, 2);
  }

  [[gnu::always_inline]] inline double *
  Front::gather(const unsigned int *unknowns,
                const double       *vectors,
                const std::size_t   width) const
  {
    static thread_local std::vector<double> scratch;
    scratch.resize(std::max(scratch.size(), size * width));
    double *const rows = scratch.data();
    std::fill(rows + n_eliminated * width, rows + n_pivots * width, 0.);
    std::fill(rows + row_of(n_unknowns) * width, rows + size * width, 0.);
    for (std::size_t c = 0; c < width; c += tile)
      for (unsigned int i = 0; i < n_unknowns; ++i)
        lanes(rows + row_of(i) * width + c) =
          lanes(vectors + unknowns[i] * width + c);
    return rows;
  }

  [[gnu::always_inline]] inline void
  Front::scatter(const double       *rows,
                 const unsigned int *unknowns,
                 const unsigned int  n,
                 double             *vectors,
                 const std::size_t   width) const
  {
    for (std::size_t c = 0; c < width; c += tile)
      for (unsigned int i = 0; i < n; ++i)
        lanes(vectors + unknowns[i] * width + c) =
          lanes(rows + row_of(i) * width + c);
  }

  // Leaves z = D^-1 y in the eliminated rows, where U^T D^-1 y = b.
  MARSCUT_VECTOR_CLONES void
  Front::solve_lower(double *x, const std::size_t width) const noexcept
  {
    for (std::size_t begin = 0; begin < n_eliminated; begin += prefetched_rows)
      {
        const std::size_t end =
          std::min<std::size_t>(begin + prefetched_rows, n_eliminated);
        prefetch(end, end + prefetched_rows);
        for (std::size_t first = begin; first < size; first += tile)
          {
            subtract_product({upper.data() + begin * size + first, 1, size},
                             x + begin * width,
                             width,
                             std::min(first, end) - begin,
                             width,
                             x + first * width,
                             width);
            for (std::size_t i = first; i < first + tile && i < end; ++i)
              {
                for (std::size_t c = 0; c < width; c += tile)
                  lanes(x + i * width + c) *= inverse_pivots[i];
                for (std::size_t below = i + 1; below < first + tile; ++below)
                  subtract_multiple(upper.data()[i * size + below],
                                    x + i * width,
                                    width,
                                    x + below * width);
              }
          }
      }
  }

  void
  Front::substitute_forward(const unsigned int *unknowns,
                            double             *vectors,
                            const std::size_t   width) const
  {
    prefetch(0, prefetched_rows);
    double *const x = gather(unknowns, vectors, width);
    solve_lower(x, width);
    scatter(x, unknowns, n_unknowns, vectors, width);
  }

  // Solves x_i = z_i - sum_{j > i} U_ij x_j / d_i, from the last row up.
  MARSCUT_VECTOR_CLONES void
  Front::solve_upper(double           *x,
                     const std::size_t width,
                     double           *sums) const noexcept
  {
    for (std::size_t end = n_pivots; end > 0; end -= tile)
      {
        const std::size_t first = end - tile;
        if (first >= prefetched_rows)
          prefetch(first - prefetched_rows, end - prefetched_rows);
        std::fill_n(sums, tile * width, 0.);
        subtract_product({upper.data() + first * size + end, size, 1},
                         x + end * width,
                         width,
                         size - end,
                         width,
                         sums,
                         width);
        for (std::size_t i = end; i-- > first;)
          {
            subtract_multiple(-inverse_pivots[i],
                              sums + (i - first) * width,
                              width,
                              x + i * width);
            for (std::size_t above = first; above < i; ++above)
              subtract_multiple(upper.data()[above * size + i],
                                x + i * width,
                                width,
                                sums + (above - first) * width);
          }
      }
  }

  void
  Front::substitute_back(const unsigned int *unknowns,
                         double             *vectors,
                         const std::size_t   width) const
  {
    prefetch(n_pivots - std::min<std::size_t>(n_pivots, prefetched_rows),
             n_pivots);
    static thread_local std::vector<double> sums;
    sums.resize(tile * width);
    double *const x = gather(unknowns, vectors, width);
    solve_upper(x, width, sums.data());
    scatter(x, unknowns, n_eliminated, vectors, width);
  }
} // namespace marscut::internal
