#ifndef marscut_lac_solver_settings_h
#define marscut_lac_solver_settings_h

#include <deal.II/base/config.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#ifndef DOXYGEN
DEAL_II_NAMESPACE_OPEN
namespace TrilinosWrappers
{
  class SparseMatrix;
  namespace MPI
  {
    class Vector;
  }
} // namespace TrilinosWrappers
DEAL_II_NAMESPACE_CLOSE
#endif

namespace marscut
{
  /** The sparse direct solvers. */
  enum class SolverMethod
  {
    /** The fastest of Trilinos' solvers for the matrix and the number of ranks.
     */
    automatic,
    /** Trilinos' KLU, which factorises on one rank. */
    klu,
    /** MUMPS through Trilinos, on all ranks. */
    mumps,
    /** CHOLMOD, on one rank, for symmetric positive definite matrices. */
    cholmod
  };

  /** The method with the given @p name: auto, klu, mumps or cholmod. */
  SolverMethod
  to_solver_method(const std::string &name);

  /** Whether this build has CHOLMOD. */
  bool
  has_cholmod();

  /**
   * How far static condensation goes before the sparse solver gets the Schur
   * complement. Fixed unknowns are always taken out.
   */
  enum class Elimination
  {
    /** The sparse solver gets the whole system. */
    none,
    /** The inner unknowns of uncut cells are eliminated. */
    cells,
    /** So are those inside patches of cells, if the matrix is symmetric. */
    patches
  };

  /** The elimination with the given @p name: none, cells or patches. */
  Elimination
  to_elimination(const std::string &name);

  /**
   * A user's solver of $A x_i = b_i$, in place of the sparse direct one. It is
   * called on all ranks together, with what the Elimination leaves of the
   * system. The @p solutions come in as zeros, with the layout of the
   * @p right_hand_sides. While the backward error is too great, it is called
   * again with the residuals.
   */
  using SolverHook = std::function<
    void(const dealii::TrilinosWrappers::SparseMatrix       &matrix,
         std::vector<dealii::TrilinosWrappers::MPI::Vector> &solutions,
         const std::vector<dealii::TrilinosWrappers::MPI::Vector>
           &right_hand_sides)>;



  /** What the linear systems of one run share. Any thread may use it. */
  class SolverContext
  {
  public:
    /** Constructor. */
    SolverContext();

    /** Destructor. */
    ~SolverContext();

    /**
     * The greatest backward error of any solve so far, after refinement. It is
     * the same on all ranks.
     */
    double
    greatest_backward_error() const;

    /** Raise greatest_backward_error() to @p error. */
    void
    record_backward_error(const double error);

  private:
    friend class LinearSystem;

    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };



  /** How a LinearSystem is solved.  */
  struct SolverSettings
  {
    /** The defaults, with the given @p method. */
    SolverSettings(const SolverMethod method = SolverMethod::automatic)
      : method(method)
    {}

    /** The sparse direct solver. */
    SolverMethod method;

    /** What is eliminated before it. */
    Elimination elimination = Elimination::patches;

    /** If set, this takes the place of the sparse direct solver. */
    SolverHook hook;

    /** What is kept from one system to the next; nothing if null. */
    std::shared_ptr<SolverContext> context;
  };
} // namespace marscut

#endif
