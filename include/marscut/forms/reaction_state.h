#ifndef marscut_forms_reaction_state_h
#define marscut_forms_reaction_state_h

#include <marscut/forms/boundary_condition.h>
#include <marscut/forms/reaction.h>

namespace marscut
{
  /**
   * The state $z$ about which Newton's method linearises the source $f$ of a
   * Reaction, at each quadrature point by itself.
   *
   * The plain method takes each solution $u$ as the next state. It cycles where
   * $f$ saturates, and leaps over poles. So where the linearisation $r$ of $f$
   * has missed a steep part of it, the state moves towards $u$ only until
   * $m (z - u) = f(z) - r(u)$. There the true source would hold a point whose
   * other terms have the stiffness $m$. Near convergence, nothing is limited.
   */
  class ReactionState
  {
  public:
    /**
     * The state of a @p guess, or that of the @p last solution where a pole
     * lies between the two. Where ripples of that have passed a pole, its mean
     * over the region tells the branch. It refers to the @p reaction.
     * Collective.
     */
    ReactionState(const Reaction  &reaction,
                  const CellField &guess,
                  const CellField &last);

    /** The state at the points of the volume rule of a @p cell, ordered as by
     * CellField::evaluate(). */
    const std::vector<double> &
    values(const unsigned int cell) const;

    /**
     * Move towards the @p solution of the linearised problem, given the
     * @p stiffnesses $m$ by component. Return the $L^2$ distance at which that
     * leaves the state, relative to the solution, for the worst component.
     * Collective.
     */
    double
    advance(const CellField &solution, const std::vector<BySide> &stiffnesses);

    /** Throw a RunError if a pole lies between the state and a @p solution.
     * Collective. */
    void
    require_branch_of(const CellField &solution) const;

    /** Likewise, for the Dirichlet values among some @p conditions. */
    void
    require_branch_of(const BoundaryConditions &conditions) const;

  private:
    /** Throw that error for the ways of some points. */
    void
    require_no_pole(const FormulaArguments &from,
                    const FormulaArguments &to) const;

    /** Move the state in a @p cell to a @p target, at the points from which no
     * pole lies on the way. */
    void
    move_unless_barred(const unsigned int cell, const CellField &target);

    /** Move component @p c of the state @p at a cell's points towards @p u, and
     * return its new values. */
    std::vector<double>
    limit(const FormulaArguments    &at,
          const std::vector<double> &u,
          const unsigned int         c,
          const double               stiffness) const;

    const Reaction                  &reaction;
    const TimeLevel                 &level;
    std::vector<std::vector<double>> values_of_cells;
  };
} // namespace marscut

#endif
