#ifndef marscut_input_settings_h
#define marscut_input_settings_h

#include <marscut/base/surface_stepping.h>
#include <marscut/geometry/tracker.h>
#include <marscut/input/boundary_settings.h>
#include <marscut/input/wall_settings.h>

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace marscut
{
  /** The subsection "Mesh". */
  struct MeshSettings
  {
    /** The lower left corner of the box. */
    Point lower_corner;

    /** The upper right corner, raised to a whole number of cells. */
    Point upper_corner;

    /** The size $h$: that of the cells or, if the mesh #adapts, the least that
     * they may have. */
    double cell_size = 0;

    /** The side of the coarsest cells. */
    double coarsest_size = 0;

    /** Whether cells follow the geometry and the solution. */
    bool adapts = false;

    /** Whether the least size is the user's. */
    bool has_least_size = false;

    /** A bound on the size in x, y and t, or null. */
    std::shared_ptr<Formula> local_size;

    /** The coarsest cells in each direction. */
    std::array<unsigned int, 2> n_cells = {{0, 0}};

    /** What the plane stands for. */
    Coordinates coordinates = Coordinates::planar;

    /** The entry that keeps the cells from being finer. */
    const char *
    finest_entry() const
    {
      return adapts ? "Mesh/Least cell size" : "Mesh/Cell size";
    }
  };

  /** The subsection "Finite element". */
  struct FiniteElementSettings
  {
    /** The degree $k$ of $Q_k$. */
    unsigned int degree = 0;

    /** The ghost penalty's factor. */
    double ghost_penalty = 0;

    /** Whether the history is projected rather than interpolated. */
    bool project_history = false;
  };

  /** The subsection "Time stepping". */
  struct TimeSteppingSettings
  {
    /** The time at which the run ends. */
    double end_time = 0;

    /** The longest step, if one is given. */
    std::optional<double> time_step;

    /** If above zero, the relative error allowed in each step. */
    double tolerance = 0;

    /** The order of the SBDF scheme. */
    unsigned int order = 0;

    /** Whether the first levels come from the exact solution. */
    bool exact_start = false;

    /** How a free surface is stepped. */
    SurfaceStepping surface = SurfaceStepping::automatic;

    /** Whether errors set the step. */
    bool
    is_adaptive() const
    {
      return !time_step || tolerance > 0;
    }
  };

  /** The subsection "Convergence study". */
  struct StudySettings
  {
    /** The runs after the first. */
    unsigned int refinements = 0;

    /** What changes from run to run. */
    enum class Refine
    {
      /** The cells are halved, and the step follows its formula. */
      both,
      /** The step is halved. */
      time,
      /** The cells are halved. */
      space,
      /** The accuracy is divided by ten. */
      accuracy
    };

    /** The choice. */
    Refine refine = Refine::both;

    /** Whether there are several runs, whose cells are halved. */
    bool
    halves_cells() const
    {
      return refinements > 0 &&
             (refine == Refine::both || refine == Refine::space);
    }

    /** Whether there are several runs, on given meshes and with equal steps. */
    bool
    finds_orders() const
    {
      return refinements > 0 && refine != Refine::accuracy;
    }

    /** This run's cell size over that of the finest run. */
    double cell_ratio = 1;

    /** The same for the marker spacing. */
    double marker_ratio = 1;

    /**
     * The factor on all runs' steps by which those of the first fit between the
     * snapshots, and are reached by its graded start.
     */
    double step_factor = 1;
  };

  /** The subsection "Output". */
  struct OutputSettings
  {
    /** The intervals between written states; 0 writes none. */
    unsigned int snapshots = 0;

    /** Where the statistics record the solution. */
    std::vector<Point> probes;

    /** Whether snapshots include the background mesh. */
    bool background_mesh = false;

    /** The start and end of each line along which snapshots are sampled. */
    std::vector<std::array<Point, 2>> line_cuts = {};

    /** The samples on each of these lines. */
    unsigned int line_cut_points = 2;
  };

  /** The subsection "Checkpoints". */
  struct CheckpointSettings
  {
    /** The steps between checkpoints; 0 for none by count. */
    unsigned int steps_between = 0;

    /** The wall time between checkpoints; 0 for none by time. */
    double minutes_between = 0;
  };

  /** The parameters that all applications share. */
  struct Settings
  {
    /** Where results are written. */
    std::string output_directory;

    /** The relative error that all automatic choices aim at. */
    double accuracy = 0;

    /** The background mesh. */
    MeshSettings mesh;

    /** The finite element. */
    FiniteElementSettings finite_element;

    /** The time stepping. */
    TimeSteppingSettings time_stepping;

    /** The tracking of the boundary. */
    Tracker::AdditionalData tracking;

    /** One for each subsection "Boundary N"; at least one. */
    std::vector<BoundarySettings> boundaries;

    /** The initial value, or null. */
    std::shared_ptr<Formula> initial_value;

    /** The source, or null. */
    std::shared_ptr<Formula> source;

    /** The exact solution, or null. */
    std::shared_ptr<Formula> exact_solution;

    /** Whether the exact final domain is the initial one. */
    bool domain_returns = false;

    /** The convergence study. */
    StudySettings study;

    /** "auto", "klu", "mumps" or "cholmod". */
    std::string solver_method;

    /** The output. */
    OutputSettings output;

    /** The checkpoints. */
    CheckpointSettings checkpoints;

    /** The left, right, bottom and top wall. Their box is `tracking.box`. */
    std::array<WallSettings, n_walls> walls = {};

    /** Gaps and necks that are narrower reconnect; none does if it is zero. */
    double reconnect_distance = 0;

    /** The marker spacing as a formula in the local cell size. */
    std::shared_ptr<Formula> marker_spacing;

    /** If the spacing is auto, the angle by which a chord may turn; else zero.
     */
    double marker_turn = 0;

    /** Whether the spacing varies along the boundary. If not, it is that of
     * #tracking. */
    bool
    has_local_spacing() const;

    /**
     * Complete the settings of a mesh that adapts, from a rough initial @p
     * boundary: the least cell size, and the resolution at which shapes show
     * all their detail.
     */
    void
    fit_to(const Boundary &boundary);

    /** Declare all entries. */
    static void
    declare(Parameters &parameters);

    /**
     * Read the settings for run number @p refinement of the convergence study,
     * and check the limits for its finest run. Mistakes are recorded in
     * @p parameters.
     */
    void
    parse(Parameters &parameters, const unsigned int refinement = 0);
  };

  /**
   * The initial boundary, clipped to the walls. Nothing, with the mistakes
   * recorded in @p parameters, if a shape is bad, outlines cross, or the domain
   * does not fit the mesh or passes a limit in the finest run of the study.
   * What was read from point files is added to @p remarks.
   */
  std::optional<Boundary>
  make_boundary(const Settings           &settings,
                Parameters               &parameters,
                std::vector<std::string> &remarks);

  /**
   * The same shapes with so many markers that they serve as the exact domain.
   * Call this only if make_boundary() has succeeded.
   */
  Boundary
  make_reference_boundary(const Settings &settings);

  /** The rim of the solids at rest, after make_boundary() has succeeded; null
   * if there are none. */
  std::shared_ptr<const Rim>
  make_rim(const Settings &settings);
} // namespace marscut

#endif
