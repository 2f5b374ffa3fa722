#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_MultiVector.h>
#include <Epetra_SerialComm.h>
#include <Teuchos_ParameterList.hpp>

#include <mutex>

#include "direct_solver.h"

namespace marscut::internal
{
  namespace
  {
    class TrilinosSolver : public DirectSolver
    {
    public:
      TrilinosSolver(const RowAssembler &rows, std::string solver_name)
        : communicator(rows.get_layout().get_communicator())
        , name(std::move(solver_name))
        , use_mumps(name == "Mumps")
      {
        const auto lock = lock_mumps();
        matrix          = make_matrix(rows, use_mumps);
        const PhaseTimer::Scope scope("solver");

        problem.SetOperator(matrix.get());
        solver.reset(Amesos().Create("Amesos_" + name, problem));
        if (!solver)
          throw InputError("Solver/Method: this Trilinos has no Amesos_" +
                           name + ".");

        Teuchos::ParameterList parameters;
        parameters.set("MaxProcs", -3);

        // Room, in percent, for the pivots that MUMPS has to delay.
        parameters.sublist("mumps").set("ICNTL(14)", 100);
        solver->SetParameters(parameters);
        check(solver->SymbolicFactorization());
        check(solver->NumericFactorization());
      }

      ~TrilinosSolver() override
      {
        const PhaseTimer::Scope scope("solver");
        const auto              lock = lock_mumps();

        // Freeing MUMPS is collective, and the other ranks may have met no
        // error.
        if (std::uncaught_exceptions() > 0 && communicator.n_ranks() > 1)
          [[maybe_unused]]
          const Amesos_BaseSolver *abandoned = solver.release();
        solver.reset();
        matrix.reset();
      }

      void
      solve(Columns &vectors) override
      {
        const PhaseTimer::Scope scope("solver");
        const auto              lock = lock_mumps();
        Epetra_MultiVector      x(View,
                             matrix->RowMap(),
                             vectors[0],
                             vectors.n_rows(),
                             vectors.n_columns());
        Epetra_MultiVector      b(Copy,
                             matrix->RowMap(),
                             vectors[0],
                             vectors.n_rows(),
                             vectors.n_columns());
        problem.SetLHS(&x);
        problem.SetRHS(&b);
        check(solver->Solve());
      }

    private:
      // MUMPS has global state, and calls MPI even on one rank. A thread that
      // waits in a parallel loop may take up another solver's task, hence
      // recursive.
      std::unique_lock<std::recursive_mutex>
      lock_mumps() const
      {
        static std::recursive_mutex mutex;
        return use_mumps ? std::unique_lock(mutex) :
                           std::unique_lock<std::recursive_mutex>();
      }

      void
      check(const int status) const
      {
        if (communicator.any(status != 0))
          throw RunError(
            "Amesos_" + name +
            " failed: the matrix is singular, or memory ran out. A part of the domain may be too thin for Mesh/Cell size.");
      }

      Communicator                       communicator;
      std::string                        name;
      bool                               use_mumps;
      std::unique_ptr<Epetra_CrsMatrix>  matrix;
      Epetra_LinearProblem               problem;
      std::unique_ptr<Amesos_BaseSolver> solver;
    };
  } // namespace

  std::unique_ptr<Epetra_CrsMatrix>
  make_matrix(const RowAssembler &rows, const bool always_use_mpi)
  {
    const DoFLayout &layout  = rows.get_layout();
    const int        n_owned = layout.n_owned();
    const int        n_local = layout.n_local();

    std::unique_ptr<Epetra_Comm> ranks;
    if (layout.get_communicator().n_ranks() == 1 && !always_use_mpi)
      ranks = std::make_unique<Epetra_SerialComm>();
    else
      ranks = std::make_unique<Epetra_MpiComm>(layout.get_communicator().get());

    const Epetra_Map row_map(static_cast<int>(layout.n_global()),
                             n_owned,
                             0,
                             *ranks);
    std::vector<int> columns(n_local);
    for (int i = 0; i < n_local; ++i)
      columns[i] = layout.to_global(i);
    const Epetra_Map column_map =
      ranks->NumProc() == 1 ?
        row_map :
        Epetra_Map(-1, n_local, columns.data(), 0, *ranks);

    auto matrix =
      std::make_unique<Epetra_CrsMatrix>(Copy, row_map, column_map, 0);
    matrix->ExpertExtractIndexOffset().Size(n_owned + 1);
    matrix->ExpertExtractIndices().Size(rows.n_entries());
    double *&values = matrix->ExpertExtractValues();
    delete[] values;
    values = new double[rows.n_entries()];
    rows.fill(matrix->ExpertExtractIndexOffset().Values(),
              matrix->ExpertExtractIndices().Values(),
              values);
    const int status = matrix->ExpertStaticFillComplete(row_map, row_map);
    AssertThrow(status == 0, dealii::ExcInternalError());
    return matrix;
  }

  std::unique_ptr<DirectSolver>
  factorize_with_trilinos(const RowAssembler &rows, const SolverMethod method)
  {
    if (method != SolverMethod::automatic)
      return std::make_unique<TrilinosSolver>(
        rows, method == SolverMethod::mumps ? "Mumps" : "Klu");

    // KLU costs the least to set up, but has no dense kernels.
    const double n    = rows.get_layout().n_global();
    const char  *name = "Mumps";
    if (rows.get_layout().get_communicator().n_ranks() == 1 && n > 60 &&
        rows.n_entries() > n * n / 4)
      name = "Lapack";
    else if (rows.get_layout().get_communicator().n_ranks() == 1 &&
             rows.n_entries() < 400000)
      name = "Klu";
    return std::make_unique<TrilinosSolver>(rows, name);
  }
} // namespace marscut::internal
