#ifndef marscut_physics_convected_field_h
#define marscut_physics_convected_field_h

#include <marscut/physics/transport.h>

namespace marscut::internal
{
  /** The solution of ConvectionDiffusion, which is its own flow if none is
   * given. */
  class ConvectedField : public Transport
  {
  public:
    ConvectedField();

    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    std::vector<Expression>
    derive_source(Parameters &parameters, const Field &field) const override;

    /** Throw a RunError if a solution that is its own flow has a shock. */
    void
    after_solve(const Step &step) override;

  private:
    bool is_conservative = false;
  };
} // namespace marscut::internal

#endif
