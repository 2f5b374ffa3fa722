#ifndef marscut_equations_free_surface_h
#define marscut_equations_free_surface_h

#include <marscut/run/simulation.h>

namespace marscut
{


  /**
   * A Fluid with the traction $-\sigma\kappa n$ on its free surfaces, and
   * optionally a scalar that it carries. The solution's components are the
   * velocity, the pressure and the scalar. Where no boundary moves, steps may
   * be Eulerian.
   */
  class FreeSurface : public Simulation
  {
  public:
    /** Constructor. */
    FreeSurface();

    /** The same program under another name. */
    explicit FreeSurface(Description description);

  protected:
    void
    run() override;
  };
} // namespace marscut

#endif
