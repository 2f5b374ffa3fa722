#ifndef marscut_physics_front_law_h
#define marscut_physics_front_law_h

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

    BoundaryIntegrals
    boundary_fluxes(const Solution &solution,
                    const Field    &field) const override;

    bool
    shares_system() const override
    {
      return true;
    }

    using Transport::equation;
    using Transport::form_at;
    using Transport::u;

    /** What arrives at each front from each side, by which it has moved. */
    std::array<std::vector<double>, 2> front_fluxes;

  private:
    BoundaryIntegrals
    all_fluxes(Solution solution, const std::optional<Side> side) const;
  };

  /** The normal speed of a front, in the flux, the value and the curvature. */
  class FrontLaw : public Physics
  {
  public:
    explicit FrontLaw(FrontField &field);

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
    assemble(const Step &step, Assembler &assembler) const override;

    void
    add_marker_velocities(const Solution      &solution,
                          MarkerField::Values &velocities) override;

  private:
    FrontField   &field;
    FrontFormulas formulas;

    /** The motion that the step under way solves for. */
    mutable std::shared_ptr<FrontMotion> solved;

    /** The longest next step. */
    std::vector<double> longest_step;

    /** By how many powers of e the shortest waves could have grown. */
    std::vector<double> growth;
  };
} // namespace marscut::internal

#endif
