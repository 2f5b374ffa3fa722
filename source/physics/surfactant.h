#ifndef marscut_physics_surfactant_h
#define marscut_physics_surfactant_h

#include <marscut/physics/fluid.h>

namespace marscut::internal
{
  /**
   * An amount Gamma per area of a Fluid's free surfaces, with
   *
   *     D Gamma/Dt + Gamma div_s u = div_s(D grad_s Gamma) + f,
   *
   * where the adsorption f comes from a solute, if there is one. Each step is a
   * SurfactantBalance.
   */
  class Surfactant : public Physics
  {
  public:
    explicit Surfactant(Fluid &fluid);

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    complete_start(const ActiveSpace &space,
                   FieldValues       &values) const override;

    bool
    shares_system() const override
    {
      return true;
    }

    std::unique_ptr<Assembler>
    make_assembler(const Step &step, const FieldGroup &group) const override;

    void
    assemble(const Step &step, Assembler &assembler) const override;

    void
    limit_step(const Solution  &solution,
               StabilityLimits &limits) const override;

    void
    after_solve(const Step &step) override;

    void
    add_statistics(const Solution &solution,
                   Statistics     &statistics) const override;

  private:
    friend class SurfactantBalance;

    /** Its integral among some @p values. */
    double
    mass_of(const FieldValues &values) const;

    Fluid       &fluid;
    const Field &gamma;
    const Field *solute = nullptr;

    BatchFunction initial_value;

    /** The adsorption and D. Their extra variables are the solute and Gamma. */
    BatchFunction law;

    /** The adsorption's derivatives by those. */
    std::shared_ptr<const Formula> slopes;

    /** The rate at which the adsorption evens it out, and D, in the fields'
     * variables. */
    std::array<Expression, 2> relaxation;

    /** Its masses before the last step, newest first. */
    std::vector<double> earlier_masses;
  };
} // namespace marscut::internal

#endif
