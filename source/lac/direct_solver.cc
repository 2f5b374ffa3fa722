#include <marscut/base/phase_timer.h>

#include "direct_solver.h"

namespace marscut::internal
{
  namespace
  {
    // Up to this size, one rank factorises a dense matrix in less time than
    // MUMPS takes to distribute it.
    constexpr unsigned int most_gathered = 2500;

    /** Solves on the first rank a system whose rows are spread over all. */
    class GatheredSolver : public DirectSolver
    {
    public:
      GatheredSolver(const DoFLayout     &rows,
                     std::vector<Element> elements,
                     const SolverMethod   method)
      {
        const PhaseTimer::Scope scope("solver");
        const Communicator     &communicator = rows.get_communicator();
        const bool              is_first     = communicator.rank() == 0;

        // The first rank owns all rows, so the others' own rows are their
        // ghosts.
        std::vector<dealii::types::global_dof_index> ghosts(
          is_first ? 0 : rows.n_owned());
        for (unsigned int i = 0; i < ghosts.size(); ++i)
          ghosts[i] = rows.to_global(i);
        layout = DoFLayout(communicator,
                           is_first ? rows.n_global() : 0,
                           std::move(ghosts));

        std::deque<dealii::FullMatrix<double>> received;
        share_elements(layout, elements, received);
        communicator.all_or_none([&] {
          if (is_first)
            solver = factorize(DoFLayout(MPI_COMM_SELF, rows.n_global(), {}),
                               std::move(elements),
                               method);
        });
      }

      void
      solve(Columns &vectors) override
      {
        Columns all(layout.n_local(), vectors.n_columns());
        for (unsigned int c = 0; c < vectors.n_columns(); ++c)
          std::copy_n(vectors[c], vectors.n_rows(), all[c]);
        layout.add_ghosts_to_owners(all);
        layout.get_communicator().all_or_none([&] {
          if (solver)
            solver->solve(all);
        });
        layout.update_ghosts(all);
        for (unsigned int c = 0; c < vectors.n_columns(); ++c)
          std::copy_n(all[c], vectors.n_rows(), vectors[c]);
      }

    private:
      DoFLayout                     layout;
      std::unique_ptr<DirectSolver> solver;
    };
  } // namespace

  std::unique_ptr<DirectSolver>
  factorize(const DoFLayout     &rows,
            std::vector<Element> elements,
            const SolverMethod   method)
  {
    const bool stays_distributed =
      method == SolverMethod::mumps ||
      (method == SolverMethod::automatic && rows.n_global() > most_gathered);
    if (rows.get_communicator().n_ranks() > 1 && !stays_distributed)
      return std::make_unique<GatheredSolver>(rows,
                                              std::move(elements),
                                              method);

    const RowAssembler assembler(rows.get_communicator(),
                                 rows.n_owned(),
                                 std::move(elements));
    return method == SolverMethod::cholmod ?
             factorize_with_cholmod(assembler) :
             factorize_with_trilinos(assembler, method);
  }
} // namespace marscut::internal
