#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>
#include <marscut/input/settings.h>

#include <boost/format.hpp>

namespace marscut
{
  namespace
  {
    /** A positive formula in h at @p h; @p h itself after a mistake. */
    double
    get_in_terms_of_h(Parameters        &parameters,
                      const std::string &path,
                      const double       h)
    {
      const auto formula = parameters.get_formula(path);
      if (!formula || formula->n_components != 1)
        {
          parameters.add_mistake(path,
                                 "One number, or formula in h, is needed.");
          return h;
        }
      const double value = formula->value(Point(h, 0));
      if (value > 0 && std::isfinite(value))
        return value;
      parameters.add_mistake(path,
                             "The value must be finite and above 0, but is " +
                               to_text(value) + " at h = " + to_text(h) + ".");
      return h;
    }

    /** The mesh after @p n_halvings, checked after @p most_halvings. */
    MeshSettings
    parse_mesh(Parameters &parameters,
               const int   n_halvings,
               const int   most_halvings)
    {
      MeshSettings mesh;
      mesh.lower_corner = parameters.get_point("Mesh/Lower corner");
      mesh.upper_corner = parameters.get_point("Mesh/Upper corner");
      const double h    = parameters.get_real("Mesh/Cell size");
      mesh.cell_size    = std::ldexp(h, -n_halvings);
      mesh.n_cells      = {{1, 1}};

      const dealii::Tensor<1, 2> size = mesh.upper_corner - mesh.lower_corner;
      if (!(size[0] > 0 && size[1] > 0) &&
          !parameters.is_at_fault("Mesh/Lower corner"))
        parameters.add_mistake(
          "Mesh/Upper corner",
          "It must lie above and to the right of the Lower corner " +
            to_text(mesh.lower_corner) + ".");

      const std::string in_study =
        most_halvings > 0 ? " in the finest run of the study" : "";
      for (unsigned int d = 0; d < 2 && !parameters.is_at_fault("Mesh"); ++d)
        {
          // Rounding errors in the corners must not add a row of cells.
          const double reach = std::max(std::abs(mesh.lower_corner[d]),
                                        std::abs(mesh.upper_corner[d]));
          const double n =
            std::max(1., std::ceil((size[d] - 1e-15 * reach) / h - 1e-9));
          if (!(std::ldexp(n, most_halvings) <= Limits::cells_per_direction))
            parameters.add_mistake(
              "Mesh/Cell size",
              "It gives " + to_text(std::ldexp(n, most_halvings)) +
                " cells in one direction" + in_study + "; the limit is " +
                std::to_string(Limits::cells_per_direction) + ".");
          else if (std::ldexp(h, -most_halvings) < 1e-12 * reach || h < 1e-30 ||
                   h > 1e30)
            parameters.add_mistake(
              "Mesh/Cell size",
              "Double precision cannot resolve such cells at these "
              "coordinates. Move the origin nearer, or change the units.");
          else
            {
              mesh.n_cells[d] =
                static_cast<unsigned int>(std::ldexp(n, n_halvings));
              mesh.upper_corner[d] = mesh.lower_corner[d] + n * h;
            }
        }
      return mesh;
    }

    /** Require that the right and top walls of @p box lie on grid lines. */
    void
    check_whole_cells(Parameters &parameters, const Box &box)
    {
      const Point  given    = parameters.get_point("Mesh/Upper corner");
      const double h        = parameters.get_real("Mesh/Cell size");
      const auto   size     = given - box.lower;
      const auto   is_whole = [&](const unsigned int d, const double cell) {
        const double reach =
          std::max(std::abs(box.lower[d]), std::abs(given[d]));
        const double n = std::max(1., std::round(size[d] / cell));
        return !box.walls[2 * d + 1] ||
               std::abs(size[d] - n * cell) <= 1e-9 * cell + 1e-15 * reach;
      };
      if (is_whole(0, h) && is_whole(1, h))
        return;

      const auto exact_text = [](const double number) {
        return (boost::format("%.15g") % number).str();
      };
      std::string remedy = "Upper corner = " + exact_text(box.upper[0]) + ", " +
                           exact_text(box.upper[1]);
      const unsigned int     d               = is_whole(0, h) ? 1 : 0;
      constexpr unsigned int most_refinement = 4;
      const auto             nearest = std::max(1L, std::lround(size[d] / h));
      for (long n = nearest; n <= most_refinement * nearest; ++n)
        if (is_whole(1 - d, size[d] / n))
          {
            remedy = "Cell size = " + exact_text(size[d]) + "/" +
                     std::to_string(n) + ", or " + remedy;
            break;
          }
      parameters.add_mistake("Mesh/Cell size",
                             "The " + boundary_name(wall_id(2 * d + 1)) +
                               " must lie on a grid line, but the box is " +
                               exact_text(size[d] / h) +
                               (d == 0 ? " cells wide" : " cells high") +
                               ". Set " + remedy + ".");
    }

    /** Read the coordinates and the walls, once the rest of the mesh is known.
     */
    void
    parse_walls(Parameters &parameters, Settings &settings)
    {
      MeshSettings &mesh = settings.mesh;
      if (parameters.get_text("Mesh/Coordinates") == "axisymmetric")
        mesh.coordinates = Coordinates::axisymmetric;
      const bool is_revolved = mesh.coordinates == Coordinates::axisymmetric;
      if (is_revolved && mesh.lower_corner[0] < 0)
        parameters.add_mistake(
          "Mesh/Lower corner",
          "In axisymmetric coordinates x is the radius, which must not be negative.");

      Box &box = settings.tracking.box;
      box      = {mesh.lower_corner, mesh.upper_corner};
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        {
          settings.walls[wall].parse(parameters,
                                     boundary_name(wall_id(wall)),
                                     is_revolved && wall == 0 &&
                                       box.lower[0] == 0);
          box.walls[wall] =
            settings.walls[wall].condition != ConditionKind::none;
        }
      if (!parameters.is_at_fault("Mesh"))
        check_whole_cells(parameters, box);
    }

    /** Whether the step is auto, for which a bare h stands too. */
    bool
    has_automatic_step(Parameters &parameters)
    {
      const std::string path = "Time stepping/Time step";
      return !parameters.was_set(path) || parameters.get_text(path) == "h";
    }

    /** See StudySettings::step_factor, for this first @p step. */
    double
    find_step_factor(const Settings &settings, const double step)
    {
      // The short steps of the start-up span about six full ones.
      constexpr double            fewest_steps = 16;
      const TimeSteppingSettings &time         = settings.time_stepping;
      const double                interval =
        time.end_time / std::max(settings.output.snapshots, 1U);
      const double longest =
        time.exact_start ? step : std::min(step, time.end_time / fewest_steps);
      const double factor =
        interval / std::max(1., std::ceil(interval / longest - 1e-8)) / step;
      return factor < 1 - 1e-8 ? factor : 1;
    }

    /** Read the time stepping, once the mesh and the output are known. */
    void
    parse_time_stepping(Parameters        &parameters,
                        Settings          &settings,
                        const unsigned int refinement)
    {
      TimeSteppingSettings &time = settings.time_stepping = {};
      time.end_time  = parameters.get_real("Time stepping/End time");
      time.tolerance = parameters.get_real("Time stepping/Tolerance");
      time.exact_start =
        parameters.get_text("Time stepping/Start") == "exact solution";

      // Orders of convergence need equal steps of one scheme.
      const bool is_automatic = has_automatic_step(parameters);
      const bool is_h =
        is_automatic && (time.exact_start || settings.study.refinements > 0);
      const std::string surface = parameters.get_text("Time stepping/Surface");
      if (surface == "implicit")
        time.surface = SurfaceStepping::implicit_motion;
      else if (surface == "explicit" || is_h)
        time.surface = SurfaceStepping::explicit_motion;

      if (!parameters.is_empty("Time stepping/Order"))
        time.order = std::max(1, parameters.get_integer("Time stepping/Order"));
      else
        time.order = is_automatic && !is_h ? 4 : settings.finite_element.degree;
      if (is_automatic && !is_h)
        return;

      const std::string path        = "Time stepping/Time step";
      const auto        step_of_run = [&](const unsigned int run) {
        const int    r = static_cast<int>(run);
        const double h = std::ldexp(settings.mesh.cell_size,
                                    settings.study.time_only ?
                                             0 :
                                             static_cast<int>(refinement) - r);
        return std::ldexp(is_h ? h : get_in_terms_of_h(parameters, path, h),
                          settings.study.time_only ? -r : 0);
      };
      double &factor = settings.study.step_factor = 1;
      if (settings.study.refinements > 0 && time.tolerance == 0 &&
          step_of_run(1) < step_of_run(0))
        factor = find_step_factor(settings, step_of_run(0));
      time.time_step = factor * step_of_run(refinement);

      for (unsigned int run = 0; run <= settings.study.refinements; ++run)
        if (const double n_steps = time.end_time / (factor * step_of_run(run));
            n_steps > Limits::steps &&
            !parameters.is_at_fault("Mesh/Cell size"))
          parameters.add_mistake(path,
                                 "It takes " + to_text(n_steps) +
                                   " steps to the End time" +
                                   (run > 0 ? " in a run of the study" : "") +
                                   "; the limit is " +
                                   std::to_string(Limits::steps) + ".");
    }

    std::vector<std::array<Point, 2>>
    parse_line_cuts(Parameters &parameters)
    {
      const std::string        path = "Output/Line cuts";
      const std::vector<Point> ends = parameters.get_points(path);
      if (ends.size() % 2 != 0)
        parameters.add_mistake(
          path, "Each line needs two points, its start and its end.");
      if (ends.size() / 2 > Limits::line_cuts)
        parameters.add_mistake(path,
                               "The limit is " +
                                 std::to_string(Limits::line_cuts) + " lines.");
      std::vector<std::array<Point, 2>> lines;
      for (std::size_t i = 0; i + 1 < ends.size(); i += 2)
        if (const double length = ends[i].distance(ends[i + 1]);
            length > 0 && std::isfinite(length))
          lines.push_back({{ends[i], ends[i + 1]}});
        else
          parameters.add_mistake(path,
                                 "The line from " + to_text(ends[i]) +
                                   " needs a finite length above 0.");
      return lines;
    }

    OutputSettings
    parse_output(Parameters &parameters, const MeshSettings &mesh)
    {
      OutputSettings output;
      output.snapshots       = parameters.get_integer("Output/Snapshots");
      output.probes          = parameters.get_points("Output/Probes");
      output.background_mesh = parameters.get_bool("Output/Background mesh");
      output.line_cuts       = parse_line_cuts(parameters);
      output.line_cut_points = parameters.get_integer("Output/Line cut points");
      if (parameters.is_empty("Output/Line cuts"))
        parameters.add_unused("Output/Line cut points",
                              "Output/Line cuts",
                              "without Line cuts");
      if (output.probes.size() > Limits::probes)
        parameters.add_mistake("Output/Probes",
                               "The limit is " +
                                 std::to_string(Limits::probes) + " probes.");
      for (const Point &probe : output.probes)
        for (unsigned int d = 0; d < 2; ++d)
          if ((probe[d] < mesh.lower_corner[d] ||
               probe[d] > mesh.upper_corner[d]) &&
              !parameters.is_at_fault("Mesh"))
            parameters.add_mistake("Output/Probes",
                                   to_text(probe) + " lies outside the mesh.");
      return output;
    }
  } // namespace



  void
  Settings::parse(Parameters &parameters, const unsigned int refinement)
  {
    output_directory = parameters.get_text("Output directory");
    if (output_directory.empty())
      parameters.add_mistake("Output directory", "A folder's name is needed.");

    study.refinements = parameters.get_integer("Convergence study/Refinements");
    study.time_only = parameters.get_text("Convergence study/Refine") == "time";
    const int n_halvings = study.time_only ? 0 : static_cast<int>(refinement);
    const int most_halvings =
      study.time_only ?
        0 :
        static_cast<int>(std::max(refinement, study.refinements));
    mesh = parse_mesh(parameters, n_halvings, most_halvings);
    parse_walls(parameters, *this);

    finite_element.degree = parameters.get_integer("Finite element/Degree");
    finite_element.ghost_penalty =
      parameters.get_real("Finite element/Ghost penalty");
    const std::string transfer =
      parameters.get_text("Finite element/History transfer");
    finite_element.project_history =
      transfer == "auto" ? finite_element.degree < 4 : transfer == "project";

    accuracy = parameters.get_real("Accuracy");
    output   = parse_output(parameters, mesh);
    parse_time_stepping(parameters, *this, refinement);

    const std::string spacing = "Tracking/Marker spacing";
    tracking.marker_spacing =
      get_in_terms_of_h(parameters, spacing, mesh.cell_size);
    tracking.least_fraction = parameters.get_real("Tracking/Least fraction");
    tracking.adjust_markers = parameters.get_bool("Tracking/Adjust markers");
    tracking.largest_turn =
      parameters.get_real("Tracking/Largest turn") * dealii::numbers::PI / 180;

    const std::string reconnect = "Tracking/Reconnect distance";
    reconnect_distance =
      parameters.is_empty(reconnect) ?
        0 :
        get_in_terms_of_h(parameters, reconnect, mesh.cell_size);
    if (reconnect_distance > 0 && !tracking.adjust_markers)
      parameters.add_mistake(
        reconnect,
        "It needs Adjust markers = true, since bridges get new markers.");

    study.cell_ratio = std::ldexp(1., most_halvings - n_halvings);
    study.marker_ratio =
      tracking.marker_spacing /
      get_in_terms_of_h(parameters, spacing, mesh.cell_size / study.cell_ratio);

    boundaries.assign(parameters.n_numbered("Boundary"), BoundarySettings());
    for (std::size_t i = 0; i < boundaries.size(); ++i)
      {
        const std::string name = "Boundary " + std::to_string(i + 1);
        boundaries[i].parse(parameters, name, tracking.box);

        Shapes::Resolution &resolution = boundaries[i].resolution;
        resolution.spacing             = tracking.marker_spacing;
        resolution.largest_turn        = tracking.largest_turn;
        resolution.least_fraction      = 4 * tracking.least_fraction;
        if (std::ldexp(resolution.n_markers, most_halvings) > max_markers)
          parameters.add_mistake(
            name + "/Markers",
            "The finest run of the study passes the limit of " +
              std::to_string(max_markers) + " markers.");
        else
          resolution.n_markers <<= static_cast<unsigned int>(n_halvings);
      }

    initial_value  = parameters.get_function("Initial value");
    source         = parameters.get_function("Source");
    exact_solution = parameters.get_function("Exact solution");
    domain_returns = parameters.get_bool("Exact solution/Domain returns");

    solver_method = parameters.get_text("Solver/Method");

    checkpoints.steps_between =
      parameters.get_integer("Checkpoints/Steps between");
    checkpoints.minutes_between =
      parameters.get_real("Checkpoints/Minutes between");
  }
} // namespace marscut
