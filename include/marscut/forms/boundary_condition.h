#ifndef marscut_forms_boundary_condition_h
#define marscut_forms_boundary_condition_h

#include <marscut/base/batch_function.h>
#include <marscut/base/condition_kind.h>
#include <marscut/base/contact_law.h>
#include <marscut/space/time_level.h>

#include <functional>
#include <optional>

namespace marscut
{
  /** The condition on one part of the boundary, or on a wall. */
  struct BoundaryCondition
  {
    /** The kinds of condition. */
    using Type = ConditionKind;

    /** Sets `values[c * at.n_points + q]`. It is called from several threads.
     */
    using Data =
      std::function<void(const FormulaArguments &at, double *values)>;

    /** The kind of condition. */
    Type type = Type::neumann;

    /** The data $g$ of all components; zero if empty. */
    Data value;

    /** The coefficient $\alpha$, for all components or for each. */
    BatchFunction robin_coefficient;

    /** The function that set_value() was given, if any. */
    BatchFunction value_function = {};

    /** Navier's slip length, under a slip condition. */
    double slip_length = std::numeric_limits<double>::infinity();

    /** The angles of the surfaces that end on it, likewise. */
    ContactLaw contact_law = {};

    /** The density of a solid that moves freely; see FreeSolids. */
    std::optional<double> density = {};

    /** If given, the first two extra variables of $g$ and $\alpha$ at a site.
     */
    std::function<std::array<double, 2>(const BoundarySite &)> extras = {};

    /** The fields that $g$ and $\alpha$ may use, on the level in question. */
    std::shared_ptr<const FieldVariables> fields = {};

    /** Those of their expressions that use any. */
    std::vector<Expression>
    get_field_formulas() const;

    /** Whether @p other is known to be the same condition. */
    bool
    is_like(const BoundaryCondition &other) const;

    /** Take $g$ from @p function. */
    void
    set_value(const BatchFunction &function);

    /** Give $g$ the inside's outward normal, whichever side asks for it. */
    void
    use_inner_normal();

    /** Choose $g$ so that @p solution meets this condition. */
    void
    derive_value(const BatchFunction &solution);
  };

  /** The condition on each boundary and wall. */
  using BoundaryConditions = ByBoundary<BoundaryCondition>;



  /**
   * The conditions at the surface points of one cell. Arrays of several
   * components are indexed `[c * rule.size() + q]`.
   */
  struct BoundaryValues
  {
    /**
     * Evaluate @p conditions on a @p cell. Without @p with_values, only the
     * coefficients $\alpha$ are evaluated.
     */
    BoundaryValues(const BoundaryConditions &conditions,
                   const unsigned int        n_components,
                   const TimeLevel          &level,
                   const unsigned int        cell,
                   const bool                with_values = true);

    /** As above, for some points of the cell, and at any @p time. */
    BoundaryValues(const BoundaryConditions       &conditions,
                   const unsigned int              n_components,
                   const TimeLevel                &level,
                   const unsigned int              cell,
                   const NonMatching::SurfaceRule &rule,
                   const bool                      with_values = true,
                   const std::optional<double>     time        = {});

    /** The surface rule. */
    const NonMatching::SurfaceRule &rule;

    /** The rule's weights where the condition is Dirichlet's, and zero
     * elsewhere. */
    std::vector<double> dirichlet_weights;

    /** Whether any point has a Dirichlet condition. */
    bool has_dirichlet = false;

    /** Whether any point has a Robin condition. */
    bool has_robin = false;

    /** The data $g$. */
    std::vector<double> g;

    /** The coefficient $\alpha$; zero where the condition is not Robin's. */
    std::vector<double> alpha;
  };



  /**
   * Nitsche's penalty $4 (1/\gamma_K + k^2) / h$ of a @p cell, per unit of
   * diffusion. Here $\gamma_K$ is a fiftieth of the share of the cell that the
   * domain fills, between the least ghost penalty and $\gamma$. A sliver needs
   * more than a quarter of this for a definite matrix, a corner more still.
   */
  double
  nitsche_penalty(const TimeLevel   &level,
                  const unsigned int cell,
                  const double       ghost_penalty);
} // namespace marscut

#endif
