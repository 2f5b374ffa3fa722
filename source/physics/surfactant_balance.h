#ifndef marscut_physics_surfactant_balance_h
#define marscut_physics_surfactant_balance_h

#include <marscut/physics/transport_system.h>
#include <marscut/space/spline_space.h>

#include "surfactant.h"

namespace marscut::internal
{
  /**
   * One step of a Surfactant, which is a spline on the new surface:
   *
   *     (sum_i a_i J_i Gamma_i / tau, phi) + (D Gamma', phi') = (f, phi).
   *
   * J_i is the area that the markers spanned at the earlier time, over that
   * which they span now. Each term is scaled to the mass that it had, so the
   * mass is kept to rounding. A solute gets the same linearisation of f, in the
   * same system.
   */
  class SurfactantBalance : public BoundaryCoupling
  {
  public:
    /** Collective. */
    SurfactantBalance(const Surfactant &physics, const Step &step);

    /** The values at the markers, if there is no solute. Collective. */
    std::vector<double>
    solve_alone();

    unsigned int
    n_unknowns() const override;

    void
    assemble(const Diffusion   &form,
             const ActiveSpace &unknowns,
             LinearSystem      &matrix,
             CellField         &loads,
             Columns           &own_loads) const override;

    bool
    update(const Diffusion &form,
           const CellField &u,
           const Columns   &unknowns) override;

    SurfaceValues
    get_surface_values() const override;

  private:
    using Vector = SplineSpace::Vector;

    /** About the iterate, f is the rest plus the slopes times the solute and
     * Gamma. */
    struct Linearization
    {
      double rest, by_solute, by_gamma, diffusivity;
    };

    /** At the points @p at, where the solute has these values @p c. */
    std::vector<Linearization>
    linearize(FormulaArguments at, std::vector<double> c) const;

    /** The known part of the time derivative, at the nodes. */
    std::vector<double>
    known_derivative() const;

    /** Take the @p next iterate, and say if Newton's method has converged. */
    bool
    advance(const Vector &next);

    const Surfactant  &physics;
    const Step        &step;
    const SplineSpace  space;
    const FormulaState state;
    const Vector       known_loads;

    /** The iterate. */
    Vector    gamma;
    CellField solute;
  };
} // namespace marscut::internal

#endif
