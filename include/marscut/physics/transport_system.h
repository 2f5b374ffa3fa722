#ifndef marscut_physics_transport_system_h
#define marscut_physics_transport_system_h

#include <marscut/physics/transport.h>

namespace marscut
{
  /**
   * Unknowns on the boundary that a TransportSystem of one component solves for
   * too, by an iteration of their own. All functions are collective.
   */
  class BoundaryCoupling
  {
  public:
    /** Destructor. */
    virtual ~BoundaryCoupling() = default;

    /** Their number, which may be zero. */
    virtual unsigned int
    n_unknowns() const = 0;

    /** The conditions that the form is to impose itself, in this iteration. */
    virtual BoundaryConditions
    get_conditions() const = 0;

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
   * One step of a TransportEquation.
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
    /** The system of a @p group with this @p equation, in a @p step. */
    TransportSystem(TransportEquation equation,
                    const Registry   &registry,
                    const Step       &step,
                    const FieldGroup &group);

    CellField
    solve(Solvers &solvers) override;

    /** Whether the formulas hold at the values that the step starts from. */
    bool has_guess = true;

    /** Further unknowns, if another physics has any. */
    std::shared_ptr<BoundaryCoupling> coupling;

  private:
    class Linearization;

    /** Solve once for the #coupling's iterate, from a @p guess or the history.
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

    const TransportEquation equation;
    const Registry         &registry;
    const Field            &u;
    CellField               inertial_loads;
    bool                    is_converged = true;
  };
} // namespace marscut

#endif
