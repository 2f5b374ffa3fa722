#ifndef marscut_lac_direct_solver_h
#define marscut_lac_direct_solver_h

#include <marscut/lac/linear_system.h>

#include "row_assembler.h"

class Epetra_CrsMatrix;

namespace marscut::internal
{
  /** The Trilinos matrix of the given rows. Collective. */
  std::unique_ptr<Epetra_CrsMatrix>
  make_matrix(const RowAssembler &rows, const bool always_use_mpi = false);

  /** A factorised sparse matrix. */
  class DirectSolver
  {
  public:
    virtual ~DirectSolver() = default;

    /** Replace right-hand sides, in the owned rows, by solutions. */
    virtual void
    solve(Columns &vectors) = 0;
  };

  /** Factorise the sum of @p elements, which have global indices. Collective.
   */
  std::unique_ptr<DirectSolver>
  factorize(const DoFLayout     &rows,
            std::vector<Element> elements,
            const SolverMethod   method);

  /** Factorise with one of Amesos' solvers. Collective. */
  std::unique_ptr<DirectSolver>
  factorize_with_trilinos(const RowAssembler &rows, const SolverMethod method);

  /** Factorise with CHOLMOD, on one rank. */
  std::unique_ptr<DirectSolver>
  factorize_with_cholmod(const RowAssembler &rows);
} // namespace marscut::internal

#endif
