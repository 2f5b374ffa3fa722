#ifndef marscut_geometry_rim_h
#define marscut_geometry_rim_h

#include <marscut/geometry/boundary.h>
#include <marscut/geometry/shapes.h>

#include <set>

namespace marscut
{
  namespace internal
  {
    struct FreeCurve;
  }

  /**
   * The boundary of the room that solids leave in a box, wet or dry. Free
   * curves end on it, and its parts between their ends close them to loops.
   */
  class Rim
  {
  public:
    /**
     * The rim of @p solids, which are regions within the walls of the @p box,
     * by id; other ids have empty ones. Contact points slide on those that are
     * @p slippery. Throws InputError if solids overlap.
     */
    Rim(const std::vector<Boundary> &solids,
        const Box                   &box,
        std::set<BoundaryId>         slippery);

    /** Whether contact points slide on the solid with this @p id. */
    bool
    is_slippery(const BoundaryId id) const;

    /**
     * What the solids leave of a @p region. A curve that they cut gets new
     * markers, at the one of the @p resolutions that has its id. A part of it
     * that runs along a solid wets it. Throws InputError if the result touches
     * itself.
     */
    Boundary
    cut(const Boundary                        &region,
        const std::vector<Shapes::Resolution> &resolutions) const;

    /** The solid in which @p point lies by more than a @p depth, if any. */
    std::optional<BoundaryId>
    find_solid(const Point &point, const double depth) const;

    /** Where a contact point ends that moves @p from a point of the rim @p to
     * another one near it. It stops at a solid's outward corner. */
    Point
    slide(const Point &from, const Point &to) const;

    /** The angle by which a solid falls away at a @p point of the rim: zero,
     * unless that is an outward corner. */
    double
    corner_angle(const Point &point) const;

    /** The share of their loop that the way between two of its points takes,
     * with the room on the left. */
    double
    share_between(const Point &from, const Point &to) const;

    /** The closed curve in which that way joins each of the open @p curves to
     * the next. */
    internal::FreeCurve
    close(const std::vector<internal::FreeCurve> &curves) const;

    /** A change of the contacts with a solid. */
    struct Change
    {
      /** The new boundary. */
      Boundary boundary;

      /** The place. */
      Point place;

      /** The ids of the surface and of the solid. */
      std::array<BoundaryId, 2> ids;

      /** Whether the surface has landed; else two contact points have met. */
      bool is_landing;
    };

    /**
     * The first change that is due on a @p boundary, unless its place @p
     * is_barred. Where a surface comes within a @p distance of a solid, it gets
     * two feet on it. Two contact points that are as near are joined by a
     * bridge.
     */
    std::optional<Change>
    reconnect(
      const Boundary                                       &boundary,
      const double                                          distance,
      const std::function<bool(const Point &, BoundaryId)> &is_barred) const;

  private:
    class Surgery;

    /** The loops of these @p curves, and those of the rim that lie in a @p
     * region by a @p margin and touch none of them. */
    Boundary
    link(const std::vector<internal::FreeCurve> &curves,
         const Boundary                         &region,
         const double                            margin) const;

    /** The nearest site to a @p point; a marker, if that is within rounding. */
    BoundarySite
    locate(const Point &point, const bool with_walls = true) const;

    /** The distance from the solids; negative within one. */
    double
    clearance(const Point &point) const;

    Point
    position(const BoundarySite &site) const;

    /** The number of segments from one site to another; infinite between
     * loops. */
    double
    way(const BoundarySite &from, const BoundarySite &to) const;

    double
    corner_angle(const BoundarySite &site) const;

    /** Append the markers and ids of the way between two points, but for the
     * last marker. */
    void
    follow(const Point         &from,
           const Point         &to,
           internal::FreeCurve &curve) const;

    Boundary                            room;
    std::vector<dealii::BoundingBox<2>> extents;
    std::set<BoundaryId>                ids, slippery;
    double                              tolerance;
  };
} // namespace marscut

#endif
