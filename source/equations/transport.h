#ifndef marscut_equations_transport_h
#define marscut_equations_transport_h

#include <marscut/characteristics/history.h>
#include <marscut/equations/added_terms.h>
#include <marscut/forms/diffusion.h>
#include <marscut/forms/reaction.h>
#include <marscut/run/problem.h>
#include <marscut/stepping/stability_limits.h>

#include "convection.h"

namespace marscut::internal
{
  /**
   * The implicit part of a step of c Du/Dt - div(nu(u) grad u) = r(u). It
   * serves convection-diffusion, fronts, and the scalar in a fluid.
   *
   * The coefficient is taken at the extrapolated solution, and the reaction is
   * linearised there. Both keep the order. The step is solved again about its
   * solution while that is far from the guess, and for stability at least once
   * if the coefficient depends on it. A ReactionState keeps that iteration from
   * cycling.
   */
  class Transport
  {
  public:
    /** What a step needs of the history. */
    struct Past
    {
      /** The known part of Du/Dt. */
      CellField derivative;

      /** Guesses at the solution: the extrapolation, and the last one. */
      CellField extrapolation, newest;

      /** For an Eulerian step, the flow that carries u. */
      CellField velocity = {};
    };

    /** One step. */
    struct Step
    {
      /** The scalar space. */
      const ActiveSpace &space;

      /** a_0 / tau. */
      double mass_factor;

      /** Called once, beside the factorisation if that does not need it. */
      std::function<Past()> find_past;

      SolverSettings solver;

      /** If given, it is shown each factorised system. */
      std::function<void(const LinearSystem &)> observe = {};

      /** If given, it adds the user's terms to the loads, given the
       * extrapolation. */
      std::function<TermMatrices(const CellField &, CellField &)> add_terms =
        {};

      /** If above zero, the step is Eulerian, and this long. */
      double eulerian_size = 0;
    };

    struct Result
    {
      CellField solution;

      /** What the user should be warned of, if anything. */
      std::string warning;
    };

    /** Take the @p coefficients nu, one for each component, into the #form. */
    void
    set_coefficients(std::vector<Coefficient> coefficients);

    /** Whether a coefficient depends on u, or the reaction does other than
     * linearly.
     */
    bool
    is_nonlinear() const;

    /** c Du/Dt - div(nu grad u) of each component of an @p exact solution. */
    std::vector<Expression>
    apply_to(const Problem                 &problem,
             const std::vector<Expression> &exact) const;

    /** The form with the coefficients of a @p state. Collective. */
    Diffusion
    form_at(const CellField &state) const;

    /** The convection of an Eulerian step, for a @p form of one component. */
    static Convection
    convection(const Diffusion &form);

    /** The past of this equation's components, which a @p history has from @p
     * first on. */
    Past
    past_of(const History     &history,
            const TimeStep    &step,
            const bool         with_guesses,
            const unsigned int first = 0) const;

    /** Collective. */
    Result
    solve(const Step &step) const;

    /** A field that solves the equation on the sides without capacity, and is
     * near @p value on any other. The @p step needs no mass factor and no past.
     * Collective. */
    CellField
    solve_without_capacity(const CellField &value, Step step) const;

    /** Throw a RunError if nothing fixes the constant in a region. Collective.
     */
    void
    require_unique_solution(const TimeLevel &level) const;

    /** Keep steps so short that they resolve the reaction's growth at a @p
     * state. Collective. */
    void
    restrict_steps(const CellField &state, StabilityLimits &limits) const;

    Diffusion form;
    Reaction  reaction;

  private:
    struct Known;
    class System;

    /** Throw a RunError if a coefficient that vanishes with the @p solution
     * keeps a Dirichlet value out. Collective. */
    void
    require_open_boundary(const Diffusion &form,
                          const CellField &solution) const;

    Result
    iterate(const Step &step, const Known &known) const;

    std::vector<Coefficient> coefficients;
  };
} // namespace marscut::internal

#endif
