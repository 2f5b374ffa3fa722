#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>
#include <marscut/input/settings.h>

namespace marscut
{
  namespace
  {
    /** Loops, each with the number of its subsection, from 0. */
    struct Loops
    {
      std::vector<Spline>     splines;
      std::vector<BoundaryId> ids;

      void
      add(std::vector<Spline> more, const BoundaryId id)
      {
        std::move(more.begin(), more.end(), std::back_inserter(splines));
        ids.resize(splines.size(), id);
      }
    };

    /** The entry to name when the shape of @p subsection is bad. */
    std::string
    defining_entry(Parameters &parameters, const std::string &subsection)
    {
      static const std::map<std::string, std::string> entries = {
        {"circle", "/Radius"},
        {"ellipse", "/Semi-axes"},
        {"polygon", "/Vertices"},
        {"curve", "/Curve"},
        {"file", "/File"}};
      return subsection +
             entries.at(parameters.get_text(subsection + "/Shape"));
    }

    /** Whether the loop and the strip of h/4 around it lie within the mesh. */
    bool
    check_fit(const Spline       &loop,
              const std::string  &name,
              const MeshSettings &mesh,
              Parameters         &parameters)
    {
      const auto [lower, upper] = loop.bounding_box().get_boundary_points();
      const double strip        = mesh.cell_size / 4;
      const auto   is_beyond    = [&](const Point &a, const Point &b) {
        return !(b[0] - a[0] > strip && b[1] - a[1] > strip);
      };
      const bool too_low  = is_beyond(mesh.lower_corner, lower);
      const bool too_high = is_beyond(upper, mesh.upper_corner);
      if (too_low || too_high)
        parameters.add_mistake(
          too_low ? "Mesh/Lower corner" : "Mesh/Upper corner",
          name + " reaches from " + to_text(lower) + " to " + to_text(upper) +
            ", and must stay more than a quarter of a cell inside the mesh, which "
            "reaches from " +
            to_text(mesh.lower_corner) + " to " + to_text(mesh.upper_corner) +
            ". Move the Lower corner and Upper corner apart" +
            (parameters.get_text(name + "/Shape") == "file" ?
               ", or set the file's Scale and Offset." :
               "."));
      return !too_low && !too_high;
    }

    /** Whether the markers of the finest run stay within their limit. */
    bool
    check_size(const Settings &settings,
               const Loops    &loops,
               Parameters     &parameters)
    {
      std::vector<double> lengths(settings.boundaries.size());
      for (std::size_t l = 0; l < loops.ids.size(); ++l)
        lengths[loops.ids[l]] += loops.splines[l].length();
      double n_markers = 0;
      for (std::size_t i = 0; i < lengths.size(); ++i)
        n_markers += std::max(settings.boundaries[i].resolution.n_markers *
                                settings.study.cell_ratio,
                              lengths[i] / settings.tracking.marker_spacing *
                                settings.study.marker_ratio);
      if (n_markers <= max_markers)
        return true;
      parameters.add_mistake(
        "Tracking/Marker spacing",
        "The boundary needs " + to_text(n_markers) + " markers" +
          (settings.study.cell_ratio > 1 ? " in the finest run of the study" :
                                           "") +
          "; the limit is " + std::to_string(max_markers) + ".");
      return false;
    }

    bool
    check_cells(const Settings &settings,
                const Boundary &boundary,
                Parameters     &parameters)
    {
      const double h = settings.mesh.cell_size / settings.study.cell_ratio;
      const double n_cells = (boundary.area() / h + boundary.length()) / h;
      if (n_cells <= Limits::domain_cells)
        return true;
      parameters.add_mistake(
        "Mesh/Cell size",
        "The domain covers " + to_text(n_cells) + " cells" +
          (settings.study.cell_ratio > 1 ? " in the finest run of the study" :
                                           "") +
          "; the limit is " + std::to_string(Limits::domain_cells) + ".");
      return false;
    }

    /**
     * All loops at their resolution or a @p rough one, unless one cannot be
     * made or does not fit.
     */
    std::optional<Loops>
    make_loops(const Settings           &settings,
               const bool                rough,
               Parameters               &parameters,
               std::vector<std::string> &remarks)
    {
      Loops loops;
      bool  is_complete = true;
      for (BoundaryId id = 0; id < settings.boundaries.size(); ++id)
        {
          const BoundarySettings  &boundary = settings.boundaries[id];
          const std::string        name     = boundary_name(id);
          const std::size_t        n_before = loops.ids.size();
          std::vector<std::string> lines;
          try
            {
              if (boundary.make_shape && rough && boundary.file)
                loops.add(boundary.file->get_curves(), id);
              else if (boundary.make_shape)
                loops.add(boundary.make_loops(
                            rough ?
                              Shapes::Resolution{
                                std::numeric_limits<double>::max(), 0} :
                              boundary.resolution,
                            lines),
                          id);
            }
          catch (const InputError &error)
            {
              parameters.add_mistake(!rough &&
                                         boundary.resolution.n_markers > 0 ?
                                       name + "/Markers" :
                                       defining_entry(parameters, name),
                                     error.what());
            }
          is_complete = is_complete && loops.ids.size() > n_before;
          for (std::size_t l = n_before; l < loops.ids.size() && !rough; ++l)
            is_complete =
              check_fit(loops.splines[l], name, settings.mesh, parameters) &&
              is_complete;
          for (const std::string &line : lines)
            remarks.push_back(name + ": " + line);
        }
      return is_complete ? std::optional(std::move(loops)) : std::nullopt;
    }
  } // namespace



  std::optional<Boundary>
  make_boundary(const Settings &settings, Parameters &parameters)
  {
    std::vector<std::string> remarks;
    return make_boundary(settings, parameters, remarks);
  }



  std::optional<Boundary>
  make_boundary(const Settings           &settings,
                Parameters               &parameters,
                std::vector<std::string> &remarks)
  {
    std::optional<Loops> loops =
      make_loops(settings, true, parameters, remarks);
    if (!loops || parameters.is_at_fault("Mesh") ||
        parameters.is_at_fault("Tracking/Marker spacing"))
      return {};

    // A shape in other units than the mesh would pass the limit on markers too.
    bool all_fit = true;
    for (std::size_t l = 0; l < loops->ids.size(); ++l)
      if (loops->splines[l].length() > 10 * settings.mesh.lower_corner.distance(
                                              settings.mesh.upper_corner) &&
          !check_fit(loops->splines[l],
                     boundary_name(loops->ids[l]),
                     settings.mesh,
                     parameters))
        all_fit = false;
    if (!all_fit || !check_size(settings, *loops, parameters))
      return {};

    loops = make_loops(settings, false, parameters, remarks);
    if (!loops)
      return {};
    try
      {
        Boundary boundary(std::move(loops->splines), loops->ids);
        if (check_cells(settings, boundary, parameters))
          return boundary;
      }
    catch (const InputError &error)
      {
        parameters.add_mistake(
          settings.boundaries.size() == 1 ?
            defining_entry(parameters, "Boundary 1") :
            "",
          error.what() +
            std::string(
              " If the shapes do, their markers miss some detail: lower Tracking/Marker spacing."));
      }
    return {};
  }



  Boundary
  make_reference_boundary(const Settings &settings)
  {
    Loops                    loops;
    std::vector<std::string> remarks;
    for (BoundaryId id = 0; id < settings.boundaries.size(); ++id)
      {
        const BoundarySettings &boundary  = settings.boundaries[id];
        unsigned int            n_markers = 0;
        for (const Spline &loop :
             boundary.make_loops(boundary.resolution, remarks))
          n_markers =
            std::min(n_markers + std::max(8 * loop.n_segments(), 4096U),
                     max_markers);
        loops.add(boundary.make_loops({0, n_markers}, remarks), id);
      }
    return Boundary(std::move(loops.splines), loops.ids);
  }
} // namespace marscut
