#ifndef marscut_lac_linear_system_h
#define marscut_lac_linear_system_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/lac/dof_layout.h>
#include <marscut/lac/solver_settings.h>

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace marscut
{
  /** The matrix of a cell or a face. Those that are alike share one. */
  using LocalMatrix = std::shared_ptr<const dealii::FullMatrix<double>>;

  /**
   * A distributed system $Ax = b$ whose matrix is a sum of local matrices,
   * factorised once and solved for any number of right-hand sides.
   *
   * Static condensation first eliminates what the Elimination allows. The Schur
   * complement, which couples the patches and the ranks, goes to a Trilinos
   * matrix and a sparse direct solver, or to the user's SolverHook.
   */
  class LinearSystem
  {
  public:
    /** An empty system. The @p layout must outlive it. */
    explicit LinearSystem(const DoFLayout &layout,
                          SolverSettings   settings = {});

    /** Free the factorisation. Collective. */
    ~LinearSystem();

    /**
     * Add @p matrix to the rows and columns with the distinct local indices
     * @p dofs. Its @p place, the grid indices of a cell that it belongs to,
     * guides the order of elimination. Set @p condense if the matrix is shared
     * by many cells and its block for the unknowns that only it touches is well
     * conditioned, as that of an uncut cell is.
     */
    void
    add(LocalMatrix                                  matrix,
        const dealii::ArrayView<const unsigned int> &dofs,
        const std::array<int, 2>                    &place,
        const bool                                   condense = false);

    /**
     * Declare the unknown with local index @p dof as given. It is enough that
     * one of the ranks that share it does so.
     */
    void
    fix(const unsigned int dof);

    /**
     * Factorise. Collective.
     *
     * @throws RunError if the matrix is singular.
     */
    void
    factorize();

    /**
     * Solve. Collective. The ghost rows of @p right_hand_sides are added to
     * their owners' rows. On entry, the owned rows of @p solutions hold the
     * values of fixed unknowns; on return, all local rows are set.
     *
     * The backward error of each solution is measured, and reduced by iterative
     * refinement if it is far above rounding.
     *
     * @throws RunError if that does not help.
     */
    void
    solve(Columns right_hand_sides, Columns &solutions) const;

    /** Solve a system without fixed unknowns, or with zero for them. */
    Columns
    solve(Columns right_hand_sides) const;

    /** Copy the whole matrix, with nothing eliminated. Collective. */
    void
    copy_to(dealii::TrilinosWrappers::SparseMatrix &matrix) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace marscut

#endif
