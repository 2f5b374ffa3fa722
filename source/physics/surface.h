#ifndef marscut_physics_surface_h
#define marscut_physics_surface_h

#include <marscut/physics/fluid.h>

namespace marscut::internal
{
  /**
   * The free surfaces of a Fluid. They move with it, and pull with the traction
   * -sigma kappa n, explicitly or implicitly. Its step limits are in
   * surface_limits.cc, and its check of the topology in surface_topology.cc.
   */
  class Surface : public Physics
  {
  public:
    explicit Surface(const Fluid &fluid);

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    derive_data(Parameters &parameters, Problem &problem) override;

    void
    check_input(Parameters &parameters, const TimeLevel &level) override;

    void
    limit_step(const Solution  &solution,
               StabilityLimits &limits) const override;

    void
    assemble(const Step &step, Assembler &assembler) const override;

    void
    add_marker_velocities(const Solution      &solution,
                          MarkerField::Values &velocities) override;

    void
    add_statistics(const Solution &solution,
                   Statistics     &statistics) const override;

  private:
    /** The limits of the waves on a surface with this @p form and @p state. */
    StabilityLimits
    find_limits(const Stokes &form, const FormulaState &state) const;

    void
    warn_of_crevices(const Stokes &form, const TimeLevel &level) const;

    /** Throw a RunError if surfaces meet in a @p step, and may not reconnect.
     */
    void
    require_same_topology(const Step &step) const;

    const Fluid &fluid;
  };
} // namespace marscut::internal

#endif
