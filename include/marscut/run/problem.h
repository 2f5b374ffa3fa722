#ifndef marscut_run_problem_h
#define marscut_run_problem_h

#include <marscut/forms/boundary_condition.h>
#include <marscut/geometry/reconnector.h>
#include <marscut/input/settings.h>
#include <marscut/lac/linear_system.h>
#include <marscut/output/snapshot.h>
#include <marscut/run/fields.h>

namespace marscut
{
  /**
   * What a run solves: the parameters that all equations share, with any data
   * given in C++ put in their place. An equation completes it in
   * Simulation::parse_parameters().
   */
  struct Problem
  {
    /** The shared parameters. */
    Settings settings;

    /** The number of this run in a convergence study. */
    unsigned int refinement = 0;

    /** The direct solver. */
    SolverMethod solver = SolverMethod::automatic;

    /** The boundary at time zero; without loops if the input is at fault. */
    Boundary initial_boundary;

    /**
     * The number of components that have a time derivative, the #scalar aside.
     * It starts as that of the first of the initial value, exact solution and
     * source that is given.
     */
    unsigned int n_components = 0;

    /** The velocity of the domain; if empty, that is the solution. */
    BatchFunction flow;

    /** The value at time zero; if empty, the exact solution's, or else zero. */
    BatchFunction initial_value;

    /** The source; zero if empty. */
    BatchFunction source;

    /** The exact solution, if it is known. */
    BatchFunction exact_solution;

    /** The conditions. A box with walls has one for each of its sides. */
    BoundaryConditions conditions;

    /** By id, the boundaries whose markers have a velocity of their own. */
    ByBoundary<BatchFunction> loop_velocities;

    /** The names of the components in snapshots; the #fields if left empty. */
    std::vector<Snapshot::Field> output_fields;

    /** What the user should be warned of when the run starts. */
    std::vector<std::string> notes;

    /**
     * The #solver with the elimination, the user's hook and the run's context.
     * Give it to each LinearSystem.
     */
    SolverSettings solver_settings = {};

    /** Whether this is a fluid, whose fluxes are forces and whose walls may be
     * slip or open.
     */
    bool fluxes_are_forces = false;

    /** What the user should hear when the run starts, but need not act on. */
    std::vector<std::string> remarks = {};

    /** The fields of the solution; a single `u` if left empty. */
    Fields fields = {};

    /** Whether the markers move by a MarkerHistory, not by the flow map. */
    bool markers_have_history = false;

    /** Whether Simulation::stability_limits() may offer implicit steps. */
    bool has_implicit_surface = false;

    /** Whether each body must keep its volume. */
    bool is_incompressible = false;

    /** Whether added terms may give its velocity a divergence all the same. */
    bool may_dilate = false;

    /**
     * The time for which the velocity that moves the domain remembers an error.
     * Longer steps are judged by the error of the displacement.
     */
    double memory_time = std::numeric_limits<double>::infinity();

    /**
     * Whether Simulation::carry_history() carries the fields. If not, the
     * markers' history alone moves the domain and estimates errors.
     */
    bool fields_have_history = true;

    /** How boundaries merge and split; only at outlets if the distance is zero.
     */
    Reconnector::AdditionalData reconnection = {};

    /** The sides of the boundary on which the solution lives. */
    std::vector<Side> sides = {Side::inside};

    /** Whether the #source comes from the #exact_solution. */
    bool source_is_derived = false;

    /** The data of one more field, which the flow carries. */
    struct Scalar
    {
      /** Its value at time zero. */
      BatchFunction initial_value;

      /** Its source; zero if empty. */
      BatchFunction source;

      /** Its conditions. */
      BoundaryConditions conditions;
    };

    /** If there is one, it follows the first #n_components in the History. */
    std::optional<Scalar> scalar = {};

    /** Whether only walls and solids at rest bound the domain. */
    bool domain_is_at_rest = false;



    /** Where the sources jump. */
    Branches
    volume_branches() const;

    /** Where the data of the conditions jump. */
    Branches
    surface_branches() const;

    /** Whether the material can leave through a @p wall, beside a @p point. */
    bool
    is_outlet(const unsigned int wall,
              const Point       &point,
              const double       time) const;

    /** The subsection that holds the entries of a boundary or wall. */
    std::string
    subsection_of(const BoundaryId id) const;

    /**
     * $\nabla\cdot(\nu\nabla u)$ in the problem's coordinates, where @p u may
     * be the radial component of a vector.
     */
    Expression
    diffusion_term(const Expression &nu,
                   const Expression &u,
                   const bool        is_radial = false) const;

    /**
     * The Laplacian of a @p component of the exact solution, in the problem's
     * coordinates. Call it only if must_derive_source().
     */
    Expression
    exact_laplacian(const unsigned int component) const;

    /** The divergence of a @p vector, in the problem's coordinates. */
    Expression
    divergence(const std::vector<Expression> &vector) const;

    /**
     * Whether the source is to be derived from the exact solution, and can be.
     * If it cannot, because the exact solution or the flow is no Formula, that
     * is recorded as a mistake in @p parameters.
     */
    bool
    must_derive_source(Parameters &parameters) const;

    /**
     * $Du/Dt = \partial_t u + w \cdot \nabla u$ for a @p component of the exact
     * solution. Call it only if must_derive_source().
     */
    Expression
    material_derivative(const unsigned int component) const;

    /** As above, for any @p u that the same flow carries. */
    Expression
    material_derivative(const Expression &u) const;

    /** Give the conditions that have no data those of the exact solution. */
    void
    derive_boundary_values();

    /** Take the components of the source from @p expressions. */
    void
    set_derived_source(std::vector<Expression> expressions);
  };

  /** The Laplacian $\partial_x^2 u + \partial_y^2 u$. */
  Expression
  laplacian(const Expression &u);
} // namespace marscut

#endif
