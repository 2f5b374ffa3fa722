#ifndef marscut_lac_direct_solver_h
#define marscut_lac_direct_solver_h

#include <marscut/lac/linear_system.h>

#include "row_assembler.h"

namespace marscut::internal
{
  /** A sparse matrix that is ready to be solved with. */
  class DirectSolver
  {
  public:
    virtual ~DirectSolver() = default;

    /** Replace right-hand sides, in the owned rows, by solutions. */
    virtual void
    solve(Columns &vectors) = 0;
  };

  /**
   * Factorise the sum of @p elements, which have global indices, or keep it for
   * the user's hook. The owned @p rows have the given Unknowns::scales.
   * Collective.
   */
  std::unique_ptr<DirectSolver>
  factorize(const DoFLayout           &rows,
            std::vector<Element>       elements,
            const std::vector<double> &scales,
            const SolverSettings      &settings);

  /** A copy of the @p rows. Collective. */
  std::unique_ptr<dealii::TrilinosWrappers::SparseMatrix>
  to_trilinos(const SparseRows &rows);

  /** The name of the Amesos solver for a @p method. */
  std::string
  choose_amesos_solver(const SparseRows &rows, const SolverMethod method);

  /** Factorise with the Amesos solver of this @p name. Collective. */
  std::unique_ptr<DirectSolver>
  factorize_with_trilinos(const SparseRows &rows, const std::string &name);

  /** Leave each solve to @p hook. Collective. */
  std::unique_ptr<DirectSolver>
  hand_to_hook(const SparseRows &rows, const SolverHook &hook);

  /** Factorise with CHOLMOD, on one rank. */
  std::unique_ptr<DirectSolver>
  factorize_with_cholmod(SparseRows &rows);
} // namespace marscut::internal

#endif
