#ifndef marscut_physics_front_law_h
#define marscut_physics_front_law_h

#include <marscut/physics/transport.h>

#include "front_motion.h"

namespace marscut::internal
{
  /** The field on one or both sides of a front. No material moves. */
  class FrontField : public Transport
  {
  public:
    FrontField();

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    derive_data(Parameters &parameters, Problem &problem) override;

    /** The speed of the fronts in a @p solution, by these @p formulas. */
    FrontMotion
    motion(const FrontFormulas &formulas, const Solution &solution) const;

  private:
    /** The equation, whose boundary data know the curvature on this @p level.
     */
    TransportEquation
    equation_on(const TimeLevel &level) const override;
  };

  /** The normal speed of a front, in the flux, the value and the curvature. */
  class FrontLaw : public Physics
  {
  public:
    explicit FrontLaw(const FrontField &field);

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    derive_data(Parameters &parameters, Problem &problem) override;

    void
    limit_step(const Solution  &solution,
               StabilityLimits &limits) const override;

    void
    add_marker_velocities(const Solution      &solution,
                          MarkerField::Values &velocities) const override;

  private:
    const FrontField &field;
    FrontFormulas     formulas;
  };
} // namespace marscut::internal

#endif
