#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>
#include <marscut/input/settings.h>

namespace marscut
{
  namespace
  {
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
    check_size(const Settings            &settings,
               const std::vector<Spline> &loops,
               Parameters                &parameters)
    {
      double n_markers = 0;
      for (std::size_t i = 0; i < loops.size(); ++i)
        n_markers +=
          std::max(settings.boundaries[i].resolution.n_markers *
                     settings.study.cell_ratio,
                   loops[i].length() / settings.tracking.marker_spacing *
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

    /** Each loop that can be made and fits, at its resolution or a @p rough
     * one. */
    std::vector<Spline>
    make_loops(const Settings &settings,
               const bool      rough,
               Parameters     &parameters)
    {
      const bool          has_mesh = !parameters.is_at_fault("Mesh");
      std::vector<Spline> loops;
      for (std::size_t i = 0; i < settings.boundaries.size(); ++i)
        {
          const BoundarySettings &boundary = settings.boundaries[i];
          const std::string       name = "Boundary " + std::to_string(i + 1);
          if (!boundary.make_shape)
            continue;
          try
            {
              Spline loop = boundary.make_shape(
                rough ?
                  Shapes::Resolution{std::numeric_limits<double>::max(), 0} :
                  boundary.resolution);
              if (rough || !has_mesh ||
                  check_fit(loop, name, settings.mesh, parameters))
                loops.push_back(std::move(loop));
            }
          catch (const InputError &error)
            {
              parameters.add_mistake(!rough &&
                                         boundary.resolution.n_markers > 0 ?
                                       name + "/Markers" :
                                       defining_entry(parameters, name),
                                     error.what());
            }
        }
      return loops;
    }
  } // namespace



  std::optional<Boundary>
  make_boundary(const Settings &settings, Parameters &parameters)
  {
    const std::size_t n_loops = settings.boundaries.size();

    std::vector<Spline> loops = make_loops(settings, true, parameters);
    if (loops.size() < n_loops || parameters.is_at_fault("Mesh") ||
        parameters.is_at_fault("Tracking/Marker spacing"))
      return {};

    // A shape in other units than the mesh would pass the limit on markers too.
    bool all_fit = true;
    for (std::size_t i = 0; i < n_loops; ++i)
      if (loops[i].length() > 10 * settings.mesh.lower_corner.distance(
                                     settings.mesh.upper_corner) &&
          !check_fit(loops[i],
                     "Boundary " + std::to_string(i + 1),
                     settings.mesh,
                     parameters))
        all_fit = false;
    if (!all_fit || !check_size(settings, loops, parameters))
      return {};

    loops = make_loops(settings, false, parameters);
    if (loops.size() < n_loops)
      return {};
    try
      {
        Boundary boundary(std::move(loops));
        if (check_cells(settings, boundary, parameters))
          return boundary;
      }
    catch (const InputError &error)
      {
        parameters.add_mistake(n_loops == 1 ?
                                 defining_entry(parameters, "Boundary 1") :
                                 "",
                               error.what());
      }
    return {};
  }



  Boundary
  make_reference_boundary(const Settings &settings)
  {
    std::vector<Spline> loops;
    for (const BoundarySettings &boundary : settings.boundaries)
      {
        const unsigned int n_markers =
          boundary.make_shape(boundary.resolution).n_segments();
        loops.push_back(boundary.make_shape(
          {0, std::clamp(8 * n_markers, 4096U, max_markers)}));
      }
    return Boundary(std::move(loops));
  }
} // namespace marscut
