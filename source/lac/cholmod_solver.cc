#include <marscut/base/exceptions.h>

#include "direct_solver.h"

#ifdef MARSCUT_WITH_CHOLMOD
#  include <cholmod.h>
#endif

namespace marscut
{
#ifdef MARSCUT_WITH_CHOLMOD
  namespace
  {
    class CholmodSolver : public internal::DirectSolver
    {
    public:
      CholmodSolver()
      {
        cholmod_start(&common);
        common.print = 0;
        // The form L D L^T would accept an indefinite matrix, without pivoting.
        common.final_ll = 1;
      }

      ~CholmodSolver() override
      {
        cholmod_free_factor(&factor, &common);
        cholmod_finish(&common);
      }

      void
      factorize(internal::SparseRows &rows)
      {
        cholmod_sparse view{};
        view.nrow = view.ncol = rows.layout.n_owned();
        view.nzmax            = rows.values.size();
        view.p                = rows.starts.data();
        view.i                = rows.columns.data();
        view.x                = rows.values.data();
        view.stype            = 1;
        view.itype            = CHOLMOD_INT;
        view.xtype            = CHOLMOD_REAL;
        view.dtype            = CHOLMOD_DOUBLE;
        view.sorted = view.packed = 1;

        factor = cholmod_analyze(&view, &common);
        if (factor != nullptr)
          cholmod_factorize(&view, factor, &common);
        if (common.status == CHOLMOD_NOT_POSDEF)
          throw RunError(
            "The matrix is not positive definite, which CHOLMOD needs. Set Solver/Method to auto.");
        check();
      }

      void
      solve(Columns &vectors) override
      {
        cholmod_dense view{};
        view.nrow = view.d = vectors.n_rows();
        view.ncol          = vectors.n_columns();
        view.nzmax         = view.nrow * view.ncol;
        view.x             = vectors[0];
        view.xtype         = CHOLMOD_REAL;
        view.dtype         = CHOLMOD_DOUBLE;

        cholmod_dense *result =
          cholmod_solve(CHOLMOD_A, factor, &view, &common);
        check();
        std::copy_n(static_cast<double *>(result->x), view.nzmax, vectors[0]);
        cholmod_free_dense(&result, &common);
      }

    private:
      void
      check() const
      {
        if (common.status < CHOLMOD_OK)
          throw RunError(
            "CHOLMOD ran out of memory. Raise Mesh/Cell size, or use MUMPS on several ranks.");
      }

      cholmod_common  common{};
      cholmod_factor *factor = nullptr;
    };
  } // namespace
#endif

  bool
  has_cholmod()
  {
#ifdef MARSCUT_WITH_CHOLMOD
    return true;
#else
    return false;
#endif
  }

  std::unique_ptr<internal::DirectSolver>
  internal::factorize_with_cholmod([[maybe_unused]] SparseRows &rows)
  {
#ifdef MARSCUT_WITH_CHOLMOD
    auto solver = std::make_unique<CholmodSolver>();
    solver->factorize(rows);
    return solver;
#else
    throw InputError("Solver/Method: this build has no CHOLMOD.");
#endif
  }
} // namespace marscut
