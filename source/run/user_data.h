#ifndef marscut_run_user_data_h
#define marscut_run_user_data_h

#include <marscut/run/simulation.h>

#include <map>

namespace marscut::internal
{
  /** What a user's program has given a Simulation. */
  struct UserData
  {
    std::function<Boundary(double)> make_boundary;
    Simulation::SharedFunction      flow, initial_value, source, exact_solution;
    std::map<unsigned int, Simulation::SharedFunction> boundary_values;
    std::vector<std::shared_ptr<Postprocessor>>        postprocessors;
    std::function<void(const LinearSystem &)>          system_observer;
    SolverHook                                         solver_hook;
  };
} // namespace marscut::internal

#endif
