#include "direct_solver.h"

namespace marscut::internal
{
  namespace
  {
    // Up to this size, one rank factorises a dense matrix in less time than
    // MUMPS takes to distribute it.
    constexpr unsigned int most_gathered = 2500;

    /**
     * Equilibrates a system, so that the choice of pivots does not depend on
     * the units, and moves it to the first rank if one is to factorise it
     * alone.
     */
    class EquilibratedSolver : public DirectSolver
    {
    public:
      EquilibratedSolver(const DoFLayout     &rows,
                         std::vector<Element> elements,
                         std::vector<double>  owned_scales,
                         const SolverMethod   method)
        : layout(rows)
        , scales(std::move(owned_scales))
      {
        const Communicator &ranks       = rows.get_communicator();
        const bool          is_gathered = ranks.n_ranks() > 1 &&
                                 method != SolverMethod::mumps &&
                                 (method != SolverMethod::automatic ||
                                  rows.n_global() <= most_gathered);
        if (is_gathered)
          {
            // The first rank owns all rows, and the others keep theirs as
            // ghosts.
            std::vector<dealii::types::global_dof_index> ghosts;
            for (unsigned int i = 0; i < rows.n_owned() && ranks.rank() > 0;
                 ++i)
              ghosts.push_back(rows.to_global(i));
            layout = DoFLayout(ranks,
                               ranks.rank() == 0 ? rows.n_global() : 0,
                               std::move(ghosts));
          }

        SparseRows matrix =
          assemble_rows(ranks, layout.n_owned(), std::move(elements));
        equilibrate(matrix);
        const auto factorize_matrix = [&] {
          solver =
            method == SolverMethod::cholmod ?
              factorize_with_cholmod(matrix) :
              factorize_with_trilinos(matrix,
                                      choose_amesos_solver(matrix, method));
        };
        if (!is_gathered)
          factorize_matrix();
        else
          ranks.all_or_none([&] {
            matrix.layout = DoFLayout(MPI_COMM_SELF, layout.n_owned(), {});
            if (ranks.rank() == 0)
              factorize_matrix();
          });
      }

      void
      solve(Columns &vectors) override
      {
        Columns all(layout.n_local(), vectors.n_columns());
        divide_by_scales(vectors, all);
        layout.add_ghosts_to_owners(all);
        layout.get_communicator().all_or_none([&] {
          if (solver)
            solver->solve(all);
        });
        layout.update_ghosts(all);
        divide_by_scales(all, vectors);
      }

    private:
      void
      equilibrate(SparseRows &matrix) const
      {
        Columns of_rows(layout.n_local(), 1);
        std::copy(scales.begin(), scales.end(), of_rows[0]);
        layout.add_ghosts_to_owners(of_rows);
        Columns of_columns(matrix.layout.n_local(), 1);
        std::copy_n(of_rows[0], layout.n_owned(), of_columns[0]);
        matrix.layout.update_ghosts(of_columns);
        for (unsigned int i = 0; i < layout.n_owned(); ++i)
          for (int k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k)
            matrix.values[k] /=
              of_rows[0][i] * of_columns[0][matrix.columns[k]];
      }

      void
      divide_by_scales(const Columns &from, Columns &to) const
      {
        for (unsigned int c = 0; c < from.n_columns(); ++c)
          for (std::size_t i = 0; i < scales.size(); ++i)
            to[c][i] = from[c][i] / scales[i];
      }

      DoFLayout                     layout;
      std::vector<double>           scales;
      std::unique_ptr<DirectSolver> solver;
    };
  } // namespace

  std::unique_ptr<DirectSolver>
  factorize(const DoFLayout           &rows,
            std::vector<Element>       elements,
            const std::vector<double> &scales,
            const SolverSettings      &settings)
  {
    if (settings.hook)
      return hand_to_hook(assemble_rows(rows.get_communicator(),
                                        rows.n_owned(),
                                        std::move(elements)),
                          settings.hook);
    return std::make_unique<EquilibratedSolver>(rows,
                                                std::move(elements),
                                                scales,
                                                settings.method);
  }
} // namespace marscut::internal
