#ifndef marscut_equations_front_h
#define marscut_equations_front_h

#include <marscut/equations/added_terms.h>
#include <marscut/run/simulation.h>

namespace marscut
{
  namespace internal
  {
    struct FrontLaw;
    class Transport;
  } // namespace internal

  /**
   * The equation $c\,\partial_t u - \nabla\cdot(\nu \nabla u) = f$ on one or
   * both sides of a front, whose normal speed is a formula in the flux, the
   * value, the curvature and the normal. No material moves, so the History is
   * carried by the identity, and the markers move by their MarkerHistory.
   */
  class Front : public Simulation, public AddedTerms
  {
  public:
    /** Constructor. */
    Front();

    void
    declare_parameters(Parameters &parameters) override;

  protected:
    void
    parse_parameters(Parameters &parameters, Problem &problem) override;

    void
    check_input(Parameters &parameters, const TimeLevel &level) const override;

    void
    run() override;

    CellField
    complete_start(const ActiveSpace &space, CellField value) const override;

    BoundaryIntegrals
    boundary_fluxes(const CellField &solution,
                    const bool       is_solved) const override;

    void
    add_diagnostics(const CellField &solution,
                    Statistics      &statistics) const override;

    StabilityLimits
    stability_limits(const CellField &solution) const override;

    MarkerField::Values
    marker_velocities(const CellField &solution) const override;

  private:
    void
    parse_materials(Parameters &parameters, Problem &problem);

    void
    parse_conditions(Parameters &parameters, Problem &problem);

    /** The equation, whose boundary data know the curvature on this @p level.
     */
    internal::Transport
    transport_on(const TimeLevel &level) const;

    std::shared_ptr<internal::Transport> transport;
    std::shared_ptr<internal::FrontLaw>  law;

    /** The step whose solution is being judged, if it is implicit. */
    std::optional<TimeStep> implicit_step;
  };
} // namespace marscut

#endif
