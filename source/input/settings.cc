#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>
#include <marscut/input/settings.h>

#include "mesh_settings.h"

namespace marscut
{
  namespace
  {
    /** The chords across the box with which the shapes are first made for a
     * mesh that adapts. */
    constexpr double rough_chords = 64;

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


    /** Read the coordinates and the walls, once the rest of the mesh is known.
     */
    void
    parse_walls(Parameters &parameters,
                Settings   &settings,
                const int   n_halvings)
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
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        {
          if (!settings.walls[wall].is_periodic)
            continue;
          const std::string entry = boundary_name(wall_id(wall)) + "/Condition";
          if (is_revolved && wall < 2)
            parameters.add_mistake(
              entry, "About an axis, the radius cannot be periodic.");
          else if (!settings.walls[wall ^ 1U].is_periodic)
            parameters.add_mistake(entry,
                                   "The opposite side, the " +
                                     boundary_name(wall_id(wall ^ 1U)) +
                                     ", must be periodic too.");
          else
            box.periodic[wall / 2] = true;
        }
      if (!parameters.is_at_fault("Mesh"))
        internal::check_whole_cells(parameters,
                                    box.sealed(),
                                    std::ldexp(mesh.coarsest_size, n_halvings));
    }

    /** Whether the step is auto, for which a bare h stands too. */
    bool
    has_automatic_step(Parameters &parameters)
    {
      const std::string path = "Time stepping/Time step";
      return !parameters.was_set(path) || parameters.get_text(path) == "h";
    }

    /** Whether anything but the marker spacing is in terms of h. */
    bool
    needs_h(Parameters &parameters, const StudySettings &study)
    {
      const auto uses_h = [&](const std::string &path) {
        const auto formula = parameters.get_formula(path);
        return formula && formula->get_expressions()[0].depends_on(Variable::x);
      };
      return study.finds_orders() || uses_h("Tracking/Reconnect distance") ||
             (has_automatic_step(parameters) ?
                parameters.get_text("Time stepping/Start") == "exact solution" :
                uses_h("Time stepping/Time step"));
    }

    void
    parse_study(Parameters &parameters, StudySettings &study)
    {
      using Refine = StudySettings::Refine;
      const std::map<std::string, Refine> choices{{"time", Refine::time},
                                                  {"space", Refine::space},
                                                  {"accuracy",
                                                   Refine::accuracy}};
      const auto                          choice =
        choices.find(parameters.get_text("Convergence study/Refine"));
      study.refine = choice != choices.end() ? choice->second : Refine::both;
      study.refinements =
        parameters.get_integer("Convergence study/Refinements");
    }

    /** Read the markers' settings, once the mesh and the accuracy are known. */
    void
    parse_marker_spacing(Parameters &parameters, Settings &settings)
    {
      // At this turn a spline is within 1e-5 radii of its circle.
      constexpr double usual_turn = 0.25, usual_accuracy = 1e-3;

      const std::string path     = "Tracking/Marker spacing";
      const double      h        = settings.mesh.cell_size;
      const bool        is_given = parameters.was_set(path);
      settings.marker_spacing    = std::make_shared<Formula>("x/2");
      settings.marker_turn =
        is_given || settings.study.finds_orders() ?
          0 :
          usual_turn *
            std::min(1., std::pow(settings.accuracy / usual_accuracy, 0.25));
      for (const double size :
           {h / settings.study.cell_ratio, h, settings.mesh.coarsest_size})
        if (is_given)
          get_in_terms_of_h(parameters, path, size);
      if (is_given && !parameters.is_at_fault(path))
        settings.marker_spacing = parameters.get_formula(path);
      settings.tracking.marker_spacing =
        settings.marker_spacing->value(Point(h, 0));
      settings.study.marker_ratio =
        settings.tracking.marker_spacing /
        settings.marker_spacing->value(Point(h / settings.study.cell_ratio, 0));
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
        is_automatic && (time.exact_start || settings.study.finds_orders());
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
        using Refine         = StudySettings::Refine;
        const Refine refine  = settings.study.refine;
        const int    r       = static_cast<int>(run);
        const double first_h = std::ldexp(settings.mesh.cell_size,
                                          settings.study.halves_cells() ?
                                                   static_cast<int>(refinement) :
                                                   0);
        const double h = std::ldexp(first_h, refine == Refine::both ? -r : 0);
        return std::ldexp(is_h ? h : get_in_terms_of_h(parameters, path, h),
                          refine == Refine::time ? -r : 0);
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



  bool
  Settings::has_local_spacing() const
  {
    return marker_turn > 0 ||
           ((mesh.adapts || mesh.local_size) &&
            marker_spacing->get_expressions()[0].depends_on(Variable::x));
  }

  void
  Settings::fit_to(const Boundary &boundary)
  {
    for (const Spline &loop : boundary.get_loops())
      for (unsigned int d = 0; d < 2 && !mesh.has_least_size; ++d)
        mesh.cell_size =
          std::min(mesh.cell_size,
                   internal::least_share * loop.bounding_box().side_length(d));
    mesh.cell_size =
      std::max(mesh.cell_size, internal::least_possible_size(mesh));
    tracking.marker_spacing = marker_spacing->value(Point(mesh.cell_size, 0));
    if (!has_local_spacing())
      return;

    // Markers are later taken from these outlines, which must be much finer.
    const double turn = (marker_turn > 0 ? marker_turn : 0.25) / 4;
    for (BoundarySettings &own : boundaries)
      {
        own.resolution.largest_turn = turn;
        own.resolution.least_fraction =
          tracking.marker_spacing / 4 / own.resolution.spacing;
      }
  }

  void
  Settings::parse(Parameters &parameters, const unsigned int refinement)
  {
    output_directory = parameters.get_text("Output directory");
    if (output_directory.empty())
      parameters.add_mistake("Output directory", "A folder's name is needed.");

    parse_study(parameters, study);
    const int n_halvings =
      study.halves_cells() ? static_cast<int>(refinement) : 0;
    const int most_halvings =
      study.halves_cells() ?
        static_cast<int>(std::max(refinement, study.refinements)) :
        0;
    study.cell_ratio = std::ldexp(1., most_halvings - n_halvings);
    mesh             = internal::parse_mesh(parameters,
                                n_halvings,
                                most_halvings,
                                needs_h(parameters, study));
    parse_walls(parameters, *this, n_halvings);

    finite_element.degree = parameters.get_integer("Finite element/Degree");
    finite_element.ghost_penalty =
      parameters.get_real("Finite element/Ghost penalty");
    const std::string transfer =
      parameters.get_text("Finite element/History transfer");
    finite_element.project_history =
      transfer == "auto" ? finite_element.degree < 4 : transfer == "project";

    accuracy = parameters.get_real("Accuracy");
    if (study.refinements > 0 &&
        study.refine == StudySettings::Refine::accuracy)
      {
        if (accuracy * std::pow(0.1, study.refinements) <
            0.999 * Limits::accuracy)
          parameters.add_mistake(
            "Convergence study/Refinements",
            "The last run's Accuracy would pass the limit of " +
              to_text(Limits::accuracy) + ".");
        if (!mesh.adapts && !has_automatic_step(parameters))
          parameters.add_mistake(
            "Convergence study/Refine",
            "The Accuracy chooses neither the mesh nor the step here. Leave Cell size or Time step at auto.");
        accuracy /= std::pow(10., refinement);
      }
    output = parse_output(parameters, mesh);
    parse_time_stepping(parameters, *this, refinement);

    parse_marker_spacing(parameters, *this);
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



    boundaries.assign(parameters.n_numbered("Boundary"), BoundarySettings());
    for (std::size_t i = 0; i < boundaries.size(); ++i)
      {
        const std::string name = "Boundary " + std::to_string(i + 1);
        boundaries[i].parse(parameters, name, tracking.box);

        Shapes::Resolution &resolution = boundaries[i].resolution;
        resolution.spacing             = tracking.marker_spacing;
        resolution.largest_turn        = tracking.largest_turn;
        resolution.least_fraction      = 4 * tracking.least_fraction;
        if (mesh.adapts && has_local_spacing())
          resolution.spacing =
            std::min(marker_spacing->value(Point(mesh.coarsest_size, 0)),
                     std::min(mesh.n_cells[0], mesh.n_cells[1]) *
                       mesh.coarsest_size / rough_chords);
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
