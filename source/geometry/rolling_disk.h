#ifndef marscut_source_geometry_rolling_disk_h
#define marscut_source_geometry_rolling_disk_h

#include <marscut/geometry/segment_tree.h>

#include <optional>
#include <vector>

#include "free_curve.h"

namespace marscut::internal
{
  /** A range of a run that a rolling disk cannot touch. */
  struct HiddenRange
  {
    /** A place where the disk comes to rest. */
    struct Stop
    {
      /** The run's parameter. */
      double parameter;

      /** The range at whose other end it rests too; none if a wall stops it. */
      std::optional<std::size_t> partner;
    };

    /** The index of the run. */
    std::size_t run;

    /** Its ends; none where it reaches the end of the run, or is all of it. */
    std::array<std::optional<Stop>, 2> stops;
  };

  /**
   * A disk that rolls along the free curves of a boundary on one side. Its
   * centre stays within the walls, which thus act as mirrors.
   */
  class RollingDisk
  {
  public:
    /** Keeps a reference to @p boundary. */
    RollingDisk(const Boundary &boundary,
                const Box      &box,
                const Side      side,
                const double    radius);

    /**
     * The ranges around the connected region at @p seeds that the disk cannot
     * reach. Empty if there is none, or if they do not pair up.
     */
    std::vector<HiddenRange>
    find_hidden(const std::array<BoundarySite, 2> &seeds) const;

    /** The runs of the boundary. */
    const std::vector<RunPath> &
    get_runs() const
    {
      return runs;
    }

    /** The unit normal of a @p run towards the disk. It fans out at corners. */
    dealii::Tensor<1, 2>
    normal(const std::size_t run, const double parameter) const;

  private:
    /** A point of a run. */
    struct Place
    {
      std::size_t run;
      double      parameter;
    };

    /** What keeps the disk from touching a Place. */
    struct Obstacle
    {
      /** The point of a curve that it would cover; none for a wall. */
      std::optional<Place> place;
    };

    Place
    place_of(const BoundarySite &site) const;

    std::optional<Obstacle>
    find_obstacle(const Place &place) const;

    /** A range, with the obstacles at its stops and along it. */
    struct Walk
    {
      HiddenRange             range;
      std::array<Obstacle, 2> at_stops;
      std::vector<Place>      opposite;
    };

    /** The range around a hidden @p start. */
    Walk
    walk(const Place &start) const;

    bool
    holds(const HiddenRange &range, const Place &place) const;

    const Boundary      &boundary;
    const Box            box;
    const double         sign;
    const double         radius;
    const double         step;
    const SegmentTree    tree;
    std::vector<RunPath> runs;
  };

  /** A boundary in which a narrow place has been closed. */
  struct Closure
  {
    Boundary boundary;

    /** A point on each new bridge. */
    std::vector<Point> bridges;

    /** The ids of all that has changed, with the walls that bridges reach. */
    std::vector<BoundaryId> ids;
  };

  /**
   * Give to the other side the region of @p side at @p seeds that a disk of
   * @p radius cannot reach. Nothing if the result is not a valid boundary.
   */
  std::optional<Closure>
  close_up(const Boundary                    &boundary,
           const Box                         &box,
           const std::array<BoundarySite, 2> &seeds,
           const Side                         side,
           const double                       radius,
           const double                       marker_spacing);
} // namespace marscut::internal

#endif
