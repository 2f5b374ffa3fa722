#include <marscut/base/exceptions.h>

#include <set>

#include "checkpoint_agreement.h"

namespace marscut::internal
{
  namespace
  {
    const char *const restore_it =
      "Restore it, or start afresh without --resume.";

    bool
    may_change(const std::string &path)
    {
      static const std::vector<std::string> prefixes = {
        "Output directory",
        "Accuracy",
        "Program",
        "Mesh/Lower corner",
        "Mesh/Upper corner",
        "Time stepping/End time",
        "Time stepping/Time step",
        "Time stepping/Tolerance",
        "Time stepping/Surface",
        "Exact solution/Domain returns",
        "Output/Snapshots",
        "Output/Background mesh",
        "Output/Line cut",
        "Convergence study/Refinements",
        "Solver/",
        "Checkpoints/"};
      return std::any_of(prefixes.begin(),
                         prefixes.end(),
                         [&](const std::string &prefix) {
                           return path.rfind(prefix, 0) == 0;
                         });
    }

    /**
     * The file that wrote a checkpoint must agree with it in every later
     * release, where an entry may be new, or have another default or kind.
     */
    void
    compare_entries(const CheckpointRecord &shared,
                    const CheckpointRecord &identity,
                    Parameters             &parameters)
    {
      const CheckpointRecord     &stored        = shared.at("parameters");
      const std::set<std::string> defaulted     = shared.at("defaulted");
      const std::set<std::string> now_defaulted = identity.at("defaulted");
      for (const auto &[path, value] : identity.at("parameters").items())
        {
          const bool is_new = !stored.contains(path);
          const bool never_given =
            is_new ? now_defaulted.count(path) > 0 :
                     defaulted.count(path) > 0 && parameters.is_left_out(path);
          const bool is_size =
            shared.contains("mesh") &&
            (path == "Mesh/Cell size" || path == "Mesh/Least cell size");
          if (!may_change(path) && !never_given && !is_size &&
              (is_new || !parameters.has_value(path, stored.at(path))))
            parameters.add_mistake(
              path,
              std::string("it differs from the value in the checkpoint. ") +
                restore_it);
        }
    }

    /** Sizes that are chosen may be given on resuming, so what counts is the
     * mesh that they make. */
    void
    compare_sizes(const CheckpointRecord &stored,
                  const MeshSettings     &mesh,
                  Parameters             &parameters)
    {
      const auto differs = [&](const char *key, const double size) {
        return std::abs(stored.at(key).get<double>() / size - 1) > 1e-9;
      };
      const bool in_coarsest =
        differs("coarsest_size", mesh.coarsest_size) ||
        (stored.at("adapts") != mesh.adapts && !mesh.has_least_size);
      if (in_coarsest || stored.at("adapts") != mesh.adapts ||
          (mesh.has_least_size && differs("least_size", mesh.cell_size)))
        parameters.add_mistake(
          in_coarsest ? "Mesh/Cell size" : "Mesh/Least cell size",
          std::string("it differs from the value in the checkpoint. ") +
            restore_it);
    }

    /** Fix the sizes that are auto at those of the stored run, if they might be
     * chosen otherwise now. */
    void
    keep_stored_mesh(const CheckpointRecord &shared, Parameters &parameters)
    {
      const CheckpointRecord &values = shared.at("parameters");
      const auto keep = [&](const std::string &path, const std::string &text) {
        if (!parameters.was_set(path))
          parameters.set(path, text);
      };
      if (!shared.contains("mesh") || !shared["mesh"].at("adapts"))
        return keep("Mesh/Cell size", values.at("Mesh/Cell size"));
      const auto is_same = [&](const std::string &path) {
        return parameters.has_value(path, values.at(path));
      };
      if ((is_same("Mesh/Lower corner") && is_same("Mesh/Upper corner") &&
           is_same("Time stepping/Time step")) ||
          parameters.was_set("Mesh/Cell size"))
        return;
      keep("Mesh/Cell size",
           to_exact_text(shared["mesh"].at("coarsest_size").get<double>()));
      keep("Mesh/Least cell size",
           to_exact_text(shared["mesh"].at("least_size").get<double>()));
    }

    /** The index in today's box of the first cell of the checkpoint's box. */
    NonMatching::CellIndex
    compare_boxes(const CheckpointRecord &shared,
                  const MeshSettings     &mesh,
                  Parameters             &parameters)
    {
      const std::array<double, 2> corner = shared.at("lower_corner");
      const Point                 stored(corner[0], corner[1]);

      // Two corners and their difference are each rounded, as are the formulas
      // that gave them.
      const double rounding = 16 * std::numeric_limits<double>::epsilon() *
                              std::max(stored.norm(), mesh.lower_corner.norm());

      Point shift;
      Point on_lines;
      for (unsigned int d = 0; d < 2; ++d)
        {
          const double cells =
            (stored[d] - mesh.lower_corner[d]) / mesh.coarsest_size;
          shift[d] = std::round(cells);
          if (std::abs(cells - shift[d]) * mesh.coarsest_size > rounding)
            shift[d] = std::ceil(cells);
          on_lines[d] = stored[d] - shift[d] * mesh.coarsest_size;
        }
      if (on_lines.distance(mesh.lower_corner) > 2 * rounding &&
          !parameters.is_at_fault("Mesh/Cell size"))
        parameters.add_mistake("Mesh/Lower corner",
                               "it must differ from the checkpoint's, " +
                                 to_text(stored) + ", by whole cells, as " +
                                 CheckpointRecord(on_lines[0]).dump() + ", " +
                                 CheckpointRecord(on_lines[1]).dump() +
                                 " does.");

      constexpr double far = std::numeric_limits<int>::max() / 2.;
      return {static_cast<int>(std::clamp(shift[0], -far, far)),
              static_cast<int>(std::clamp(shift[1], -far, far))};
    }

    /** A side of the box that is a wall or the axis is part of the problem. */
    void
    compare_walls(const CheckpointRecord &shared,
                  const Settings         &settings,
                  Parameters             &parameters)
    {
      const Box &box = settings.tracking.box;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        {
          const bool   is_lower = wall % 2 == 0;
          const double stored =
            shared.at(is_lower ? "lower_corner" : "upper_corner")
              .at(wall / 2)
              .get<double>();
          if (box.walls[wall] && std::abs(box.position(wall) - stored) >
                                   settings.mesh.coarsest_size / 2)
            parameters.add_mistake(is_lower ? "Mesh/Lower corner" :
                                              "Mesh/Upper corner",
                                   "it moves the " +
                                     boundary_name(wall_id(wall)) +
                                     ", which the checkpoint has at " +
                                     to_text(stored) + ". " + restore_it);
        }
    }
  } // namespace

  CheckpointRecord
  make_identity(const std::string &program,
                const Fields      &fields,
                const Parameters  &parameters)
  {
    CheckpointRecord identity = {{"program", program},
                                 {"parameters", parameters.canonical_values()},
                                 {"texts", parameters.written_values()},
                                 {"defaulted", CheckpointRecord::array()}};
    for (const Field &field : fields)
      identity["fields"].push_back(field.name);
    for (const auto &entry : identity["parameters"].items())
      if (!parameters.was_set(entry.key()))
        identity["defaulted"].push_back(entry.key());
    return identity;
  }

  std::vector<std::string>
  keep_stored_values(const CheckpointRecord &shared,
                     const std::string      &program,
                     Parameters             &parameters)
  {
    if (shared.at("program") != program)
      return {};
    const CheckpointRecord     &values    = shared.at("parameters");
    const CheckpointRecord     &texts     = shared.at("texts");
    const std::set<std::string> defaulted = shared.at("defaulted");

    std::vector<std::string> sentences;
    for (const auto &[path, text] : parameters.written_values())
      {
        // These two have chosen the checkpoint.
        if (path == "Output directory" ||
            path == "Convergence study/Refinements")
          continue;
        // parameters.prm lists every entry, and leaves empty those with no
        // value.
        if (!parameters.is_left_out(path) &&
            (!text.empty() || may_change(path)))
          continue;

        const bool has_other_value =
          values.contains(path) && !parameters.has_value(path, values.at(path));
        if (texts.contains(path))
          {
            const std::string stored = texts.at(path);
            if (stored == text ||
                (defaulted.count(path) > 0 && !has_other_value))
              continue;
            parameters.set(path, stored);
            sentences.push_back(
              path + " is left out, and keeps the checkpoint's value: " +
              (stored.empty() ? "none" : stored) + ".");
          }
        else if (has_other_value && defaulted.count(path) == 0)
          parameters.add_mistake(
            path,
            std::string(
              "it is left out, but was given to the run of the checkpoint. ") +
              restore_it);
      }
    keep_stored_mesh(shared, parameters);
    return sentences;
  }

  NonMatching::CellIndex
  require_agreement(const CheckpointRecord &shared,
                    const CheckpointRecord &identity,
                    Parameters             &parameters,
                    const Problem          &problem)
  {
    if (const std::string program = shared.at("program"),
        own                       = identity.at("program");
        program != own)
      throw InputError(
        "The checkpoint in the Output directory was written by " + program +
        ", not by " + own + ".");

    compare_entries(shared, identity, parameters);
    if (shared.contains("mesh"))
      compare_sizes(shared["mesh"], problem.settings.mesh, parameters);
    compare_walls(shared, problem.settings, parameters);
    const NonMatching::CellIndex shift =
      compare_boxes(shared, problem.settings.mesh, parameters);

    if (const std::size_t n_ids =
          shared.value("n_boundary_ids", shared.at("loops").size());
        n_ids != problem.initial_boundary.n_boundary_ids())
      parameters.add_mistake("",
                             "The checkpoint has " + std::to_string(n_ids) +
                               " Boundary subsection(s). " + restore_it);
    if (const unsigned int n = shared.at("components").at("solution");
        n != problem.fields.n_components() ||
        shared.at("components").at("value_0") !=
          problem.fields.n_carried_components())
      parameters.add_mistake("",
                             "The checkpoint's solution has " +
                               std::to_string(n) + " component(s). " +
                               restore_it);
    else if (shared.contains("fields") &&
             shared["fields"] != identity.at("fields"))
      parameters.add_mistake("",
                             "The checkpoint has the fields " +
                               shared["fields"].dump() + ", in this order. " +
                               restore_it);
    if (const double time = shared.at("history_times").at(0);
        problem.settings.time_stepping.end_time < time * (1 - 1e-14))
      parameters.add_mistake("Time stepping/End time",
                             "it is before the checkpoint's time, " +
                               to_text(time) + ".");
    parameters.throw_if_mistakes();
    return shift;
  }
} // namespace marscut::internal
