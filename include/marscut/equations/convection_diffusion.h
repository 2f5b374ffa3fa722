#ifndef marscut_equations_convection_diffusion_h
#define marscut_equations_convection_diffusion_h

#include <marscut/run/simulation.h>

namespace marscut
{
  /**
   * The equation $Du/Dt - \nabla\cdot(\nu \nabla u) = f$ on a domain that moves
   * with the flow, which is $u$ itself or is given. Both $\nu$ and $f$ may
   * depend on $u$; see Transport.
   */
  class ConvectionDiffusion : public Simulation
  {
  public:
    /** Constructor. */
    ConvectionDiffusion();

    /** Another program, whose flow carries the fields of @p physics instead. */
    ConvectionDiffusion(Description              description,
                        std::shared_ptr<Physics> physics);

  protected:
    void
    run() override;
  };
} // namespace marscut

#endif
