#ifndef marscut_physics_phase_change_h
#define marscut_physics_phase_change_h

#include <marscut/physics/fluid.h>

namespace marscut::internal
{
  /**
   * A mass flux m through a Fluid's free surfaces, into the inner fluid. Each
   * side's fluid is left behind at the normal speed m / rho. The flux is a
   * field on the surface, found from the scalars before the fluid is solved,
   * whose form then has the jump and the recoil.
   */
  class PhaseChange : public Physics
  {
  public:
    explicit PhaseChange(Fluid &fluid);

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    complete_start(const ActiveSpace &space,
                   FieldValues       &values) const override;

    void
    limit_step(const Solution  &solution,
               StabilityLimits &limits) const override;

    std::unique_ptr<Assembler>
    make_assembler(const Step &step, const FieldGroup &group) const override;

    void
    assemble(const Step &step, Assembler &assembler) const override;

    void
    add_marker_velocities(const Solution      &solution,
                          MarkerField::Values &velocities) override;

    void
    add_statistics(const Solution &solution,
                   Statistics     &statistics) const override;

  private:
    /** A @p formula in kappa and the fields of a @p solution, at the markers.
     * Collective. */
    std::vector<double>
    at_markers(const BatchFunction &formula, const Solution &solution) const;

    /** How the markers move through the fluid of a @p form with these @p
     * values. */
    MarkerField::Values
    find_slip(const Stokes &form, const FieldValues &values) const;

    Fluid &fluid;
    Field &mass_flux;

    /** The flux, and its derivative by the curvature if it has one. */
    BatchFunction law, by_curvature;
  };
} // namespace marscut::internal

#endif
