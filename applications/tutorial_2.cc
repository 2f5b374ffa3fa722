/*
 * Tutorial 2: your own equation on a moving domain.
 *
 * Two species live in a drop that a given flow stretches. They diffuse at
 * different rates, and react as in Schnakenberg's model:
 *
 *   Du/Dt - nu_u Laplace(u) = k (a - u + u^2 v),
 *   Dv/Dt - nu_v Laplace(v) = k (b     - u^2 v).
 *
 * If v diffuses much faster than u, the even mixture is unstable and spots
 * form. Run it as
 *
 *   marscut-tutorial-2 prm/tutorial_2.prm
 *
 * An equation is a class derived from marscut::Simulation. The base brings the
 * parameter file, the start, adaptive steps, MPI, checkpoints and output. What
 * is left to write is the equation's own parameters, and one step.
 */

#include <marscut/forms/diffusion.h>
#include <marscut/forms/loads.h>
#include <marscut/postprocess/norms.h>
#include <marscut/run/application.h>

namespace Tutorial2
{
  using namespace marscut;

  // @sect3{The reaction}
  //
  // It is a template so that one text serves twice: with doubles in the time
  // loop, and with marscut::Expression to derive a source from an exact
  // solution.
  struct Reaction
  {
    template <typename Number>
    std::array<Number, 2>
    operator()(const Number &u, const Number &v) const
    {
      return {{rate * (a - u + u * u * v), rate * (b - u * u * v)}};
    }

    double rate = 0, a = 0, b = 0;
  };



  // @sect3{The class}
  class ReactionDiffusion : public Simulation
  {
  public:
    ReactionDiffusion()
      : Simulation({"marscut-tutorial-2",
                    "Two species react and diffuse in a moving drop."})
    {}

    void
    declare_parameters(Parameters &parameters) override;

  private:
    void
    parse_parameters(Parameters &parameters, Problem &problem) override;

    void
    run() override;

    CellField
    assemble_loads(const TimeStep &step, const History &history) const;

    void
    add_statistics(const CellField &solution,
                   Statistics      &statistics) const override;

    Reaction  reaction;
    Diffusion diffusion;
  };



  // @sect3{Parameters}
  //
  // The base declares the mesh, the shapes, the flow and the rest. Entries that
  // are declared this way take formulas such as 1/50, and are checked against
  // their bounds.
  void
  ReactionDiffusion::declare_parameters(Parameters &parameters)
  {
    Simulation::declare_parameters(parameters);
    parameters.declare_real("Reaction/Rate",
                            "1",
                            "The rate k.",
                            Bounds::non_negative());
    parameters.declare_real("Reaction/Supply of u", "0.1", "The constant a.");
    parameters.declare_real("Reaction/Supply of v", "0.9", "The constant b.");
    parameters.declare_real("Diffusion/Of u",
                            "1e-3",
                            "The coefficient nu_u.",
                            Bounds::non_negative());
    parameters.declare_real("Diffusion/Of v",
                            "2e-2",
                            "The coefficient nu_v.",
                            Bounds::non_negative());
  }

  // The Problem arrives with what the base has read, and we complete it. A
  // mistake is recorded rather than thrown, so that the user sees all of them
  // at once.
  void
  ReactionDiffusion::parse_parameters(Parameters &parameters, Problem &problem)
  {
    reaction                     = {parameters.get_real("Reaction/Rate"),
                                    parameters.get_real("Reaction/Supply of u"),
                                    parameters.get_real("Reaction/Supply of v")};
    const std::vector<double> nu = {parameters.get_real("Diffusion/Of u"),
                                    parameters.get_real("Diffusion/Of v")};

    // Without a flow, the library would take the two species for a velocity.
    if (!problem.flow)
      parameters.add_mistake(
        "Flow/Function expression",
        "the drop needs a flow. Give 0; 0 to keep it at rest.");
    problem.n_components  = 2;
    problem.output_fields = {{"u", 0, 1, false}, {"v", 1, 1, false}};

    // To verify the code, the user may name any exact solution. The source that
    // makes it one is the residual of the equation, differentiated
    // symbolically.
    if (problem.must_derive_source(parameters))
      {
        const std::vector<Expression> &exact =
          problem.exact_solution.get_formula()->get_expressions();
        const std::array<Expression, 2> rates = reaction(exact[0], exact[1]);
        std::vector<Expression>         source(2);
        for (unsigned int c = 0; c < 2; ++c)
          source[c] = problem.material_derivative(c) -
                      nu[c] * problem.exact_laplacian(c) - rates[c];
        problem.set_derived_source(source);
      }
    problem.derive_boundary_values();

    diffusion = {nu,
                 problem.conditions,
                 problem.settings.finite_element.ghost_penalty};
  }



  // @sect3{The right-hand side}
  //
  // Along a characteristic, Du/Dt is an ordinary derivative. Its backward
  // difference is a_0/tau times the unknown, plus a sum over the history, which
  // goes to the right. The reaction is taken at the history's extrapolation to
  // the new time: that keeps the system linear, and costs no order.
  //
  // Loads are integrals against the shape functions, cell by cell. The
  // integrand gets a whole batch of points, one component after the other.
  CellField
  ReactionDiffusion::assemble_loads(const TimeStep &step,
                                    const History  &history) const
  {
    const CellField extrapolation = history.extrapolation(step);
    CellField       loads(extrapolation.get_shared_level(), 2);

    const auto react =
      [this](const FormulaArguments &at, const double *species, double *rates) {
        const std::size_t n = at.n_points;
        for (std::size_t q = 0; q < n; ++q)
          {
            const auto [of_u, of_v] = reaction(species[q], species[n + q]);
            rates[q]                = of_u;
            rates[n + q]            = of_v;
          }
      };
    Loads::add_pointwise(react, extrapolation, loads);
    Loads::add_mass(-1, history.known_derivative(step), loads);
    Loads::add_source(get_problem().source, loads);
    diffusion.add_boundary_loads(loads);
    return loads;
  }



  // @sect3{The time loop}
  void
  ReactionDiffusion::run()
  {
    while (!is_at_end())
      {
        // The first steps are short and of low order, since there is no history
        // yet. The step knows its own coefficients, so we need not care.
        const TimeStep step = propose_step();

        // The flow map moves the markers. The spline through them cuts the
        // mesh, and the cells that it leaves active get unknowns.
        const std::unique_ptr<FlowMap> flow_map = make_flow_map(step);
        const ActiveSpace space(get_mesh(), move_domain(*flow_map, step));

        // The same map carries the earlier solutions to the new cells.
        History history = get_history().carry(*flow_map, space);

        // Each species has its own matrix, since the coefficients differ.
        DiffusionSystem system(space, diffusion, get_problem().solver_settings);
        system.assemble(step.a[0] / step.size);
        CellField solution = system.solve(assemble_loads(step, history));

        // With a Tolerance, the step may be refused. Nothing has changed then,
        // and the next proposal is shorter.
        if (accept_step(step, space, std::move(history), std::move(solution)))
          output_results();
      }
  }



  // @sect3{A column of our own}
  //
  // The variance of u tells when the spots appear. It goes to the statistics
  // and to summary.json.
  void
  ReactionDiffusion::add_statistics(const CellField &solution,
                                    Statistics      &statistics) const
  {
    const std::vector<double> integrals =
      Norms::integrals_and_energy(solution.extract(0, 1));
    const double area = solution.get_level().get_boundary().area();
    const double mean = integrals[0] / area;
    statistics.emplace_back("Variance of u",
                            2 * integrals[1] / area - mean * mean);
  }
} // namespace Tutorial2



int
main(int argc, char **argv)
{
  Tutorial2::ReactionDiffusion simulation;
  return marscut::run_application(simulation, argc, argv);
}
