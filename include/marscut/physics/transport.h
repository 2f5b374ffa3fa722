#ifndef marscut_physics_transport_h
#define marscut_physics_transport_h

#include <marscut/forms/diffusion.h>
#include <marscut/forms/reaction.h>
#include <marscut/physics/physics.h>

namespace marscut
{
  /** The operator $c\,Du/Dt - \nabla\cdot(\nu(u) \nabla u) - r(u)$. */
  struct TransportEquation
  {
    /** The capacities $c$, the conditions, and the constant factors of $\nu$.
     */
    Diffusion form;

    /** The reaction $r$. Of several fields in one system, the first has that of
     * all. */
    Reaction reaction;

    /** The coefficient $\nu$ of each component; see set_coefficients(). */
    std::vector<Coefficient> coefficients;

    /** Whether they or the conditions use a field of its own system by name. */
    bool reads_own_system = false;

    /** Take the coefficients @p nu, and put their constants into the #form. */
    void
    set_coefficients(std::vector<Coefficient> nu);

    /** Whether a coefficient or a condition depends on the unknowns. */
    bool
    has_lagged_coefficient() const;

    /** Whether one does, or the reaction does other than linearly. */
    bool
    is_nonlinear() const;

    /** The form with the coefficients of a @p state, whose extra variables are
     * $u$. Collective. */
    Diffusion
    form_at(const FormulaState &state) const;
  };



  /**
   * A field with a TransportEquation. A derived class reads the #equation's
   * coefficients in setup(). Each step solves
   * @f[
   *   c \frac{a_0}{\tau} u^n - \nabla\cdot(\nu \nabla u^n)
   *     = r(u^n) - c \sum_{i=1}^k \frac{a_i}{\tau} \hat u^{n-i}
   * @f]
   * on the moved domain, where the $\hat u$ are the History.
   */
  class Transport : public Physics
  {
  public:
    std::vector<Expression>
    derive_source(Parameters &parameters, const Field &field) const override;

    /** Derive the boundary values, and take all data into the #equation. */
    void
    derive_data(Parameters &parameters, Problem &problem) override;

    void
    check_input(Parameters &parameters, const TimeLevel &level) override;

    /** A side without capacity solves its steady equation. */
    void
    complete_start(const ActiveSpace &space,
                   FieldValues       &values) const override;

    void
    limit_step(const Solution  &solution,
               StabilityLimits &limits) const override;

    std::unique_ptr<Assembler>
    make_assembler(const Step &step, const FieldGroup &group) const final;

    BoundaryIntegrals
    boundary_fluxes(const Solution &solution,
                    const Field    &field) const override;

  protected:
    /** For a @p field with the given kind of @p input. */
    explicit Transport(const Field &field,
                       const Input  input = Input::subsection);

    /** Take the coefficients @p nu into the #equation, in setup(). */
    void
    set_coefficients(Parameters              &parameters,
                     Registry                &registry,
                     std::vector<Coefficient> nu);

    /** The form with the coefficients of a @p solution. Collective. */
    Diffusion
    form_at(const Solution &solution) const;

    /** The fluxes out of one @p side, or as in integrate_by_loop(). */
    BoundaryIntegrals
    fluxes(const Solution &solution, const std::optional<Side> side) const;

    /** The field. */
    Field &u;

    /** Its equation. */
    TransportEquation equation;

  private:
    /** The physics of each field in its system. */
    std::vector<const Transport *>
    get_members() const;

    /** Give the first of those the sources of all, with their unknowns as the
     * extra variables. */
    void
    update_reaction();

    /** Throw a RunError if nothing fixes the constant in a region. */
    void
    require_unique_solution(const TimeLevel &level) const;
  };
} // namespace marscut

#endif
