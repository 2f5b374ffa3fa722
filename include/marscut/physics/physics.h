#ifndef marscut_physics_physics_h
#define marscut_physics_physics_h

#include <marscut/physics/assembler.h>
#include <marscut/physics/registry.h>

namespace marscut
{
  /**
   * One piece of a model: fields with their equations, terms in the equations
   * of others, or a law for the boundary. Its fields get entries for their
   * data, a history, error control, checkpoints and output.
   * @code
   * class Tracer : public Physics
   * {
   *   void assemble(const Step &step, Assembler &assembler) const override;
   *   const Field &c = add_field({"c"});
   * };
   * @endcode
   * Every hook has a default. Those from check_input() on are collective.
   */
  class Physics
  {
  public:
    /** Constructor. */
    Physics() = default;

    /** Its fields are known by their addresses, so it is not copied. */
    Physics(const Physics &) = delete;

    /** See the copy constructor. */
    Physics &
    operator=(const Physics &) = delete;

    /** Destructor. */
    virtual ~Physics() = default;

    /** @name Before a run. Mistakes are recorded, not thrown. */
    ///@{

    /** Declare its own entries. */
    virtual void
    declare_parameters(Parameters & /*parameters*/)
    {}

    /** Read them, and tell the @p registry what it needs and offers. */
    virtual void
    setup(Parameters & /*parameters*/, Registry & /*registry*/)
    {}

    /**
     * The source for which one of its fields has its exact solution; see
     * Problem::exact_expressions(). It is asked for if only that is given. By
     * default, the user must then give the source too.
     */
    virtual std::vector<Expression>
    derive_source(Parameters &parameters, const Field &field) const;

    /** Complete the @p problem, now that all data are read or derived. */
    virtual void
    derive_data(Parameters & /*parameters*/, Problem & /*problem*/)
    {}

    /** Check the finished problem on the initial @p level. */
    virtual void
    check_input(Parameters & /*parameters*/, const TimeLevel & /*level*/)
    {}

    /**
     * Give its fields the @p values that no initial value gives, at the start
     * and after an event. By default, instantaneous fields take those of a very
     * short step.
     */
    virtual void
    complete_start(const ActiveSpace &space, FieldValues &values) const;

    ///@}
    /** @name In each step */
    ///@{

    /** Restrict the @p limits of a step from this @p solution. */
    virtual void
    limit_step(const Solution & /*solution*/,
               StabilityLimits & /*limits*/) const
    {}

    /**
     * Whether a step from this @p solution, in a domain at rest, may be
     * Eulerian. After one no, steps follow the characteristics for good. By
     * default, a field that is carried along them rules it out.
     */
    virtual bool
    allows_eulerian_step(const Solution &solution) const;

    /** Whether its Assembler takes the fields of other physics that say so too.
     * Those that need each other are then solved together. */
    virtual bool
    shares_system() const
    {
      return false;
    }

    /** A system for the @p group of its fields; null for the general one. */
    virtual std::unique_ptr<Assembler>
    make_assembler(const Step & /*step*/, const FieldGroup & /*group*/) const
    {
      return nullptr;
    }

    /**
     * Add its terms. It is called for the system of its own fields, and for
     * those that Registry::add_terms_to() has named. Steps without motion serve
     * the start, and find the surface terms' share of the fluxes.
     */
    virtual void
    assemble(const Step & /*step*/, Assembler & /*assembler*/) const
    {}

    /**
     * Look at a solved @p step before it is judged. A RunError has it tried
     * again, shorter. See also Registry::add_state().
     */
    virtual void
    after_solve(const Step & /*step*/)
    {}

    /** Add its share to the markers' @p velocities, for the boundaries whose
     * BoundaryMotion is `solved`. */
    virtual void
    add_marker_velocities(const Solution & /*solution*/,
                          MarkerField::Values & /*velocities*/)
    {}

    ///@}
    /** @name After each step */
    ///@{

    /** The outward flux of one of its fields; empty if it reports none. */
    virtual BoundaryIntegrals
    boundary_fluxes(const Solution & /*solution*/,
                    const Field & /*field*/) const
    {
      return {};
    }

    /** As Simulation::add_statistics(); see also Registry::add_column(). */
    virtual void
    add_statistics(const Solution & /*solution*/,
                   Statistics & /*statistics*/) const
    {}

    ///@}

  protected:
    /** Where a field has its data, unless it is the first; see Problem. */
    enum class Input
    {
      /**
       * In the subsection that has its label, and in the entries "LABEL
       * condition" and "LABEL value" of each boundary and wall.
       */
      subsection,
      /**
       * Likewise, and the entry "LABEL/Name", which the physics declares, has
       * its name. Without a name, no hook after setup() is called.
       */
      optional_subsection,
      /** Likewise, and the input may add "LABEL 2" and so on; see
         make_sibling(). */
      series,
      /** The physics reads them itself. */
      none
    };

    /**
     * Add a @p field, in the constructor or a member's initialiser. The fields
     * of one physics are solved together. The program's first field may have no
     * components, and then gets as many as its data.
     */
    Field &
    add_field(const Field &field, const Input input = Input::subsection);

    /**
     * Add a @p field of one component that rides on the markers, if the input
     * gives the @p entry, which the physics declares. That is its name, if it
     * has none. The field gets a history, error control and checkpoints, and
     * formulas on the boundary know it. Its values are in
     * FieldValues::on_surface, where complete_start() and the physics'
     * Assembler put them.
     */
    Field &
    add_surface_field(Field field, const std::string &entry);

    /** As above, for a field that only some input @p needs. The physics acts
     * without it too. */
    Field &
    add_surface_field(Field field, std::function<bool(Parameters &)> needs);

    /** A variable of formulas that follows from one field. */
    struct DerivedVariable
    {
      /** Its name. The field's is appended to one that ends in '_'. */
      std::string name;

      /** The field. */
      const Field *field;

      /** Whether it is known only on the boundary, and once the field is
       * solved. */
      bool is_flux;

      /** Its values in a solution. Collective. */
      std::function<FieldSampler(const Solution &)> make_sampler;

      /** If given, its formula for the components of the exact solution. */
      std::function<Expression(const std::vector<Expression> &)> exact = {};
    };

    /** Add a @p variable, in the constructor. */
    void
    add_variable(DerivedVariable variable);

    /** One more of its kind with this @p label, if its Input is a series. */
    virtual std::shared_ptr<Physics>
    make_sibling(const std::string & /*label*/) const
    {
      return nullptr;
    }

    /** The registry that it was added to. */
    const Registry &
    get_registry() const;

    /** The problem of the run under way. */
    const Problem &
    get_problem() const;

  private:
    friend class Registry;

    struct Declaration
    {
      /** The field in the run under way, and as each run starts with it. */
      std::shared_ptr<Field> field;
      Field                  declared;
      Input                  input;

      /** The entry without which it does not exist, if any. */
      std::string entry;

      /** Or else what decides that, if anything. */
      std::function<bool(Parameters &)> is_needed = {};

      /** Its name for these @p parameters; empty if it does not exist. */
      std::string
      find_name(Parameters &parameters) const;
    };

    std::vector<Declaration>     declarations;
    std::vector<DerivedVariable> variables;
    const Registry              *registry = nullptr;
  };
} // namespace marscut

#endif
