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
   * $f$ saturates, and jumps across poles. So the update is damped: where the
   * linearisation $r$ of $f$ is poor, the state moves towards $u$ only until
   * $m (z - u) = f(z) - r(u)$. That is the nonlinear equation at one point,
   * with the stiffness $m$ for all other terms. Near convergence, updates are
   * not damped.
   */
  class ReactionState
  {
  public:
    /**
     * Start from a @p guess, or from the @p last solution where a pole of the
     * source lies between the two. If that oscillates across a pole, its mean
     * over the region selects the branch. Keeps a reference to @p reaction.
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
    /**
     * Throw that error if a pole lies between @p from and @p to at any point.
     */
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
