#ifndef marscut_equations_convection_diffusion_h
#define marscut_equations_convection_diffusion_h

#include <marscut/equations/added_terms.h>
#include <marscut/forms/diffusion.h>
#include <marscut/run/simulation.h>

namespace marscut
{
  /**
   * The equation $Du/Dt - \nu \Delta u = f$ on a domain that moves with the
   * flow, which is $u$ itself or is given. Each step solves
   * @f[
   *   \frac{a_0}{\tau} u^n - \nu \Delta u^n
   *     = f^n - \sum_{i=1}^k \frac{a_i}{\tau} \hat u^{n-i}
   * @f]
   * on the moved domain, where the $\hat u$ are the History.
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

    std::vector<std::vector<double>>
    boundary_fluxes(const CellField &solution,
                    const bool       is_solved) const override;

  private:
    /** What is built anew in each step. */
    struct System;

    System
    setup_system(const ActiveSpace &space) const;

    void
    assemble_system(const TimeStep &step,
                    const FlowMap  &flow_map,
                    System         &system) const;

    CellField
    solve(const System &system) const;

    Diffusion diffusion;
  };
} // namespace marscut

#endif
