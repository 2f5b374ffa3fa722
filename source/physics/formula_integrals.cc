#include <marscut/base/exceptions.h>
#include <marscut/space/integrals.h>

#include <boost/algorithm/string.hpp>

#include "formula_integrals.h"

namespace marscut::internal
{
  void
  FormulaIntegrals::declare_parameters(Parameters &parameters)
  {
    parameters.declare_text(
      "Output/Integrals",
      "",
      "Further columns of the statistics, written NAME: formula; NAME: formula. Each is the integral over the domain, on all sides, of a formula in x, y, t and the fields.");
    parameters.declare_text(
      "Output/Surface integrals",
      "",
      "The same over the boundary, walls aside, with nx, ny and the curvature kappa. With two sides, the fields and the normal are the inside's.");
  }

  void
  FormulaIntegrals::read(Parameters &parameters, const bool on_surface)
  {
    const std::string entry =
      on_surface ? "Output/Surface integrals" : "Output/Integrals";
    std::vector<std::string> variables = {"x", "y", "t"};
    if (on_surface)
      variables.insert(variables.end(), {"nx", "ny", "kappa"});
    variables.resize(static_cast<std::size_t>(Variable::inside) +
                     max_extra_variables);
    for (std::string &name :
         get_registry().variable_names(parameters, on_surface))
      variables.push_back(std::move(name));

    std::vector<std::string> items;
    boost::split(items, parameters.get_text(entry), boost::is_any_of(";"));
    for (const std::string &item : items)
      try
        {
          if (boost::trim_copy(item).empty())
            continue;
          const std::size_t colon = item.find(':');
          const std::string name  = boost::trim_copy(item.substr(0, colon));
          if (colon == std::string::npos || name.empty() ||
              name.find('?') != std::string::npos)
            throw InputError("It needs a name and a colon before its formula.");
          const auto formula =
            std::make_shared<Formula>(item.substr(colon + 1),
                                      parameters.get_constants(),
                                      variables);
          get_registry().check_formulas(parameters, formula->get_expressions());
          columns.push_back(
            {name, {formula, entry + " (" + name + ")"}, on_surface});
        }
      catch (const InputError &error)
        {
          parameters.add_mistake(entry,
                                 "In '" + boost::trim_copy(item) +
                                   "': " + error.what());
        }
  }

  void
  FormulaIntegrals::setup(Parameters &parameters, Registry & /*registry*/)
  {
    columns.clear();
    for (const bool on_surface : {false, true})
      read(parameters, on_surface);
  }

  void
  FormulaIntegrals::add_statistics(const Solution &solution,
                                   Statistics     &statistics) const
  {
    const TimeLevel &level = solution.get_level();
    for (const Column &column : columns)
      {
        const FormulaState state =
          get_registry().state_of(column.integrand.get_expressions(), solution);
        const auto in_domain = [&](const unsigned int cell, double *values) {
          PointCloud          points;
          std::vector<double> extras;
          column.integrand.evaluate(
            state.place(cell, level.volume_rule(cell), points, extras), values);
        };
        const auto on_surface = [&](const unsigned int cell, double *values) {
          const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
          PointCloud                      points;
          std::vector<double>             extras;
          FormulaArguments at = state.place(cell, rule, points, extras);
          at.n_points         = rule.n_points_off_walls();
          at.nx               = rule.nx.data();
          at.ny               = rule.ny.data();
          at.extras           = rule.curvature.data();
          std::fill_n(values, rule.size(), 0.);
          column.integrand.evaluate(at, values);
        };

        double sum = 0;
        if (column.is_on_surface)
          for (const auto &[id, integral] :
               integrate_by_loop(level, 1, on_surface))
            sum += integral[0];
        else
          sum = integrate(level, &TimeLevel::volume_rule, 1, in_domain)[0];
        statistics.emplace_back(column.name, sum);
      }
  }
} // namespace marscut::internal
