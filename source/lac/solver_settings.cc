#include <marscut/base/exceptions.h>

#include <map>

#include "solver_context.h"

namespace marscut
{
  SolverMethod
  to_solver_method(const std::string &name)
  {
    static const std::map<std::string, SolverMethod> methods = {
      {"auto", SolverMethod::automatic},
      {"klu", SolverMethod::klu},
      {"mumps", SolverMethod::mumps},
      {"cholmod", SolverMethod::cholmod}};
    if (methods.count(name) == 0)
      throw InputError("There is no solver called " + name + ".");
    return methods.at(name);
  }

  Elimination
  to_elimination(const std::string &name)
  {
    static const std::map<std::string, Elimination> eliminations = {
      {"none", Elimination::none},
      {"cells", Elimination::cells},
      {"patches", Elimination::patches}};
    if (eliminations.count(name) == 0)
      throw InputError("There is no elimination called " + name + ".");
    return eliminations.at(name);
  }

  SolverContext::SolverContext()
    : implementation(std::make_unique<Implementation>())
  {}

  SolverContext::~SolverContext() = default;

  double
  SolverContext::greatest_backward_error() const
  {
    const std::lock_guard<std::mutex> lock(implementation->mutex);
    return implementation->greatest_backward_error;
  }

  void
  SolverContext::record_backward_error(const double error)
  {
    const std::lock_guard<std::mutex> lock(implementation->mutex);
    implementation->greatest_backward_error =
      std::max(implementation->greatest_backward_error, error);
  }
} // namespace marscut
