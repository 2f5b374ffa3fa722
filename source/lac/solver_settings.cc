#include <marscut/base/exceptions.h>
#include <marscut/lac/solver_settings.h>

#include <map>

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
} // namespace marscut
