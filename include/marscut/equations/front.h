#ifndef marscut_equations_front_h
#define marscut_equations_front_h

#include <marscut/run/simulation.h>

namespace marscut
{
  /**
   * The equation $c\,\partial_t u - \nabla\cdot(\nu \nabla u) = f$ on one or
   * both sides of a front, whose normal speed is a formula in the flux, the
   * value, the curvature and the normal. No material moves.
   */
  class Front : public Simulation
  {
  public:
    /** Constructor. */
    Front();

  protected:
    void
    run() override;
  };
} // namespace marscut

#endif
