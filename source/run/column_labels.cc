#include <boost/algorithm/string/case_conv.hpp>

#include "column_labels.h"

namespace marscut::internal
{
  namespace
  {
    using ColumnLabels = std::map<std::string, Results::ColumnLabel>;

    /** The column of component @p c of @p n, as the Recorder names it. */
    std::string
    component_column(const std::string &name,
                     const std::size_t  c,
                     const std::size_t  n)
    {
      return n == 1 ? name : name + ", component " + std::to_string(c + 1);
    }

    /** Label the integral, the extrema and the probes of each component. */
    void
    label_solution(const Problem &problem, ColumnLabels &labels)
    {
      const std::vector<std::string> names =
        Snapshot::component_names(problem.output_fields);
      for (std::size_t c = 0; c < names.size(); ++c)
        for (std::size_t p = 1; p <= problem.settings.output.probes.size(); ++p)
          {
            const std::string probe = "Probe " + std::to_string(p);
            labels[component_column(probe, c, names.size())] = {
              names[c] + " at the probes", probe};
          }

      const std::size_t n = problem.fields.n_carried_components();
      for (const Field &field : problem.fields)
        for (std::size_t i = 0; i < field.n_components && field.is_carried();
             ++i)
          if (const std::size_t place = field.first_component + i;
              place < names.size())
            {
              const std::size_t c = field.first_in_history + i;
              labels[component_column("Integral", c, n)] = {
                field.first_component == 0 ? "Integral" :
                                             "Integral of " + names[place],
                names[place]};
              for (const char *bound : {"Minimum", "Maximum"})
                labels[component_column(bound, c, n)] = {"Range of " +
                                                           names[place],
                                                         bound};
            }
    }

    /** Label what is measured on each boundary. */
    void
    label_boundaries(const Problem &problem, ColumnLabels &labels)
    {
      const std::size_t n = problem.n_components;
      for (const auto &[id, condition] : problem.conditions)
        {
          if (is_wall(id))
            continue;
          const std::string number   = std::to_string(id + 1);
          const std::string boundary = "Boundary " + number;
          const std::string flux     = "Flux through boundary " + number;
          for (std::size_t c = 0; c < n; ++c)
            labels[component_column(flux, c, n)] =
              problem.fluxes_are_forces && c < 2 ?
                Results::ColumnLabel{"Force on boundary " + number,
                                     c == 0 ? "x" : "y"} :
                Results::ColumnLabel{
                  flux, n == 1 ? "" : "component " + std::to_string(c + 1)};

          labels["Torque on boundary " + number] = {"Torque",
                                                    "on boundary " + number};
          for (const std::string axis : {"x", "y"})
            for (const std::string place : {"least", "centroid", "greatest"})
              labels[boundary + " " + place + " " + axis] = {boundary +
                                                               " along " + axis,
                                                             place};
        }
    }

    void
    label_walls(ColumnLabels &labels)
    {
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        {
          const std::string name  = boundary_name(wall_id(wall));
          const std::string lower = boost::to_lower_copy(name);

          for (const std::string axis : {"x", "y"})
            labels["Force " + axis + " on " + lower] = {"Force on " + lower,
                                                        axis};
          for (const std::string place : {"least", "greatest"})
            labels[name + " " + place + " contact " + (wall < 2 ? "y" : "x")] =
              {"Contact points on " + lower, place};
        }
    }
  } // namespace

  ColumnLabels
  column_labels(const Problem &problem)
  {
    ColumnLabels labels;
    for (const char *name : {"Area",
                             "Energy",
                             "Surface energy",
                             "Kinetic energy",
                             "Potential energy"})
      labels[name] = {name, "", true};
    for (const std::string name : {"Centroid", "Mean velocity"})
      for (const std::string axis : {"x", "y"})
        labels[name + " " + axis] = {name, axis};
    label_solution(problem, labels);
    label_boundaries(problem, labels);
    label_walls(labels);
    for (const Field &field : problem.fields)
      for (const auto &[id, condition] : problem.data(field).conditions)
        {
          const std::string place =
            "through " + boost::to_lower_copy(boundary_name(id));
          labels[field.label + " flux " + place] = {field.label + " flux",
                                                    place,
                                                    true};
        }
    return labels;
  }
} // namespace marscut::internal
