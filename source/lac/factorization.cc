#include <deal.II/base/aligned_vector.h>

#include "factorization.h"

namespace marscut::internal
{
  Factorization::Factorization(const DoFLayout         &layout,
                               SummedMatrix            &matrix,
                               const std::vector<char> &is_fixed,
                               const SolverSettings    &settings,
                               PatchCache              &cache)
    : layout(layout)
    , matrix(matrix)
    , is_fixed(is_fixed)
    , unknowns(matrix.examine(is_fixed))
  {
    std::vector<Element> elements = matrix.make_elements(is_fixed);
    layout.get_communicator().all_or_none([&] {
      const bool use_patches = settings.elimination == Elimination::patches;
      if (settings.elimination != Elimination::none)
        repeated_patches.condense(elements, unknowns, cache, use_patches);
      if (use_patches)
        multifrontal.condense(elements, unknowns);
    });
    factorize_schur_complement(std::move(elements), settings);
  }

  void
  Factorization::factorize_schur_complement(std::vector<Element>  elements,
                                            const SolverSettings &settings)
  {
    std::vector<double> scales;
    for (unsigned int i = 0, n = layout.n_owned(); i < n; ++i)
      if (is_fixed[i] == 0 && unknowns.is_eliminated[i] == 0)
        {
          kept.push_back(i);
          scales.push_back(unknowns.scales[i]);
        }
    const DoFLayout rows(layout.get_communicator(), kept.size(), {});
    if (rows.n_global() == 0)
      return;

    // Indices count from one here, so that zero marks the unknowns without one.
    Columns indices(layout.n_local(), 1);
    for (unsigned int k = 0; k < kept.size(); ++k)
      indices[0][kept[k]] = rows.to_global(k) + 1;
    layout.update_ghosts(indices);
    std::vector<dealii::types::global_dof_index> ghosts;
    for (unsigned int i = layout.n_owned(); i < layout.n_local(); ++i)
      if (indices[0][i] > 0)
        {
          kept.push_back(i);
          ghosts.push_back(indices[0][i] - 1);
        }
    kept_layout =
      DoFLayout(layout.get_communicator(), rows.n_owned(), std::move(ghosts));

    for (Element &element : elements)
      for (auto &entry : element.entries)
        entry.first = static_cast<unsigned int>(indices[0][entry.first]) - 1;
    solver = factorize(rows, std::move(elements), scales, settings);
  }

  void
  Factorization::solve_schur_complement(double            *vectors,
                                        const unsigned int n_columns) const
  {
    const std::size_t width = Front::padded(n_columns);
    Columns           local(kept.size(), n_columns);
    for (unsigned int c = 0; c < n_columns; ++c)
      for (std::size_t k = 0; k < kept.size(); ++k)
        local[c][k] = vectors[kept[k] * width + c];
    kept_layout.add_ghosts_to_owners(local);

    Columns owned(kept_layout.n_owned(), n_columns);
    for (unsigned int c = 0; c < n_columns; ++c)
      std::copy_n(local[c], owned.n_rows(), owned[c]);
    solver->solve(owned);
    for (unsigned int c = 0; c < n_columns; ++c)
      std::copy_n(owned[c], owned.n_rows(), local[c]);

    kept_layout.update_ghosts(local);
    for (unsigned int c = 0; c < n_columns; ++c)
      for (std::size_t k = 0; k < kept.size(); ++k)
        vectors[kept[k] * width + c] = local[c][k];
  }

  void
  Factorization::solve(const Columns &right_hand_sides,
                       Columns       &solutions) const
  {
    // The fronts want the columns of a row side by side.
    const unsigned int            n_columns = solutions.n_columns();
    const std::size_t             n_rows    = solutions.n_rows();
    const std::size_t             width     = Front::padded(n_columns);
    dealii::AlignedVector<double> vectors(n_rows * width);
    for (std::size_t i = 0; i < n_rows; ++i)
      {
        const Columns &given = is_fixed[i] != 0 ? solutions : right_hand_sides;
        for (unsigned int c = 0; c < n_columns; ++c)
          vectors[i * width + c] = given[c][i];
      }

    if (std::find(is_fixed.begin(), is_fixed.end(), 1) != is_fixed.end())
      matrix.subtract_fixed_columns(is_fixed, vectors.data(), width);
    repeated_patches.substitute_forward(vectors.data(), width);
    multifrontal.substitute_forward(vectors.data(), width);
    if (solver)
      solve_schur_complement(vectors.data(), n_columns);
    multifrontal.substitute_back(vectors.data(), width);
    repeated_patches.substitute_back(vectors.data(), width);

    for (std::size_t i = 0; i < n_rows; ++i)
      if (is_fixed[i] == 0)
        for (unsigned int c = 0; c < n_columns; ++c)
          solutions[c][i] = vectors[i * width + c];

    // A ghost that none of this rank's matrices touches may have been
    // eliminated.
    layout.update_ghosts(solutions);
  }

  const std::vector<double> &
  Factorization::get_scales() const
  {
    return unknowns.scales;
  }
} // namespace marscut::internal
