#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>

#include <filesystem>

#include "study.h"

namespace marscut::internal
{


  std::string
  study_folder(const unsigned int refinement)
  {
    return "refinement-" + std::to_string(refinement);
  }

  void
  narrow_to_run(Results::AdditionalData &output,
                Parameters              &parameters,
                const Problem           &problem)
  {
    const Settings &settings = problem.settings;
    output.name_in_study     = study_folder(problem.refinement);
    output.directory += "/" + output.name_in_study;

    std::map<std::string, std::string> own{
      {"Output directory", output.directory},
      {"Convergence study/Refinements", "0"}};
    own["Time stepping/Time step"] =
      to_exact_text(*settings.time_stepping.time_step);
    if (settings.time_stepping.surface == SurfaceStepping::explicit_motion)
      own["Time stepping/Surface"] = "explicit";
    if (problem.refinement > 0 && !settings.study.time_only)
      {
        // The box stays that of a whole number of the first run's cells.
        const Point &corner   = settings.mesh.upper_corner;
        own["Mesh/Cell size"] = to_exact_text(settings.mesh.cell_size);
        if (corner.distance(parameters.get_point("Mesh/Upper corner")) >
            settings.mesh.cell_size / 2)
          own["Mesh/Upper corner"] =
            to_exact_text(corner[0]) + ", " + to_exact_text(corner[1]);
        for (std::size_t b = 0; b < settings.boundaries.size(); ++b)
          if (const auto n = settings.boundaries[b].resolution.n_markers; n > 0)
            own["Boundary " + std::to_string(b + 1) + "/Markers"] =
              std::to_string(n);
      }
    output.parameters_as_used = parameters.as_used(own);
  }

  std::vector<std::string>
  study_folders()
  {
    std::vector<std::string> folders;
    for (unsigned int r = 0; r <= Limits::refinements; ++r)
      folders.push_back(study_folder(r));
    return folders;
  }

  std::optional<CheckpointStore>
  find_checkpoints(Parameters &parameters, const Communicator &communicator)
  {
    const std::filesystem::path top = parameters.get_text("Output directory");
    const bool                  is_study =
      parameters.get_integer("Convergence study/Refinements") > 0;
    for (const std::string &name :
         is_study ? study_folders() : std::vector<std::string>{""})
      if (CheckpointStore store(top / name, communicator);
          store.has_checkpoint())
        return store;
    return std::nullopt;
  }
} // namespace marscut::internal
