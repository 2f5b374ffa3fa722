#ifndef marscut_equations_convection_diffusion_h
#define marscut_equations_convection_diffusion_h

#include <marscut/equations/added_terms.h>
#include <marscut/forms/diffusion.h>
#include <marscut/run/simulation.h>

namespace marscut
{
  namespace internal
  {
    class Transport;
  }

  /**
   * The equation $Du/Dt - \nabla\cdot(\nu \nabla u) = f$ on a domain that moves
   * with the flow, which is $u$ itself or is given. Each step solves
   * @f[
   *   \frac{a_0}{\tau} u^n - \nabla\cdot(\nu \nabla u^n)
   *     = f^n - \sum_{i=1}^k \frac{a_i}{\tau} \hat u^{n-i}
   * @f]
   * on the moved domain, where the $\hat u$ are the History. Both $\nu$ and $f$
   * may depend on $u$.
   */
  class ConvectionDiffusion : public Simulation, public AddedTerms
  {
  public:
    /** Constructor. */
    ConvectionDiffusion();

    void
    declare_parameters(Parameters &parameters) override;

  protected:
    void
    parse_parameters(Parameters &parameters, Problem &problem) override;

    void
    run() override;

    BoundaryIntegrals
    boundary_fluxes(const CellField &solution,
                    const bool       is_solved) const override;

    StabilityLimits
    stability_limits(const CellField &solution) const override;

  private:
    std::vector<Coefficient>
    parse_coefficients(Parameters &parameters, Problem &problem) const;

    /** Throw a RunError if a @p solution that is its own flow has a shock. */
    void
    require_smooth_flow(const CellField &solution) const;

    std::shared_ptr<internal::Transport> transport;
  };
} // namespace marscut

#endif
