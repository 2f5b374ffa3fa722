#include <marscut/input/parameters.h>

#include "parameter_table.h"

namespace marscut
{
  using EntryKind = internal::ParameterEntry::Kind;

  void
  Parameters::declare_real(const std::string &path,
                           const std::string &default_text,
                           const std::string &documentation,
                           const Bounds      &bounds)
  {
    table->declare(path, EntryKind::real, default_text, documentation, bounds);
  }

  void
  Parameters::declare_real_or_auto(const std::string &path,
                                   const std::string &usual_text,
                                   const std::string &documentation,
                                   const Bounds      &bounds)
  {
    table->declare(
      path, EntryKind::real, "auto", documentation, bounds, usual_text);
  }

  void
  Parameters::declare_reals(const std::string &path,
                            const std::string &default_text,
                            const std::string &documentation,
                            const Bounds      &bounds)
  {
    table->declare(path, EntryKind::reals, default_text, documentation, bounds);
  }

  void
  Parameters::declare_points(const std::string &path,
                             const std::string &default_text,
                             const std::string &documentation)
  {
    table->declare(path, EntryKind::points, default_text, documentation);
  }

  void
  Parameters::declare_integer(const std::string &path,
                              const std::string &default_text,
                              const std::string &documentation,
                              const int          lower,
                              const int          upper)
  {
    table->declare(path,
                   EntryKind::integer,
                   default_text,
                   documentation,
                   {static_cast<double>(lower), static_cast<double>(upper)});
  }

  void
  Parameters::declare_bool(const std::string &path,
                           const std::string &default_text,
                           const std::string &documentation)
  {
    table->declare(path, EntryKind::boolean, default_text, documentation);
  }

  void
  Parameters::declare_choice(const std::string &path,
                             const std::string &default_text,
                             const std::string &choices,
                             const std::string &documentation)
  {
    table->declare(
      path, EntryKind::choice, default_text, documentation, {}, choices);
  }

  void
  Parameters::declare_text(const std::string &path,
                           const std::string &default_text,
                           const std::string &documentation)
  {
    table->declare(path, EntryKind::text, default_text, documentation);
  }

  void
  Parameters::declare_file(const std::string &path,
                           const std::string &documentation)
  {
    table->declare(path, EntryKind::file, "", documentation);
  }

  void
  Parameters::declare_directory(const std::string &path,
                                const std::string &default_text,
                                const std::string &documentation)
  {
    table->declare(path, EntryKind::directory, default_text, documentation);
  }

  void
  Parameters::declare_formula(const std::string              &path,
                              const std::string              &default_text,
                              const std::string              &documentation,
                              const std::vector<std::string> &variable_names)
  {
    table->declare(path, EntryKind::formula, default_text, documentation)
      .variables = variable_names;
  }

  void
  Parameters::declare_coefficient(const std::string &path,
                                  const std::string &default_text,
                                  const std::string &documentation,
                                  const Bounds      &bounds)
  {
    table
      ->declare(
        path, EntryKind::coefficient, default_text, documentation, bounds)
      .variables = {"x", "y", "t"};
  }

  void
  Parameters::offer_variables(const std::string                        &path,
                              std::function<std::vector<std::string>()> names)
  {
    table->at(path).extra_variables = std::move(names);
  }

  void
  Parameters::declare_function(const std::string &subsection,
                               const std::string &documentation)
  {
    table->declare(subsection + "/Function expression",
                   EntryKind::function,
                   "",
                   documentation);
    table->declare(subsection + "/Function constants",
                   EntryKind::constants,
                   "",
                   "Like Constants, for this subsection alone.");
    table->declare(
      subsection + "/Variable names",
      EntryKind::variables,
      "x,y,t",
      "What this subsection calls the two coordinates and the time.");
  }

  void
  Parameters::declare_numbered(const std::string &name,
                               const Declarer    &declarer)
  {
    table->declare_numbered(name, declarer);
  }
} // namespace marscut
