#ifndef marscut_equations_free_surface_h
#define marscut_equations_free_surface_h

#include <marscut/equations/added_terms.h>
#include <marscut/forms/stokes.h>
#include <marscut/run/simulation.h>

namespace marscut
{
  namespace internal
  {
    class Convection;
    struct Scalar;
  } // namespace internal

  /**
   * Incompressible flow in bodies that it moves, in a void or in another fluid,
   * @f[
   *   \rho \frac{Du}{Dt} - \nabla\cdot(2\mu D(u)) + \nabla p = \rho g + f,
   *   \qquad \nabla\cdot u = 0,
   * @f]
   * with the traction $-\sigma\kappa n$ on free surfaces. The solution has
   * three components: the velocity in $Q_k$ and the pressure in $Q_{k-1}$. A
   * fourth is the scalar, if there is one, on which $\mu$, $\sigma$ and $f$ may
   * depend. Where no boundary moves, steps may be Eulerian.
   */
  class FreeSurface : public Simulation, public AddedTerms
  {
  public:
    /** Constructor. */
    FreeSurface();

    /** The exact pressure, in place of the parameter file's. */
    void
    set_exact_pressure(SharedFunction function);

    void
    declare_parameters(Parameters &parameters) override;

  protected:
    void
    parse_parameters(Parameters &parameters, Problem &problem) override;

    void
    check_input(Parameters &parameters, const TimeLevel &level) const override;

    CellField
    complete_start(const ActiveSpace &space, CellField value) const override;

    void
    run() override;

    BoundaryIntegrals
    boundary_fluxes(const CellField &solution,
                    const bool       is_solved) const override;

    void
    add_statistics(const CellField &solution,
                   Statistics      &statistics) const override;

    void
    add_diagnostics(const CellField &solution,
                    Statistics      &statistics) const override;

    StabilityLimits
    stability_limits(const CellField &solution) const override;

    bool
    allows_eulerian_step(const CellField &solution) const override;

    MarkerField::Values
    marker_velocities(const CellField &solution) const override;

  private:
    /** What is built anew in each step. */
    struct System;

    void
    parse_outer_fluid(Parameters &parameters, Problem &problem);

    void
    parse_domain_at_rest(Parameters &parameters, Problem &problem);

    void
    derive_source(Parameters       &parameters,
                  Problem          &problem,
                  const Expression &mu) const;

    void
    check_divergence(Parameters &parameters, const TimeLevel &level) const;

    /** Whether either fluid has inertia. */
    bool
    has_inertia() const;

    /** The mass factors for a step with this @p rate $a_0/\tau$. */
    BySide
    mass_factors(const double rate) const;

    void
    derive_data(Parameters &parameters, Problem &problem);

    /** The scalar of a @p solution; without one, a field of no components. */
    CellField
    state_of(const CellField &solution) const;

    /** The form with the coefficients of a @p state. Collective. */
    Stokes
    form_at(const CellField &state) const;

    /** The force per volume at a @p state, to which it refers, inside less
     * outside. */
    std::function<void(const SurfacePatch &, double *)>
    force_jump(const CellField &state) const;

    StabilityLimits
    surface_limits(const Stokes &form, const CellField &state) const;

    /** The convection in an Eulerian step, of the momentum. */
    internal::Convection
    convection(const Stokes &form) const;

    /** That of the momentum, and of the scalar if there is one. Collective. */
    std::vector<internal::Convection>
    all_convections(const Stokes &form, const CellField &state) const;

    void
    warn_of_crevices(const Stokes &form, const TimeLevel &level) const;

    double
    surface_energy(const CellField &solution) const;

    BoundaryIntegrals
    forces_and_torques(const CellField &solution) const;

    void
    require_same_topology(const TimeLevel &level) const;

    void
    make_surface_implicit(const TimeStep &step, System &system) const;

    void
    assemble_matrix(System &system) const;

    void
    assemble_loads(const CellField &known_acceleration,
                   const CellField &extrapolation,
                   System          &system) const;

    /**
     * The velocity an instant after it had this @p value: free of divergence,
     * and at the prescribed velocities. Collective.
     */
    CellField
    apply_impulse(const ActiveSpace &space,
                  const CellField   &state,
                  CellField          value) const;

    /** The time in which momentum diffuses over a @p share of a cell, at a
     * @p state; infinite without inertia. Collective. */
    double
    diffusion_time(const CellField &state, const double share) const;

    /** The pressure that goes with a @p velocity and a @p state. Collective. */
    CellField
    find_pressure(const ActiveSpace &space,
                  const CellField   &state,
                  const CellField   &velocity) const;

    /** Whether a step with this @p rate has the matrix of an earlier @p system.
     */
    bool
    has_same_matrix(const System &system, const double rate) const;

    /** Solve, with further @p inertial loads if they are given. */
    CellField
    solve(const System &system, const CellField &inertial = {}) const;

    BySide density;

    /** The density that has inertia. */
    BySide inertia;

    Coefficient                       viscosity, surface_tension;
    std::shared_ptr<internal::Scalar> scalar;
    Point                             gravity;
    Stokes                            stokes;
    BatchFunction                     exact_pressure;
    SharedFunction                    own_exact_pressure;

    /** Whether no boundary moves, and the user allows Eulerian steps. */
    bool may_be_eulerian = false;

    /** Whether the user wants them at any speed. */
    bool must_be_eulerian = false;
  };
} // namespace marscut

#endif
