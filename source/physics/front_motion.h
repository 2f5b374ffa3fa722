#ifndef marscut_physics_front_motion_h
#define marscut_physics_front_motion_h

#include <marscut/geometry/marker_field.h>
#include <marscut/physics/transport_system.h>
#include <marscut/space/spline_space.h>

#include "front_formulas.h"

namespace marscut::internal
{
  /**
   * The speed V of the fronts in one step, solved for together with the field.
   *
   * The mesh is cut by the predicted front, whose speed is W. The true one lies
   * lambda (V - W) further along the normal, with lambda = tau / a_0, which
   * changes the curvature by -lambda (V - W)''. The flux F that arrives from
   * each side is a spline. Where it drives a front with a Dirichlet value, it
   * is the value's Lagrange multiplier, stabilised as Barbosa and Hughes do. It
   * is then the flux that the field loses, so heat and area balance. See
   * doc/front.md for the equations, which front_terms.cc assembles.
   */
  class FrontMotion : public BoundaryCoupling
  {
  public:
    /**
     * Start from the traces of a @p guess of the field with this @p form, on a
     * front that stays where it is. Collective.
     */
    FrontMotion(const FrontFormulas &formulas,
                const Diffusion     &form,
                const FormulaState  &guess);

    /** Let the front be the prediction of a @p step. */
    void
    predict(const Step &step);

    /** Impose all conditions as on a boundary at rest, with no unknowns. */
    void
    decouple();

    unsigned int
    n_unknowns() const override;

    void
    adjust(BoundaryConditions &own) const override;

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

    /** Find the speed for the fluxes and values as they are. */
    void
    solve_for_speed();

    /** The markers' velocities. */
    MarkerField::Values
    velocities() const;

    /** The flux that arrives from one of the level's sides, by boundary id. */
    std::vector<double>
    total_fluxes(const Side side) const;

    /** What becomes of waves on the front. */
    struct Rates
    {
      /** The greatest speed. */
      double speed = 0;

      /** The greatest rate at which cells are crossed. */
      double crossing = 0;


      /** The fastest change that is explicit, and that no implicit term damps.
       */
      double oscillation = 0;

      /** The mean rate at which the equation amplifies the shortest waves. */
      double growth = 0;
    };

    Rates
    find_rates() const;

  private:
    using Vector = SplineSpace::Vector;
    class Terms;

    /** The iterate at some sites, and the formulas there. */
    struct Points
    {
      std::vector<SplineSpace::Shapes>          shapes;
      std::vector<FrontFormulas::State>         states;
      std::vector<FrontFormulas::Linearization> laws;
    };

    Points
    linearize(const std::vector<BoundarySite> &sites) const;

    /** Project the value, nu and the flux of a field @p u. If it @p is_solved,
     * that is the flux which the scheme conserves, where the @p form has a
     * condition. */
    void
    take_traces(const Diffusion &form,
                const CellField &u,
                const bool       is_solved);

    /** F inside less F outside. With two sides, the multipliers' own difference
     * is rough, so it is that of the gradients, each corrected by its share of
     * the sum. */
    Vector
    flux_difference(const std::vector<Vector> &of_gradients) const;

    /**
     * The slope along the normal of g - u, at point @p q, for this @p
     * flux_difference. Two sides have the mean that is weighted by nu.
     */
    double
    mismatch_slope(const Points     &points,
                   const std::size_t q,
                   const Vector     &flux_difference) const;

    double
    cell_size_at(const BoundarySite &site) const;

    const FrontFormulas                   &formulas;
    const std::shared_ptr<const TimeLevel> level;
    const BoundaryConditions               conditions;
    const SplineSpace                      space;

    /** The other fields, as the formulas know them. */
    const FieldVariables traces;

    /** For each B-spline, whether the flux is a multiplier there. */
    std::vector<bool> is_multiplier;

    /** The unknowns are so many fluxes, and then perhaps the speed. */
    unsigned int n_flux_unknowns = 0;
    bool         solves_for_speed;

    double lambda = 0;
    Vector predicted;

    /** The iterate; the first two for each of the level's sides. */
    std::vector<Vector> fluxes, conductivities;
    Vector              value, curvature, speed;

    /** The flux_difference(), and the one in the matrix, which follows it
     * slowly. */
    Vector difference, lagged_difference;
  };
} // namespace marscut::internal

#endif
