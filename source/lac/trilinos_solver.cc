#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <marscut/base/exceptions.h>

#include <Amesos.h>

#include <mutex>
#include <sstream>

#include "direct_solver.h"

namespace marscut::internal
{
  namespace
  {
    namespace Trilinos = dealii::TrilinosWrappers;

    /**
     * Trilinos calls MPI even on one rank, and MUMPS has global state. A thread
     * that waits in a parallel loop may take up another solver's task, hence
     * recursive.
     */
    std::unique_lock<std::recursive_mutex>
    lock_trilinos()
    {
      static std::recursive_mutex mutex;
      return std::unique_lock(mutex);
    }

    dealii::IndexSet
    owned_rows(const DoFLayout &layout)
    {
      dealii::IndexSet owned(layout.n_global());
      if (layout.n_owned() > 0)
        owned.add_range(layout.to_global(0),
                        layout.to_global(0) + layout.n_owned());
      return owned;
    }

    /** A Trilinos matrix, with one of Amesos' solvers or the user's. */
    class TrilinosSolver : public DirectSolver
    {
    public:
      TrilinosSolver(const SparseRows &rows, SolverHook hook)
        : communicator(rows.layout.get_communicator())
        , owned(owned_rows(rows.layout))
        , hook(std::move(hook))
      {
        const auto lock = lock_trilinos();
        matrix          = to_trilinos(rows);
      }

      ~TrilinosSolver() override
      {
        const auto lock = lock_trilinos();

        // Freeing MUMPS is collective, and the other ranks may have met no
        // error.
        if (std::uncaught_exceptions() > 0 && communicator.n_ranks() > 1)
          [[maybe_unused]]
          const Trilinos::SolverDirect *abandoned = amesos.release();
        amesos.reset();
        matrix.reset();
      }

      /** Factorise with the Amesos solver of this @p name. */
      void
      factorize(const std::string &name)
      {
        const auto lock = lock_trilinos();
        amesos          = std::make_unique<Trilinos::SolverDirect>(
          control, Trilinos::SolverDirect::AdditionalData(false, name));
        bool has_failed = false;
        try
          {
            amesos->initialize(*matrix);
          }
        catch (const dealii::ExceptionBase &)
          {
            has_failed = true;
          }
        if (communicator.any(has_failed))
          throw RunError(
            name +
            " failed: the matrix is singular, or memory ran out. A part of the domain may be too thin for Mesh/Cell size.");
      }

      void
      solve(Columns &vectors) override
      {
        const auto                         lock = lock_trilinos();
        std::vector<Trilinos::MPI::Vector> x(
          vectors.n_columns(),
          Trilinos::MPI::Vector(owned, communicator.get()));
        std::vector<Trilinos::MPI::Vector> b = x;
        for (unsigned int c = 0; c < b.size(); ++c)
          std::copy_n(vectors[c], vectors.n_rows(), b[c].begin());

        try
          {
            if (hook)
              hook(*matrix, x, b);
            else
              for (unsigned int c = 0; c < b.size(); ++c)
                amesos->solve(x[c], b[c]);
          }
        catch (const dealii::ExceptionBase &error)
          {
            std::ostringstream reason;
            error.print_info(reason);
            throw RunError("The linear solver failed. " + reason.str());
          }

        const auto has_changed = [&](const Trilinos::MPI::Vector &solution) {
          return solution.locally_owned_size() != vectors.n_rows();
        };
        if (x.size() != b.size() ||
            std::any_of(x.begin(), x.end(), has_changed))
          throw RunError(
            "The solver hook must keep the number and the layout of the solutions.");
        for (unsigned int c = 0; c < x.size(); ++c)
          std::copy_n(x[c].begin(), vectors.n_rows(), vectors[c]);
      }

    private:
      const Communicator                      communicator;
      const dealii::IndexSet                  owned;
      const SolverHook                        hook;
      std::unique_ptr<Trilinos::SparseMatrix> matrix;
      dealii::SolverControl                   control{1, 0, false, false};
      std::unique_ptr<Trilinos::SolverDirect> amesos;
    };
  } // namespace

  std::unique_ptr<Trilinos::SparseMatrix>
  to_trilinos(const SparseRows &rows)
  {
    using Index                = dealii::types::global_dof_index;
    const DoFLayout   &layout  = rows.layout;
    const unsigned int n_owned = layout.n_owned();
    std::vector<Index> global(layout.n_local());
    for (unsigned int i = 0; i < global.size(); ++i)
      global[i] = layout.to_global(i);
    std::vector<Index> columns(rows.columns.size());
    for (std::size_t k = 0; k < columns.size(); ++k)
      columns[k] = global[rows.columns[k]];
    std::vector<unsigned int> lengths(n_owned);
    for (unsigned int i = 0; i < n_owned; ++i)
      lengths[i] = rows.starts[i + 1] - rows.starts[i];

    // Without a sparsity pattern rows are appended, and no entry is searched
    // for.
    auto matrix =
      std::make_unique<Trilinos::SparseMatrix>(owned_rows(layout),
                                               layout.get_communicator().get(),
                                               lengths);
    for (unsigned int i = 0; i < n_owned; ++i)
      if (lengths[i] > 0)
        matrix->set(global[i],
                    lengths[i],
                    &columns[rows.starts[i]],
                    &rows.values[rows.starts[i]]);
    matrix->compress(dealii::VectorOperation::insert);
    return matrix;
  }

  std::string
  choose_amesos_solver(const SparseRows &rows, const SolverMethod method)
  {
    // KLU costs the least to set up, but has no dense kernels.
    constexpr double      least_dense_rows = 60;
    constexpr double      least_density    = 0.25;
    constexpr std::size_t most_klu_entries = 400000;

    const double n = rows.layout.n_global();
    std::string  name =
      method == SolverMethod::klu ? "Amesos_Klu" : "Amesos_Mumps";
    if (method != SolverMethod::automatic)
      return name;
    if (rows.layout.get_communicator().n_ranks() == 1)
      {
        if (n > least_dense_rows && rows.values.size() > least_density * n * n)
          name = "Amesos_Lapack";
        else if (rows.values.size() < most_klu_entries)
          name = "Amesos_Klu";
      }
    return Amesos().Query(name) ? name : "Amesos_Klu";
  }

  std::unique_ptr<DirectSolver>
  factorize_with_trilinos(const SparseRows &rows, const std::string &name)
  {
    if (!Amesos().Query(name))
      throw InputError("Solver/Method: this Trilinos has no " + name +
                       ". Choose auto.");
    auto solver = std::make_unique<TrilinosSolver>(rows, nullptr);
    solver->factorize(name);
    return solver;
  }

  std::unique_ptr<DirectSolver>
  hand_to_hook(const SparseRows &rows, const SolverHook &hook)
  {
    return std::make_unique<TrilinosSolver>(rows, hook);
  }
} // namespace marscut::internal
