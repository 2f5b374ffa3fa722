#include <marscut/base/exceptions.h>
#include <marscut/postprocess/extrema.h>
#include <marscut/postprocess/norms.h>

#include <boost/algorithm/string.hpp>

#include <set>

#include "measurement.h"
#include "sampling.h"

namespace marscut::internal
{
  namespace
  {
    void
    append_components(Statistics                &row,
                      const std::string         &name,
                      const std::vector<double> &values)
    {
      for (std::size_t c = 0; c < values.size(); ++c)
        row.emplace_back(values.size() == 1 ?
                           name :
                           name + ", component " + std::to_string(c + 1),
                         values[c]);
    }

    std::vector<std::vector<double>>
    probe(const CellField &solution, const std::vector<Point> &probes)
    {
      const std::vector<double> values = sample_in_domain(solution, probes);
      std::vector<std::vector<double>> by_probe(probes.size());
      for (std::size_t p = 0; p < probes.size(); ++p)
        for (std::size_t c = 0; c < solution.n_components(); ++c)
          by_probe[p].push_back(values[c * probes.size() + p]);
      return by_probe;
    }

    /** The key in the summary of the column with this @p name. */
    std::string
    key_of(const std::string &name)
    {
      return boost::replace_all_copy(boost::to_lower_copy(name), " ", "_");
    }

    /** The keys that every summary may have had, in any release. */
    const std::set<std::string> &
    reserved_keys()
    {
      static const std::set<std::string> keys = {
        "status",   "message",        "signal",         "time",
        "steps",    "rejected_steps", "most_unknowns",  "area",
        "centroid", "perimeter",      "second_moments", "extent",
        "integral", "energy",         "minimum",        "maximum",
        "probes",   "boundaries",     "errors",         "seconds",
        "l2_error", "h1_error",       "geometric_error"};
      return keys;
    }

    /** The columns whose names no other may have. */
    Statistics
    own_columns(const Program    &program,
                const Problem    &problem,
                const Solution   &solution,
                const Statistics &postprocessor_columns)
    {
      Statistics columns;
      for (const Physics *physics : program.registry.get_active())
        physics->add_statistics(solution, columns);
      for (const Field &field : problem.fields)
        if (const BatchFunction &exact = problem.data(field).exact_solution;
            exact && field.first_component > 0)
          columns.emplace_back(field.label + " error",
                               Norms::errors(solution[field], exact, false).l2);
      program.add_statistics(solution.values, columns);
      columns.insert(columns.end(),
                     postprocessor_columns.begin(),
                     postprocessor_columns.end());
      return columns;
    }
  } // namespace

  Measurement::Measurement(const Program    &program,
                           const Problem    &problem,
                           const State      &state,
                           const Solution   &solution,
                           const Statistics &postprocessor_columns)
  {
    const Registry &registry = program.registry;

    const CellField    &u        = state.history.get_entries()[0].value;
    const Boundary     &boundary = u.get_level().get_boundary();
    const StepSequence &steps    = state.control.get_sequence();

    summary.integral = Norms::integrals_and_energy(u);
    summary.energy   = summary.integral.back();
    summary.integral.pop_back();
    const Extrema extrema(u);
    summary.minimum = extrema.minimum;
    summary.maximum = extrema.maximum;
    if (u.n_components() > problem.n_components)
      summary.energy =
        std::pow(u.extract(0, problem.n_components).l2_norm(), 2) / 2;
    summary.fluxes =
      registry.boundary_fluxes(solution, *problem.fields.begin());

    summary.probes = probe(state.solution, problem.settings.output.probes);

    row = {{"Time step number", steps.get_step_number()},
           {"Time", steps.get_time()},
           {"Time step size", steps.get_last_step()},
           {"Active cells", u.get_level().get_cut_grid().n_active_cells()},
           {"Markers", boundary.n_markers()},
           {"Area", boundary.area()},
           {"Perimeter", boundary.length()},
           {"Energy", summary.energy}};
    append_components(row, "Integral", summary.integral);
    append_components(row, "Minimum", summary.minimum);
    append_components(row, "Maximum", summary.maximum);
    for (const auto &[id, flux] : summary.fluxes)
      if (!is_wall(id))
        append_components(row,
                          "Flux through boundary " + std::to_string(id + 1),
                          flux);
    for (std::size_t p = 0; p < summary.probes.size(); ++p)
      append_components(row,
                        "Probe " + std::to_string(p + 1),
                        summary.probes[p]);

    if (problem.exact_solution)
      {
        const Norms::Errors errors =
          Norms::errors(u.extract(0, problem.n_components),
                        problem.exact_solution);
        row.insert(row.end(),
                   {{"L2 error", errors.l2}, {"H1 error", errors.h1}});
        summary.errors["l2"] = errors.l2;
        h1_error             = errors.h1;
      }

    std::set<std::string> taken;
    for (const auto &column : row)
      taken.insert(key_of(column.first));
    for (const auto &[name, value] :
         own_columns(program, problem, solution, postprocessor_columns))
      {
        const std::string key = key_of(name);
        const bool        is_reserved =
          reserved_keys().count(key) > 0 &&
          (problem.exact_solution || !boost::ends_with(key, "_error"));
        if (is_reserved || !taken.insert(key).second)
          throw InputError("The column '" + name +
                           "' has a name that the statistics or summary.json "
                           "already use. Give it another.");
        add_column(name, value);
      }

    const std::size_t n_own = row.size();
    add_geometry(boundary, problem.settings.mesh.coordinates);
    add_walls(problem, boundary);
    for (const Field &field : problem.fields)
      if (field.first_component > 0)
        for (const auto &[id, flux] : registry.boundary_fluxes(solution, field))
          {
            summary.further_fluxes[key_of(field.label) + "_flux"][id] = flux;
            append_components(row,
                              field.label + " flux through " +
                                boost::to_lower_copy(boundary_name(id)),
                              flux);
          }
    row.erase(std::remove_if(row.begin() + n_own,
                             row.end(),
                             [&](const auto &column) {
                               return taken.count(key_of(column.first)) > 0;
                             }),
              row.end());

    Statistics last = registry.measure_columns(solution);
    if (problem.settings.tracking.box.has_walls() &&
        problem.reconnection.keep_volume && !problem.domain_is_at_rest())
      last.emplace_back("Outflow", state.watchdog.outflow.expected[0]);
    for (const auto &[name, value] : last)
      if (taken.count(key_of(name)) == 0)
        add_column(name, value);
  }

  void
  Measurement::add_column(const std::string &name, const double value)
  {
    row.emplace_back(name, value);
    const std::string key = key_of(name);
    if (boost::ends_with(key, "_error"))
      summary.errors[boost::erase_last_copy(key, "_error")] = value;
    else
      summary.extras.emplace_back(key, value);
  }

  void
  Measurement::add_walls(const Problem &problem, const Boundary &boundary)
  {
    const Box                      &box      = problem.settings.tracking.box;
    const std::vector<ContactPoint> contacts = boundary.contact_points();
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      {
        if (!box.walls[wall])
          continue;
        const std::string name = boundary_name(wall_id(wall));
        if (summary.fluxes.count(wall_id(wall)) > 0)
          {
            const std::vector<double> &flux = summary.fluxes.at(wall_id(wall));

            if (problem.fluxes_are_forces)
              row.insert(row.end(),
                         {{"Force x on " + boost::to_lower_copy(name), flux[0]},
                          {"Force y on " + boost::to_lower_copy(name),
                           flux[1]}});
            else
              append_components(row,
                                "Flux through " + boost::to_lower_copy(name),
                                flux);
          }

        // These pass over a NaN.
        const unsigned int along    = 1 - wall / 2;
        double             least    = std::numeric_limits<double>::quiet_NaN();
        double             greatest = least;
        for (const ContactPoint &contact : contacts)
          if (contact.wall == wall)
            {
              least    = std::fmin(least, contact.position[along]);
              greatest = std::fmax(greatest, contact.position[along]);
            }
        const std::string coordinate = along == 0 ? " x" : " y";
        row.insert(row.end(),
                   {{name + " least contact" + coordinate, least},
                    {name + " greatest contact" + coordinate, greatest}});
      }
  }



  void
  Measurement::add_geometry(const Boundary   &boundary,
                            const Coordinates coordinates)
  {
    summary.volume       = boundary.volume(coordinates);
    summary.bodies       = boundary.bodies().size();
    summary.surface_area = 0;
    const Point centroid = boundary.centroid(coordinates);
    summary.coordinates  = coordinates;
    row.insert(row.end(),
               {{"Volume", *summary.volume},
                {"Bodies", *summary.bodies},
                {"Centroid x", centroid[0]},
                {"Centroid y", centroid[1]}});

    const auto curves = boundary.curve_measures(coordinates);
    for (BoundaryId id = 0; id < curves.size(); ++id)
      {
        *summary.surface_area += curves[id].surface_area;
        const auto add = [&](const std::string &what, const Point &point) {
          for (const unsigned int d : {0, 1})
            row.emplace_back(boundary_name(id) + " " + what +
                               (d == 0 ? " x" : " y"),
                             curves[id].length > 0 ?
                               point[d] :
                               std::numeric_limits<double>::quiet_NaN());
        };
        add("centroid",
            {coordinates == Coordinates::planar ? curves[id].centroid[0] : 0,
             curves[id].centroid[1]});
        add("least", curves[id].extent.get_boundary_points().first);
        add("greatest", curves[id].extent.get_boundary_points().second);
      }
  }
} // namespace marscut::internal
