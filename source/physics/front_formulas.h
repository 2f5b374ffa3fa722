#ifndef marscut_physics_front_formulas_h
#define marscut_physics_front_formulas_h

#include <marscut/forms/boundary_condition.h>
#include <marscut/forms/by_side.h>

namespace marscut::internal
{
  /** The formulas that move a front, and their linearisation. */
  class FrontFormulas
  {
  public:
    /** The extra variables of the speed. */
    static constexpr Variable kappa = extra_variable(0);
    static constexpr Variable flux  = extra_variable(1);
    static constexpr Variable u     = extra_variable(2);

    /** Those of a condition are kappa and this. */
    static constexpr Variable speed = extra_variable(1);

    /** A point of a front, and the iterate there. Normals leave the inside. */
    struct State
    {
      BoundaryId           id;
      Point                place;
      dealii::Tensor<1, 2> normal;
      double               curvature, speed, value;
      BySide               fluxes, conductivities;

      /** The derivatives by arc length of the normal's angle and of the
       * iterate. */
      double angle_slope, curvature_slope, speed_slope, value_slope, flux_slope;
    };

    /**
     * About a State, the law and the condition together say
     *
     *     dV = residual + by_flux dF + by_value du + by_curvature dkappa
     *          + by_angle dtheta.
     */
    struct Linearization
    {
      double residual = 0, by_flux = 0, by_value = 0, by_curvature = 0,
             by_angle = 0;

      /** The derivatives by arc length of those slopes that multiply
       * derivatives. */
      double by_flux_slope = 0, by_curvature_slope = 0,
             given_by_curvature_slope = 0;

      /** The condition's data g. */
      BySide data = 0;

      /**
       * The slopes of what the condition gives, which is the value if it is
       * Dirichlet's and else the flux.
       */
      double given_by_curvature = 0, given_by_speed = 0, given_by_angle = 0,
             given_along_normal = 0;
    };

    FrontFormulas() = default;

    /** The speed @p law of the fronts that have these @p conditions. */
    FrontFormulas(BatchFunction law, BoundaryConditions conditions);

    /** At the @p states, which have these @p sites and @p fields, on these @p
     * sides and at a @p time. */
    std::vector<Linearization>
    linearize(const std::vector<State>        &states,
              const std::vector<BoundarySite> &sites,
              const FieldVariables            &fields,
              const std::vector<Side>         &sides,
              const double                     time) const;

    bool
    is_front(const BoundaryId id) const
    {
      return conditions.count(id) > 0;
    }

    /** Whether the flux drives a front, and is its Dirichlet value's
     * multiplier.
     */
    bool
    has_multiplier(const BoundaryId id) const;

    /** Whether any front feels its curvature. */
    bool feels_curvature = false;

    /** Whether the field's system needs the speed as an unknown of its own. */
    bool needs_speed_unknown = false;

    /** Whether one solve is exact. */
    bool is_linear = true;

    /** The angle at which fronts that feel their curvature meet each wall. */
    std::array<double, n_walls> contact_angles{};

  private:
    /** Set the @p results for @p n @p states of one id. */
    void
    linearize_run(const State             *states,
                  const BoundarySite      *sites,
                  const FieldVariables    &fields,
                  const std::size_t        n,
                  const std::vector<Side> &sides,
                  const double             time,
                  Linearization           *results) const;

    BatchFunction      law;
    BoundaryConditions conditions;

    /** The derivatives of the law, and of each condition's g and alpha. */
    std::shared_ptr<Formula>             law_slopes;
    ByBoundary<std::shared_ptr<Formula>> condition_slopes;
  };
} // namespace marscut::internal

#endif
