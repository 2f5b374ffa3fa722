#ifndef marscut_physics_scalar_h
#define marscut_physics_scalar_h

#include <marscut/physics/fluid.h>
#include <marscut/physics/transport.h>

namespace marscut::internal
{
  /** A temperature or a solute, which a Fluid carries, or which rests beside a
   * front. */
  class Scalar : public Transport
  {
  public:
    /** The scalar of the subsection with this @p label. The @p fluid may be
     * null. */
    explicit Scalar(const Fluid *fluid, const std::string &label = "Scalar");

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    derive_data(Parameters &parameters, Problem &problem) override;

    bool
    allows_eulerian_step(const Solution &solution) const override;

    bool
    shares_system() const override
    {
      return true;
    }

  private:
    std::shared_ptr<Physics>
    make_sibling(const std::string &label) const override;

    /** What arrives at the boundary from all sides, in a @p solution.
     * Collective. */
    FieldSampler
    sample_flux(const Solution &solution) const;

    const Fluid *const fluid;
  };
} // namespace marscut::internal

#endif
