#ifndef marscut_run_simulation_h
#define marscut_run_simulation_h

#include <marscut/output/summary.h>
#include <marscut/physics/physics.h>
#include <marscut/physics/term.h>

#include <memory>

namespace marscut
{
  namespace internal
  {
    class Run;
    struct Program;
  } // namespace internal

  /**
   * The base of every program. It supplies what they share: parameters, the
   * start, step control, tracking, output and checkpoints. A derived class
   * writes the time loop from the parts below, for a list of Physics as
   * FreeSurface does, or for an equation that it assembles itself:
   * @code
   * while (!is_at_end())
   *   {
   *     const TimeStep    step     = propose_step();
   *     const auto        flow_map = make_flow_map(step);
   *     const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));
   *     History           history  = get_history().carry(*flow_map, space);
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

      /** How it knows the input of related programs, to name them. */
      std::vector<ProgramHint> program_hints = {};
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

    /** Add @p physics, before the parameters are declared. */
    void
    add_physics(std::shared_ptr<Physics> physics);

    /**
     * Add an integral over the domain to the equation of the first field. Its
     * source can then not be derived.
     */
    void
    add_term(std::shared_ptr<const Term> term);

    /** As above, for an integral over the boundary. */
    void
    add_boundary_term(std::shared_ptr<const BoundaryTerm> term);

    /** Have @p postprocessor called at the start and after each step. */
    void
    add_postprocessor(std::shared_ptr<Postprocessor> postprocessor);

    /** Have @p observer shown each factorised system of each step. */
    void
    set_system_observer(Solvers::Observer observer);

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
     * recorded in @p parameters, so that they are reported together. This sets
     * up the physics. If an override does not call it, that happens afterwards.
     */
    virtual void
    parse_parameters(Parameters &parameters, Problem &problem);

    /**
     * The time loop. With adaptive steps, it is called again to retry a step
     * that threw a RunError, so it keeps nothing from step to step.
     */
    virtual void
    run() = 0;

    /** Append the equation's own columns. "X error" becomes `errors.x`. */
    virtual void
    add_statistics(const CellField &solution, Statistics &statistics) const;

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

    /** The map of the given flow, or of the solution's explicit displacement.
     */
    std::unique_ptr<FlowMap>
    make_flow_map(const TimeStep &step) const;

    /** Move the markers, fit the spline, and cut the mesh with it. */
    std::shared_ptr<const TimeLevel>
    move_domain(const FlowMap &flow_map, const TimeStep &step);

    /** The solvers for a time loop. */
    Solvers
    make_solvers() const;

    /** A @p time_step onto the level of a scalar @p space, whose history the
     * @p flow_map carries. Both must outlive it. */
    Step
    make_step(const TimeStep    &time_step,
              const FlowMap     &flow_map,
              const ActiveSpace &space) const;

    /** The groups of fields, in the order in which they are solved. */
    const std::vector<FieldGroup> &
    get_groups() const;

    /** The system of a @p group in a @p step, with the terms of all physics. */
    std::unique_ptr<Assembler>
    assemble(const Step &step, const FieldGroup &group) const;

    /**
     * Make @p solution and the carried @p history the present state, unless the
     * step's error exceeds the tolerance. The @p space is the scalar one.
     */
    bool
    accept_step(const TimeStep    &step,
                const ActiveSpace &space,
                History            history,
                FieldValues        solution);

    /** As above, for a @p step whose groups are all solved. It is used up. */
    bool
    accept_step(Step &step);

    /** Write the statistics, and a snapshot and a checkpoint when they are due.
     */
    void
    output_results();

    /** The problem of the run under way. */
    const Problem &
    get_problem() const;

    /** The mesh. */
    const BackgroundMesh &
    get_mesh() const;

    /** The history on the last accepted level. */
    const History &
    get_history() const;

    ///@}

  private:
    std::unique_ptr<internal::Program> program;
    std::unique_ptr<internal::Run>     current;
  };
} // namespace marscut

#endif
