#ifndef marscut_physics_front_motion_h
#define marscut_physics_front_motion_h

#include <marscut/base/time_step.h>
#include <marscut/forms/diffusion.h>
#include <marscut/geometry/marker_field.h>
#include <marscut/stepping/stability_limits.h>

#include "../space/spline_space.h"

namespace marscut::internal
{
  /** The formulas that move a front. */
  struct FrontFormulas
  {
    /** The extra variables of #speed. A boundary's value has the first. */
    static constexpr Variable kappa = extra_variable(0);
    static constexpr Variable flux  = extra_variable(1);
    static constexpr Variable u     = extra_variable(2);

    /** The speed along the inside's outward normal. */
    BatchFunction speed;

    /** Its derivatives by kappa, flux, u, and the normal's angle. */
    std::shared_ptr<Formula> speed_slopes;

    /** By boundary id, whether it is a front. */
    std::vector<bool> moves;

    /**
     * By id, the derivatives of a Dirichlet value by kappa and along the
     * normal; null for other conditions.
     */
    std::vector<std::shared_ptr<Formula>> value_slopes;
  };

  /**
   * The curvature of the boundary, projected onto the @p space. A corner counts
   * with its turn, and an end on a wall as a corner with its mirror image.
   */
  SplineSpace::Vector
  project_curvature(const SplineSpace &space, const TimeLevel &level);

  /** The speed of the fronts that a solution drives. All ranks know all of it.
   */
  class FrontMotion
  {
  public:
    /** It refers to the @p law and the solution's level. Collective. */
    FrontMotion(const FrontFormulas &law,
                const Diffusion     &form,
                const CellField     &solution);

    /** The markers' velocities. */
    MarkerField::Values
    velocities() const;

    /**
     * As above, with the curvature taken after the correction of an implicit
     * @p step, which has the @p predicted velocity; see TimeStep::is_implicit.
     */
    MarkerField::Values
    implicit_velocities(const MarkerField &predicted,
                        const TimeStep    &step) const;

    /** What becomes of the shortest waves that the markers can carry. */
    struct Stability
    {
      /** The longest steps that damp them as the equation does. */
      StabilityLimits limits;

      /** The mean rate at which the equation itself amplifies them. */
      double growth_rate = 0;

      /** Whether the curvature acts on them. */
      bool feels_curvature = false;
    };

    /**
     * The linear analysis for time steps of an @p order. A lower order is
     * offered only if that one needs steps below the @p least_step. No step
     * moves the front by more than half the @p reach.
     */
    Stability
    stability(const unsigned int order,
              const double       least_step,
              const double       reach) const;

  private:
    /** A wave of two chords, and the rates at which it changes. */
    struct Wave
    {
      double number;

      /** By the curvature in the speed, by that in the value, and by the rest.
       */
      double damping_by_speed, damping_by_value, damping_by_flux;

      /** A bound on all but the first two, and on those if they amplify. */
      double other_rates;

      /** The factor of $k^3$ in the damping by the value. */
      double tension;
    };

    /**
     * In a sliver, the flux can answer a wave that the mesh does not resolve
     * with the wrong sign, and surface tension then amplifies it. Outweigh
     * that.
     */
    void
    damp_unresolved_waves(const SplineSpace::Vector &curvature);

    /** One for each node. */
    std::vector<Wave>
    shortest_waves() const;

    FormulaArguments
    at_nodes() const;

    MarkerField::Values
    to_velocities(const SplineSpace::Vector &speed) const;

    /** The longest step in which no marker overtakes another, or crosses half
     * the @p reach.
     */
    double
    kinematic_limit(const double reach) const;

    const FrontFormulas &law;

    /** The greatest on each side. */
    const BySide      conductivities;
    const TimeLevel  &level;
    const SplineSpace space;

    /** At the nodes of the space. */
    std::vector<double> x, y, nx, ny, extras, speeds;
    std::vector<BySide> fluxes;
  };
} // namespace marscut::internal

#endif
