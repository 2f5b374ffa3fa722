#include <map>
#include <set>

#include "checkpoint_upgrade.h"

namespace marscut::internal
{
  void
  add_released_texts(CheckpointRecord &shared)
  {
    CheckpointRecord &values   = shared.at("parameters");
    const auto        if_empty = [&](const std::string &path,
                              const std::string &meaning) {
      if (values.contains(path) && values[path].get<std::string>().empty())
        values[path] = meaning;
    };
    if_empty("Time stepping/Order", values.at("Finite element/Degree"));
    if (values.value("Front/Side", "") == "both")
      {
        if_empty("Equation/Outer capacity", "1");
        if_empty("Equation/Outer diffusion coefficient", "1");
      }

    // Of the formulas behind checksums, only the defaults are known.
    const std::map<std::string, std::string> default_formulas = {
      {"Time stepping/Time step", "h"}, {"Tracking/Marker spacing", "h/2"}};
    const std::set<std::string> defaulted = shared.at("defaulted");
    CheckpointRecord &texts = shared["texts"] = CheckpointRecord::object();
    for (const auto &[path, value] :
         values.get<std::map<std::string, std::string>>())
      if (value.find(" with checksum ") == std::string::npos)
        texts[path] = value;
      else if (defaulted.count(path) > 0 && default_formulas.count(path) > 0)
        texts[path] = default_formulas.at(path);
  }
} // namespace marscut::internal
