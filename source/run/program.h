#ifndef marscut_run_program_h
#define marscut_run_program_h

#include <marscut/run/simulation.h>

#include <map>

#include "../physics/added_terms.h"

namespace marscut::internal
{
  /** All that a Simulation is made of, and has been given. */
  struct Program
  {
    Simulation::Description description;
    Registry                registry;

    /** Its virtual functions. */
    std::function<void(Parameters &, Problem &)>         parse_parameters;
    std::function<void()>                                run;
    std::function<void(const CellField &, Statistics &)> add_statistics;

    std::function<Boundary(double)> make_boundary;
    Simulation::SharedFunction      flow, initial_value, source, exact_solution;
    std::map<unsigned int, Simulation::SharedFunction> boundary_values;
    std::vector<std::shared_ptr<Postprocessor>>        postprocessors;
    std::shared_ptr<AddedTerms>                        terms;
    Solvers::Observer                                  system_observer;
    SolverHook                                         solver_hook;
  };

  /**
   * The name of the program that the @p parameters are for. The entry "Program"
   * may leave out the prefix "marscut-".
   */
  std::string
  find_program(Parameters                    &parameters,
               const Simulation::Description &description);
} // namespace marscut::internal

#endif
