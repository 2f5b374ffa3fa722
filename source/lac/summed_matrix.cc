#include <marscut/base/compat.h>

#include <map>

#include "dense_kernels.h"
#include "summed_matrix.h"

namespace marscut::internal
{
  namespace
  {
    using DenseKernels::lanes;
    using DenseKernels::tile;

    /** A scaled entry that differs by less from its mirror image is symmetric.
     */
    constexpr double symmetry_tolerance = 1e-13;

    /** The greatest scaled entry of a matrix, and of its skew part. */
    MARSCUT_VECTOR_CLONES std::pair<double, double>
                          measure_entries(const double     *a,
                                          const double     *inverse_scales,
                                          const std::size_t n)
    {
      double greatest = 0;
      double skew     = 0;
      for (std::size_t i = 0; i < n; ++i)
        {
#pragma omp simd reduction(max : greatest, skew)
          for (std::size_t j = i; j < n; ++j)
            {
              const double factor = inverse_scales[i] * inverse_scales[j];
              greatest = std::max(greatest, factor * std::abs(a[i * n + j]));
              skew =
                std::max(skew, factor * std::abs(a[i * n + j] - a[j * n + i]));
            }
        }
      return {greatest, skew};
    }

    /** y[dofs] += A x, for a square matrix with @p n rows. */
    MARSCUT_VECTOR_CLONES void
    add_local_product(const double       *a,
                      const double       *x,
                      const unsigned int *dofs,
                      const std::size_t   n,
                      double             *y)
    {
      const std::size_t n_tiled = n - n % tile;
      for (std::size_t first = 0; first < n; first += tile)
        {
          const double *rows[tile];
          Lanes         sums[tile] = {};
#pragma GCC unroll 4
          for (std::size_t i = 0; i < tile; ++i)
            rows[i] = a + std::min(first + i, n - 1) * n;
#pragma GCC unroll 1
          for (std::size_t j = 0; j < n_tiled; j += tile)
#pragma GCC unroll 4
            for (std::size_t i = 0; i < tile; ++i)
              sums[i] += lanes(rows[i] + j) * lanes(x + j);

          Lanes total = {};
#pragma GCC unroll 4
          for (std::size_t j = 0; j < tile; ++j)
            total += Lanes{sums[0][j], sums[1][j], sums[2][j], sums[3][j]};
#pragma GCC unroll 1
          for (std::size_t j = n_tiled; j < n; ++j)
            total +=
              Lanes{rows[0][j], rows[1][j], rows[2][j], rows[3][j]} * x[j];
#pragma GCC unroll 4
          for (std::size_t i = 0; i < tile; ++i)
            if (first + i < n)
              y[dofs[first + i]] += total[i];
        }
    }

    /** v[rows] -= A(rows, columns) v[columns], where @p dofs indexes v. */
    MARSCUT_VECTOR_CLONES void
    subtract_block_product(const dealii::FullMatrix<double> &matrix,
                           const unsigned int               *dofs,
                           const std::vector<unsigned int>  &rows,
                           const std::vector<unsigned int>  &columns,
                           double                           *vectors,
                           const std::size_t                 width)
    {
      constexpr std::size_t batch = 2 * tile;
      for (std::size_t first = 0; first < rows.size(); first += batch)
        {
          const double *a[batch];
#pragma GCC unroll 8
          for (std::size_t i = 0; i < batch; ++i)
            a[i] = &matrix(rows[std::min(first + i, rows.size() - 1)], 0);
          for (std::size_t c = 0; c < width; c += tile)
            {
              Lanes sums[batch] = {};
#pragma GCC unroll 1
              for (const unsigned int j : columns)
#pragma GCC unroll 8
                for (std::size_t i = 0; i < batch; ++i)
                  sums[i] += a[i][j] * lanes(vectors + dofs[j] * width + c);
#pragma GCC unroll 8
              for (std::size_t i = 0; i < batch; ++i)
                if (first + i < rows.size())
                  lanes(vectors + dofs[rows[first + i]] * width + c) -= sums[i];
            }
        }
    }
  } // namespace

  SummedMatrix::SummedMatrix(const DoFLayout &layout)
    : layout(layout)
  {}

  void
  SummedMatrix::add(LocalMatrix                                  matrix,
                    const dealii::ArrayView<const unsigned int> &dofs,
                    const std::array<int, 2>                    &place,
                    const bool                                   is_repeated)
  {
    AssertDimension(matrix->m(), dofs.size());
    if (dofs.size() > 0)
      summands.push_back(
        {std::move(matrix), all_dofs.size(), place, is_repeated});
    all_dofs.insert(all_dofs.end(), dofs.begin(), dofs.end());
  }

  dealii::ArrayView<const unsigned int>
  SummedMatrix::dofs_of(const Summand &summand) const
  {
    return {&all_dofs[summand.first_dof], summand.matrix->m()};
  }

  std::vector<Element>
  SummedMatrix::make_elements(const std::vector<char> &left_out) const
  {
    std::vector<Element> elements;
    elements.reserve(summands.size());
    for (const Summand &summand : summands)
      {
        const auto dofs = dofs_of(summand);
        Element    element{summand.matrix.get(),
                        {},
                        summand.place,
                        summand.is_repeated};
        element.entries.resize(dofs.size());
        unsigned int n = 0;
        for (unsigned int i = 0; i < dofs.size(); ++i)
          {
            element.entries[n] = {dofs[i], i};
            n += left_out[dofs[i]] != 0 ? 0 : 1;
          }
        element.entries.resize(n);
        if (n > 0)
          elements.push_back(std::move(element));
      }
    return elements;
  }

  Unknowns
  SummedMatrix::examine(const std::vector<char> &is_fixed)
  {
    const unsigned int n = layout.n_local();
    Unknowns           unknowns{std::vector<double>(n),
                      std::vector<char>(n),
                      std::vector<char>(n),
                      std::vector<char>(n)};

    Columns is_shared(n, 1);
    for (const unsigned int dof : all_dofs)
      is_shared[0][dof] = 1;
    std::fill_n(is_shared[0], layout.n_owned(), 0.);
    layout.add_ghosts_to_owners(is_shared);
    for (unsigned int i = 0, n_owned = layout.n_owned(); i < n_owned; ++i)
      unknowns.may_eliminate[i] = is_shared[0][i] == 0 && is_fixed[i] == 0;

    find_scales(is_fixed, unknowns);
    check_symmetry(unknowns);
    return unknowns;
  }

  void
  SummedMatrix::find_scales(const std::vector<char> &is_fixed,
                            Unknowns                &unknowns) const
  {
    const auto add_up = [this](Columns &shares) {
      layout.add_ghosts_to_owners(shares);
      layout.update_ghosts(shares);
    };
    const unsigned int n = layout.n_local();
    Columns            diagonals(n, 2);
    double *const      diagonal  = diagonals[0];
    double *const      magnitude = diagonals[1];
    for (const Summand &summand : summands)
      {
        const auto    dofs  = dofs_of(summand);
        const double *entry = &(*summand.matrix)(0, 0);
        for (std::size_t i = 0; i < dofs.size(); ++i)
          {
            diagonal[dofs[i]] += entry[i * (dofs.size() + 1)];
            magnitude[dofs[i]] += std::abs(entry[i * (dofs.size() + 1)]);
          }
      }
    add_up(diagonals);

    std::vector<double> inverse(n);
    for (unsigned int i = 0; i < n; ++i)
      {
        unknowns.is_constraint[i] = diagonal[i] <= 0;
        inverse[i]                = diagonal[i] > 0 ? 1 / magnitude[i] : 0;
      }
    Columns schur(n, 1);
    for (const Summand &summand : summands)
      {
        const auto dofs = dofs_of(summand);
        for (std::size_t i = 0; i < dofs.size(); ++i)
          if (unknowns.is_constraint[dofs[i]] != 0)
            {
              const double *row = &(*summand.matrix)(i, 0);
              double        sum = 0;
#pragma omp simd reduction(+ : sum)
              for (std::size_t j = 0; j < dofs.size(); ++j)
                sum += row[j] * inverse[dofs[j]] * row[j];
              schur[0][dofs[i]] += sum;
            }
      }
    add_up(schur);

    for (unsigned int i = 0; i < n; ++i)
      {
        const double square = magnitude[i] + schur[0][i];
        unknowns.scales[i] =
          square > 0 || is_fixed[i] != 0 ? std::sqrt(square) : 1;
      }
  }

  void
  SummedMatrix::check_symmetry(Unknowns &unknowns)
  {
    std::map<const void *, bool> verdicts;
    std::vector<double>          inverse_scales;
    const auto                   is_symmetric = [&](const Summand &summand) {
      inverse_scales.clear();
      for (const unsigned int dof : dofs_of(summand))
        inverse_scales.push_back(
          unknowns.scales[dof] > 0 ? 1 / unknowns.scales[dof] : 0);
      const auto [greatest, skew] = measure_entries(&(*summand.matrix)(0, 0),
                                                    inverse_scales.data(),
                                                    inverse_scales.size());
      greatest_entry = std::max({greatest_entry, greatest, skew});
      return skew <= symmetry_tolerance * std::max(1., greatest);
    };

    for (const Summand &summand : summands)
      {
        const auto [known, is_new] = verdicts.try_emplace(summand.matrix.get());
        if (is_new)
          known->second = is_symmetric(summand);
        if (!known->second)
          for (const unsigned int dof : dofs_of(summand))
            unknowns.may_eliminate[dof] = 0;
      }
    greatest_entry = layout.get_communicator().max(greatest_entry);
  }

  void
  SummedMatrix::vmult_add(const double factor, const double *x, double *y) const
  {
    std::vector<double> local;
    for (const Summand &summand : summands)
      {
        const auto dofs = dofs_of(summand);
        local.resize(std::max(local.size(), dofs.size()));
        for (std::size_t j = 0; j < dofs.size(); ++j)
          local[j] = factor * x[dofs[j]];
        add_local_product(
          &(*summand.matrix)(0, 0), local.data(), dofs.data(), dofs.size(), y);
      }
  }

  void
  SummedMatrix::subtract_fixed_columns(const std::vector<char> &is_fixed,
                                       double                  *vectors,
                                       const std::size_t        width) const
  {
    std::vector<unsigned int> free;
    std::vector<unsigned int> fixed;
    for (const Summand &summand : summands)
      {
        const auto dofs = dofs_of(summand);
        free.clear();
        fixed.clear();
        for (unsigned int i = 0; i < dofs.size(); ++i)
          (is_fixed[dofs[i]] != 0 ? fixed : free).push_back(i);
        if (!fixed.empty())
          subtract_block_product(
            *summand.matrix, dofs.data(), free, fixed, vectors, width);
      }
  }
} // namespace marscut::internal
