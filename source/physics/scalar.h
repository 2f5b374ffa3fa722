#ifndef marscut_physics_scalar_h
#define marscut_physics_scalar_h

#include <marscut/physics/fluid.h>
#include <marscut/physics/transport.h>

namespace marscut::internal
{
  /** The temperature or the solute that a Fluid carries. */
  class Scalar : public Transport
  {
  public:
    explicit Scalar(const Fluid &fluid);

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    derive_data(Parameters &parameters, Problem &problem) override;

    bool
    allows_eulerian_step(const Solution &solution) const override;

  private:
    const Fluid &fluid;
  };
} // namespace marscut::internal

#endif
