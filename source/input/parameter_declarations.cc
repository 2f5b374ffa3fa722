#include <marscut/input/limits.h>
#include <marscut/input/parameters.h>

#include "parameter_table.h"

namespace marscut
{
  void
  Parameters::declare(const std::string &path,
                      const Kind         kind,
                      const std::string &default_text,
                      const std::string &documentation,
                      const Bounds      &bounds,
                      const std::string &form)
  {
    table->declare(path, kind, default_text, documentation, bounds, form);
  }

  void
  Parameters::declare_formula(const std::string              &path,
                              const std::string              &default_text,
                              const std::string              &documentation,
                              const std::vector<std::string> &variable_names)
  {
    table->declare(path, Kind::formula, default_text, documentation).variables =
      variable_names;
  }

  void
  Parameters::declare_coefficient(const std::string &path,
                                  const std::string &default_text,
                                  const std::string &documentation,
                                  const Bounds      &bounds)
  {
    table->declare(path, Kind::coefficient, default_text, documentation, bounds)
      .variables = {"x", "y", "t"};
  }

  void
  Parameters::offer_variables(const std::string                        &path,
                              std::function<std::vector<std::string>()> names)
  {
    table->at(path).extra_variables = std::move(names);
  }

  void
  Parameters::offer_fields(const std::string                        &path,
                           std::function<std::vector<std::string>()> names)
  {
    table->at(path).field_variables = std::move(names);
  }

  void
  Parameters::declare_function(const std::string &subsection,
                               const std::string &documentation)
  {
    table->declare(subsection + "/Function expression",
                   Kind::function,
                   "",
                   documentation);
    table->declare(subsection + "/Function constants",
                   Kind::constants,
                   "",
                   "Like Constants, for this subsection alone.");
    table->declare(
      subsection + "/Variable names",
      Kind::variables,
      "x,y,t",
      "What this subsection calls the two coordinates and the time.");
  }

  void
  Parameters::declare_numbered(const std::string &name,
                               const Declarer    &declarer)
  {
    table->declare_numbered(name,
                            declarer,
                            Limits::numbered_subsections,
                            false);
  }

  void
  Parameters::declare_series(const std::string &name,
                             const Declarer    &declarer,
                             const unsigned int most)
  {
    table->declare_numbered(name, declarer, most, true);
  }
} // namespace marscut
