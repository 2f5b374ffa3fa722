#ifndef marscut_run_simulation_h
#define marscut_run_simulation_h

#include <marscut/characteristics/history.h>
#include <marscut/characteristics/marker_history.h>
#include <marscut/output/summary.h>
#include <marscut/postprocess/postprocessor.h>
#include <marscut/run/problem.h>
#include <marscut/stepping/stability_limits.h>

#include <memory>

namespace marscut
{
  namespace internal
  {
    struct Run;
    struct UserData;
  } // namespace internal

  /**
   * The base of every equation on a moving domain. It supplies what they share:
   * parameters, the start, step control, tracking, output and checkpoints. An
   * equation adds its own parameters, and writes the time loop:
   * @code
   * while (!is_at_end())
   *   {
   *     const TimeStep    step     = propose_step();
   *     const auto        flow_map = make_flow_map(step);
   *     const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));
   *     History           history  = carry_history(*flow_map, space);
   *     CellField         solution = ...;
   *     if (accept_step(step, space, std::move(history), std::move(solution)))
   *       output_results();
   *   }
   * @endcode
   * Hand the object to run_application(), or call execute() on it.
   */
  class Simulation
  {
  public:
    /** What kind of program this is. */
    struct Description
    {
      /** The program's name. Checkpoints of another name are refused. */
      std::string name;

      /** One sentence for `--help`. */
      std::string summary;

      /** Whether the subsection "Flow" may give the domain's velocity. */
      bool offers_flow = true;
    };

    /** How execute() runs. */
    struct Options
    {
      /** The ranks that run together. */
      MPI_Comm communicator = MPI_COMM_WORLD;

      /** Go on from the newest checkpoint, if there is one. */
      bool resume = false;

      /** Check the input, and write nothing. */
      bool validate = false;

      /** Keep the screen clear. */
      bool quiet = false;

      /** The parameter file: it names the run, and is never overwritten. */
      std::string input_file;
    };

    /** A dealii::Function that the simulation shares with its caller. */
    using SharedFunction = std::shared_ptr<dealii::Function<2>>;

    /** Constructor. It makes no MPI call. */
    explicit Simulation(Description description);

    /** Destructor. */
    virtual ~Simulation();

    /** What kind of program this is. */
    const Description &
    get_description() const;

    /** @name Data in C++, which take the place of the parameter file's. */
    ///@{

    /**
     * The initial domain, given the marker spacing. Loop i takes its condition
     * from "Boundary i+1", or from the last such subsection.
     */
    void
    set_initial_boundary(std::function<Boundary(double)> make_boundary);

    /** The velocity that carries the domain. */
    void
    set_flow(SharedFunction function);

    /** The value at time zero. */
    void
    set_initial_value(SharedFunction function);

    /** The source. */
    void
    set_source(SharedFunction function);

    /** The exact solution, which needs `gradient()` too. */
    void
    set_exact_solution(SharedFunction function);

    /** The data $g$ on a @p loop, counted from zero. */
    void
    set_boundary_value(const unsigned int loop, SharedFunction function);

    ///@}

    /** Have @p postprocessor called at the start and after each step. */
    void
    add_postprocessor(std::shared_ptr<Postprocessor> postprocessor);

    /** Have @p observer shown the factorised system of each step, or of each of
     * its iterations. A fluid's scalar is not shown. */
    void
    set_system_observer(std::function<void(const LinearSystem &)> observer);

    /**
     * Have @p hook solve each step's system, in place of `Solver/Method`. With
     * `Solver/Elimination = none` it gets the whole system.
     */
    void
    set_solver(SolverHook hook);

    /** Declare all entries. An override calls this function too. */
    virtual void
    declare_parameters(Parameters &parameters);

    /**
     * Do the run, or the convergence study, that @p parameters describe, after
     * they were declared and read. Collective. A run that cannot go on writes
     * its last good state, and returns a summary that says why it stopped.
     *
     * @throws InputError with all mistakes, before the first step.
     */
    Summary
    execute(Parameters &parameters, const Options &options);

  protected:
    /** @name What an equation overrides */
    ///@{

    /**
     * Read the equation's own entries and complete the @p problem. Mistakes are
     * recorded in @p parameters, so that they are reported together.
     */
    virtual void
    parse_parameters(Parameters &parameters, Problem &problem) = 0;

    /**
     * The time loop. With adaptive steps, it is called again to retry a step
     * that threw a RunError, so it keeps nothing from step to step.
     */
    virtual void
    run() = 0;

    /** Record mistakes in data that only show on the initial @p level. */
    virtual void
    check_input(Parameters &parameters, const TimeLevel &level) const;

    /**
     * The solution on a level of the start, given the @p value of the
     * components that have a time derivative. Override it to append others,
     * like a pressure.
     */
    virtual CellField
    complete_start(const ActiveSpace &space, CellField value) const;

    /**
     * The outward diffusive flux by boundary id and component, or nothing.
     * Unless @p is_solved, @p solution is a starting value.
     */
    virtual BoundaryIntegrals
    boundary_fluxes(const CellField &solution, const bool is_solved) const;

    /** Append the equation's own columns. "X error" becomes `errors.x`. */
    virtual void
    add_statistics(const CellField &solution, Statistics &statistics) const;

    /**
     * Append columns that come last, and give way to any other of their name.
     * A release that adds one thus disturbs no user's column.
     */
    virtual void
    add_diagnostics(const CellField &solution, Statistics &statistics) const;

    /** The longest stable steps from a @p solution; no limits by default. */
    virtual StabilityLimits
    stability_limits(const CellField &solution) const;

    /**
     * Whether the step from a @p solution can be Eulerian; never by default.
     * The domain and the history then stay where they are, and the equation has
     * the convection in its form. Once the answer is no, the history starts
     * again, along characteristics for good. Collective.
     */
    virtual bool
    allows_eulerian_step(const CellField &solution) const;

    /**
     * The markers' velocities, if Problem::markers_have_history. By default,
     * they are those of the field that moves the domain. Collective.
     */
    virtual MarkerField::Values
    marker_velocities(const CellField &solution) const;

    ///@}
    /** @name The parts of the time loop. All are collective. */
    ///@{

    /** Whether the end time is reached, or a signal asks to stop. */
    bool
    is_at_end() const;

    /**
     * The next step's length, coefficients and kind; see StepControl. Merges
     * and splits that are due come first, and start the history again.
     */
    TimeStep
    propose_step();

    /** Whether steps are Eulerian; see allows_eulerian_step(). */
    bool
    is_eulerian() const;

    /** The map of the given flow, or of the solution's explicit displacement.
     */
    std::unique_ptr<FlowMap>
    make_flow_map(const TimeStep &step) const;

    /** Move the markers, fit the spline, and cut the mesh with it. */
    std::shared_ptr<const TimeLevel>
    move_domain(const FlowMap &flow_map, const TimeStep &step);

    /** The history on the level of a scalar @p space. */
    History
    carry_history(const FlowMap &flow_map, const ActiveSpace &space) const;

    /** The markers' history, carried by the last call of move_domain(). */
    const MarkerHistory &
    get_moved_markers() const;

    /** Show @p system to the observer, if there is one. */
    void
    observe(const LinearSystem &system) const;

    /**
     * Make @p solution and the carried @p history the present state, unless the
     * step's error exceeds the tolerance. The @p space is the scalar one.
     */
    bool
    accept_step(const TimeStep    &step,
                const ActiveSpace &space,
                History            history,
                CellField          solution);

    /** Write the statistics, and a snapshot and a checkpoint when they are due.
     */
    void
    output_results();

    /** Warn the user, unless the run has already done so on this @p topic. */
    void
    warn_once(const std::string &topic, const std::string &text) const;

    /** The problem of the run under way. */
    const Problem &
    get_problem() const;

    /** $a_0/\tau$ of the step that led to the present state; zero at the start.
     */
    double
    get_last_step_rate() const;

    /**
     * The present volume and what has left the box, less the initial volume,
     * over the greatest so far.
     */
    double
    get_volume_drift() const;

    /** The mesh. */
    const BackgroundMesh &
    get_mesh() const;

    /** The history on the last accepted level. */
    const History &
    get_history() const;

    ///@}

  private:
    friend struct internal::Run;

    Description                         description;
    std::unique_ptr<internal::UserData> user_data;
    std::unique_ptr<internal::Run>      current;
  };
} // namespace marscut

#endif
