#ifndef marscut_physics_transport_system_h
#define marscut_physics_transport_system_h

#include <marscut/physics/transport.h>

namespace marscut
{
  /**
   * Unknowns on the boundary that a TransportSystem solves for with a field of
   * one component, by an iteration of their own. All functions are collective.
   */
  class BoundaryCoupling
  {
  public:
    /** Destructor. */
    virtual ~BoundaryCoupling() = default;

    /** Their number, which may be zero. */
    virtual unsigned int
    n_unknowns() const = 0;

    /** Change the field's @p conditions to those that the form is to impose
     * itself, in this iteration. */
    virtual void
    adjust(BoundaryConditions & /*conditions*/) const
    {}

    /** The fields on the surface that it has solved for. */
    virtual SurfaceValues
    get_surface_values() const
    {
      return {};
    }

    /**
     * Add the terms to the @p matrix on a @p space that has them as its extra
     * unknowns, to the field's @p loads and to their @p own_loads.
     */
    virtual void
    assemble(const Diffusion   &form,
             const ActiveSpace &space,
             LinearSystem      &matrix,
             CellField         &loads,
             Columns           &own_loads) const = 0;

    /** Take the field @p u and the @p unknowns, and say if the iteration is
     * over.
     */
    virtual bool
    update(const Diffusion &form,
           const CellField &u,
           const Columns   &unknowns) = 0;
  };



  /**
   * One step of a TransportEquation, or of several that react with each other.
   *
   * The coefficient is taken at the extrapolated solution, and the reaction is
   * linearised there. Both keep the order. The step is solved again about its
   * solution while that is far from the guess, and for stability at least once
   * if the coefficient depends on it. A ReactionState keeps that iteration from
   * cycling.
   */
  class TransportSystem : public Assembler
  {
  public:
    /** The system of a @p group whose fields have these @p equations, in a @p
     * step. */
    TransportSystem(std::vector<TransportEquation> equations,
                    const Registry                &registry,
                    const Step                    &step,
                    const FieldGroup              &group);

    FieldValues
    solve(Solvers &solvers) override;

    /** Whether the formulas hold at the values that the step starts from. */
    bool has_guess = true;

    /** Solve a @p field with the unknowns of a @p coupling. There can be only
     * one. */
    void
    set_coupling(const Field                      &field,
                 std::shared_ptr<BoundaryCoupling> coupling);

  private:
    class Linearization;

    /** Solve once for the coupling's iterate, from a @p guess or the history.
     */
    CellField
    solve_field(const Solvers &solvers, const CellField &guess);

    /** Set the #inertial_loads, those of the known part of the time derivative.
     */
    void
    assemble_inertial_loads();

    /** Iterate from a @p guess or, if the formulas fail there, from the @p
     * newest values. */
    CellField
    iterate(const Solvers   &solvers,
            const CellField &guess,
            const CellField &newest);

    /** Whether any equation has this @p property. */
    bool
    any(bool (TransportEquation::*property)() const) const;

    std::vector<TransportEquation> equations;

    /** That of all equations. */
    Reaction &reaction = equations[0].reaction;

    std::shared_ptr<BoundaryCoupling> coupling;

    /** The number of the field that it belongs to. */
    unsigned int coupled = 0;

    CellField inertial_loads;
    bool      is_converged = true;
  };
} // namespace marscut

#endif
