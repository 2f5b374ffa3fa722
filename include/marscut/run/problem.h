#ifndef marscut_run_problem_h
#define marscut_run_problem_h

#include <marscut/forms/boundary_condition.h>
#include <marscut/input/settings.h>
#include <marscut/lac/linear_system.h>
#include <marscut/output/snapshot.h>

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
     * The number of components that have a time derivative. It starts as that
     * of the first of the initial value, exact solution and source that is
     * given.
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

    /** The condition on each loop. */
    std::vector<BoundaryCondition> conditions;

    /** The loops whose markers follow a velocity of their own, not the flow. */
    std::map<unsigned int, BatchFunction> loop_velocities;

    /** The names of the components in snapshots; `u` if left empty. */
    std::vector<Snapshot::Field> output_fields;

    /** What the user should be told when the run starts. */
    std::vector<std::string> notes;

    /**
     * The #solver with the elimination, the user's hook and the run's context.
     * Give it to each LinearSystem.
     */
    SolverSettings solver_settings = {};

    /** Whether the report calls the fluxes of the first two components forces.
     */
    bool fluxes_are_forces = false;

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
