#ifndef marscut_physics_transport_system_h
#define marscut_physics_transport_system_h

#include <marscut/physics/transport.h>

namespace marscut::internal
{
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
    TransportSystem(TransportEquation equation,
                    const Registry   &registry,
                    const Step       &step,
                    const FieldGroup &group);

    CellField
    solve(Solvers &solvers) override;

    /** As above, if the step starts from values at which the formulas need not
     * hold. */
    CellField
    solve_without_guess(Solvers &solvers);

  private:
    class Linearization;

    /** Add the known part of the time derivative to the #inertial_loads. */
    void
    look_back();

    /** Iterate from a @p guess or, if the formulas fail there, from the @p
     * newest values. */
    CellField
    iterate(const Solvers   &solvers,
            const CellField &guess,
            const CellField &newest) const;

    const TransportEquation equation;
    const Registry         &registry;
    const Field            &u;
    CellField               inertial_loads;
  };
} // namespace marscut::internal

#endif
