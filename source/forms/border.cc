
#include "border.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * A relative shift that keeps D regular where it is singular on a mode, as
     * on a circle.
     */
    constexpr double diagonal_shift = 1e-14;
  } // namespace

  void
  solve_by_body(const std::vector<std::vector<ByBody>> &matrix,
                std::vector<ByBody>                    &vector)
  {
    const std::size_t n = vector.size();
    for (std::size_t body = 0; n > 0 && body < vector[0].size(); ++body)
      {
        // Each row and column has its own units, so the sizes of entries say
        // nothing about pivots. Elimination in the given order ignores units.
        dealii::FullMatrix<double> rows(n, n + 1);
        for (std::size_t i = 0; i < n; ++i)
          {
            for (std::size_t j = 0; j < n; ++j)
              rows(i, j) = matrix[i][j][body];
            rows(i, i) *= 1 + diagonal_shift;
            rows(i, n) = vector[i][body];
          }
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t k = 0; k < n && matrix[i][i][body] != 0; ++k)
            if (k != i)
              rows.add_row(k, -rows(k, i) / rows(i, i), i);
        for (std::size_t i = 0; i < n; ++i)
          vector[i][body] =
            matrix[i][i][body] != 0 ? rows(i, n) / rows(i, i) : 0;
      }
  }

  std::vector<CellField>
  solve_bordered(const ActiveSpace                      &space,
                 const LinearSystem                     &system,
                 const Bodies                           *bodies,
                 const std::vector<BorderUnknown>       &unknowns,
                 std::vector<CellField>                  loads,
                 const std::vector<std::vector<ByBody>> &e,
                 Columns                                *extra)
  {
    const std::size_t n_loads = loads.size();
    for (const BorderUnknown &unknown : unknowns)
      if (unknown.column.n_components() > 0)
        loads.push_back(unknown.column);

    const unsigned int size = space.n_components();
    CellField          all(space.get_shared_level(), loads.size() * size);
    for (unsigned int s = 0; s < loads.size(); ++s)
      all.add(1, loads[s], 0, s * size, size);
    Columns extra_loads;
    if (extra != nullptr && extra->n_rows() > 0)
      {
        extra_loads = Columns(extra->n_rows(), loads.size());
        std::copy_n((*extra)[0], extra->n_rows(), extra_loads[0]);
      }
    const Columns solved = system.solve(space.to_columns(all, extra_loads));
    all                  = space.to_field(solved);
    if (extra_loads.n_rows() > 0)
      *extra = space.extra_values(solved);

    std::vector<CellField> solutions;
    solutions.reserve(loads.size());
    for (unsigned int s = 0; s < loads.size(); ++s)
      solutions.push_back(all.extract(s * size, size));

    // The columns of A^-1 G, and the Schur complement D - H^T A^-1 G.
    const std::size_t                n = unknowns.size();
    std::vector<CellField>           responses(n);
    std::vector<std::vector<ByBody>> schur(n, std::vector<ByBody>(n));
    for (std::size_t j = 0, side = n_loads; j < n; ++j)
      {
        const bool has_column = unknowns[j].column.n_components() > 0;
        if (has_column)
          responses[j] = std::move(solutions[side++]);
        for (std::size_t i = 0; i < n; ++i)
          {
            ByBody &entry      = schur[i][j];
            entry              = unknowns[i].block == unknowns[j].block ?
                                   bodies->test(unknowns[i].row, unknowns[j].shape) :
                                   ByBody(bodies->size());
            const ByBody taken = has_column ?
                                   bodies->test(unknowns[i].row, responses[j]) :
                                   ByBody(bodies->size());
            for (unsigned int b = 0; b < bodies->size(); ++b)
              entry[b] = unknowns[i].is_active[b] && unknowns[j].is_active[b] ?
                           entry[b] - taken[b] :
                           0;
          }
      }

    solutions.resize(n_loads);
    for (std::size_t s = 0; s < n_loads; ++s)
      {
        CellField          &u = solutions[s];
        std::vector<ByBody> y = e[s];
        for (std::size_t i = 0; i < n; ++i)
          {
            const ByBody found = bodies->test(unknowns[i].row, u);
            for (unsigned int b = 0; b < bodies->size(); ++b)
              y[i][b] -= found[b];
          }
        solve_by_body(schur, y);
        for (std::size_t j = 0; j < n; ++j)
          {
            if (unknowns[j].mode.n_components() > 0)
              bodies->add(y[j], unknowns[j].mode, u);
            for (double &amount : y[j])
              amount = -amount;
            if (responses[j].n_components() > 0)
              bodies->add(y[j], responses[j], u);
          }
      }
    return solutions;
  }
} // namespace marscut::internal
