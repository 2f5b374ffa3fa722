#include <marscut/base/condition_kind.h>

#include <map>

namespace marscut
{
  ConditionKind
  to_condition_kind(const std::string &name)
  {
    static const std::map<std::string, ConditionKind> kinds = {
      {"neumann", ConditionKind::neumann},
      {"dirichlet", ConditionKind::dirichlet},
      {"robin", ConditionKind::robin},
      {"none", ConditionKind::none},
      {"slip", ConditionKind::slip},
      {"open", ConditionKind::open}};
    return kinds.at(name);
  }
} // namespace marscut
