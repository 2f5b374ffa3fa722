#include <marscut/base/exceptions.h>
#include <marscut/geometry/axis.h>
#include <marscut/geometry/periodic.h>
#include <marscut/geometry/tracker.h>

#include <algorithm>
#include <cmath>

#include "approaches.h"
#include "moving_curve.h"
#include "topology.h"
#include "walls.h"

namespace marscut
{
  namespace
  {
    /** Apply @p map to the curves' markers that have not moved yet, all at
     * once.
     */
    void
    move_pending(std::vector<internal::MovingCurve> &curves, const SiteMap &map)
    {
      std::vector<Point>        points;
      std::vector<BoundarySite> sites;
      for (const auto &curve : curves)
        curve.append_pending(points, sites);

      const std::size_t n_points = points.size();
      map(points, sites);
      if (points.size() != n_points)
        throw RunError(
          "The map that moves the boundary changed the number of points.");

      auto next = points.cbegin();
      for (auto &curve : curves)
        curve.accept_moved(next);
    }



    void
    adjust_markers(std::vector<internal::MovingCurve> &curves,
                   const SiteMap                      &map,
                   const Tracker::AdditionalData      &data)
    {
      for (auto &curve : curves)
        curve.remove_crowded(data);

      for (unsigned int round = 0;; ++round)
        {
          double n_old = 0;
          double n_new = 0;
          for (auto &curve : curves)
            {
              n_old += static_cast<double>(curve.n_markers());
              n_new += curve.plan_insertion();
            }
          if (n_new == 0)
            return;

          const auto &worst =
            *std::max_element(curves.begin(),
                              curves.end(),
                              [](const auto &a, const auto &b) {
                                return a.get_stretching() < b.get_stretching();
                              });
          if (n_old + n_new > data.max_markers)
            throw RunError(
              "The boundary needs " + to_text(n_old + n_new) +
              " markers, and the limit is " + std::to_string(data.max_markers) +
              ". It stretches most on " + worst.describe_stretching() +
              ". Raise the marker spacing, or end the run earlier.");
          if (round == 30)
            throw RunError(
              "The flow tears " + worst.describe_stretching() +
              ": more markers do not close the gap. The flow must be continuous.");

          for (auto &curve : curves)
            curve.insert_planned();
          move_pending(curves, map);
        }
    }



    /**
     * Whether the markers have passed through a point. In the plane that keeps
     * the orientation, and looks like half a turn with a change of size.
     */
    bool
    passed_through_point(const internal::MovingCurve &curve,
                         const Spline                &before,
                         const Spline                &after)
    {
      return curve.get_alignment() < -0.9 &&
             std::abs(after.area() / before.area() - 1) > 1e-3;
    }



    /** Check the loop that @p curve is part of. */
    void
    check_loop(const internal::MovingCurve &curve,
               const Spline                &before,
               const Spline                &after,
               const double                 marker_spacing)
    {
      const double area  = after.area();
      const double ratio = area / before.area();
      if (!(ratio > 0) || passed_through_point(curve, before, after))
        throw RunError(
          curve.describe() +
          " collapses and turns inside out. End the run earlier, or lower the time step.");

      const double thickness = 2 * std::abs(area) / curve.polygon_length();
      if (ratio < 1 - 1e-6 && thickness < 1e-4 * marker_spacing)
        throw RunError(curve.describe() + " collapses: its area is down to " +
                       to_text(std::abs(area)) +
                       ". End the run earlier, or refine the mesh.");
    }



    /** The end of a message about stretches that meet. */
    std::string
    advice_on_contact(const Tracker::AdditionalData &data)
    {
      return data.is_reconnected ?
               ". No bridge has fitted there. Try another Tracking/Reconnect distance, or lower the marker spacing." :
               ". To let bodies merge and split, set Tracking/Reconnect distance. If they should not "
               "meet, lower the time step or the marker spacing.";
    }



    /** Check that the contact points around a wet stretch have not passed. */
    void
    check_wet_stretch(const internal::MovingCurve   &before,
                      const internal::MovingCurve   &after,
                      const Tracker::AdditionalData &data)
    {
      const Box   &box  = data.box;
      const Point &from = before.old_marker(before.get_run().n_segments);
      const double length =
        internal::distance_along_walls(box, from, after.old_marker(0)) +
        after.slide(0, box) - before.slide(1, box);
      if (!(length > 0 && length < internal::perimeter(box)))
        throw RunError("Two contact points meet near " + to_text(from) +
                       ", so that " + before.describe() +
                       " comes off the wall or the axis, or collapses" +
                       advice_on_contact(data));
    }



    /** As fit_loop(), for one in which the rim joins the @p curves. */
    internal::Loop
    fit_loop_on_rim(const Boundary                                   &boundary,
                    const unsigned int                                l,
                    const std::vector<const internal::MovingCurve *> &curves,
                    const Tracker::AdditionalData                    &data,
                    std::vector<BoundarySite>                        &origins)
    {
      const Rim                       &rim = *data.rim;
      std::vector<internal::FreeCurve> parts;
      parts.reserve(curves.size());
      for (const internal::MovingCurve *curve : curves)
        parts.push_back(curve->result(false));
      for (std::size_t c = 0; c < curves.size(); ++c)
        {
          const std::size_t next = (c + 1) % curves.size();
          const Point      &from =
            curves[c]->old_marker(curves[c]->get_run().n_segments);
          if (std::abs(rim.share_between(parts[c].markers.back(),
                                         parts[next].markers.front()) -
                       rim.share_between(from, curves[next]->old_marker(0))) >
              0.5)
            throw RunError("Two contact points meet near " + to_text(from) +
                           ", so that " + curves[c]->describe() +
                           " comes off a solid" + advice_on_contact(data));
        }
      const internal::FreeCurve closed = rim.close(parts);

      // The rim's own markers are at rest, so any of them stands for all.
      const std::vector<BoundaryId> &ids = boundary.get_boundary_ids()[l];
      const auto                     pair =
        std::adjacent_find(ids.begin(),
                           ids.end(),
                           [&](const BoundaryId a, const BoundaryId b) {
                             return a == b && rim.is_slippery(a);
                           });
      const std::size_t first = origins.size();
      for (std::size_t c = 0; c < curves.size(); ++c)
        {
          for (const BoundarySite &origin : curves[c]->origins())
            origins.push_back(origin);
          const BoundarySite at_rest =
            pair == ids.end() ?
              origins.back() :
              BoundarySite{l,
                           static_cast<unsigned int>(pair - ids.begin()) + 1,
                           0};
          for (std::size_t i = origins.size() - first;
               i < closed.ids.size() &&
               (is_wall(closed.ids[i]) || rim.is_slippery(closed.ids[i]));
               ++i)
            origins.push_back(at_rest);
        }
      try
        {
          return internal::join({closed}, {});
        }
      catch (const InputError &error)
        {
          throw RunError(curves[0]->describe() + " collapses. " + error.what());
        }
    }



    /** As fit_loop(), for a layer. Its seams go along with the ends of the @p
     * curves. */
    internal::Loop
    fit_layer(const Boundary                                   &boundary,
              const unsigned int                                l,
              const std::vector<const internal::MovingCurve *> &curves,
              const Box                                        &box,
              std::vector<BoundarySite>                        &origins)
    {
      const std::vector<BoundaryId> &ids = boundary.get_boundary_ids()[l];
      const auto                     n = static_cast<unsigned int>(ids.size());
      std::vector<internal::FreeCurve> parts;
      parts.reserve(curves.size());
      for (const internal::MovingCurve *curve : curves)
        parts.push_back(curve->result(false));

      internal::FreeCurve closed;
      const auto          append =
        [&](const Point &marker, const BoundaryId id, const bool is_corner) {
          if (is_corner)
            closed.corners.push_back(
              static_cast<unsigned int>(closed.markers.size()));
          closed.markers.push_back(marker);
          closed.ids.push_back(id);
        };
      for (std::size_t c = 0; c < curves.size(); ++c)
        {
          const internal::FreeCurve &part = parts[c];
          const std::size_t          next = (c + 1) % curves.size();
          unsigned int               i =
            curves[c]->get_run().index(boundary,
                                       curves[c]->get_run().n_segments);
          for (std::size_t k = 0; k < part.ids.size(); ++k)
            append(part.markers[k],
                   part.ids[k],
                   k == 0 ||
                     std::count(part.corners.begin(), part.corners.end(), k) >
                       0);
          append(part.markers.back(), ids[i], true);
          for (const BoundarySite &origin : curves[c]->origins())
            origins.push_back(origin);

          for (const unsigned int stop = curves[next]->get_run().first;
               (i = (i + 1) % n) != stop;)
            {
              Point corner = boundary.loop(l).get_markers()[i];
              if (const BoundaryId id = closed.ids.back(); box.is_seam(id))
                corner[wall_of(id) / 2] =
                  closed.markers.back()[wall_of(id) / 2];
              if (box.is_seam(ids[i]) && (i + 1) % n == stop)
                corner[wall_of(ids[i]) / 2] =
                  parts[next].markers.front()[wall_of(ids[i]) / 2];
              append(corner, ids[i], true);
              origins.push_back({l, i, 0});
            }
        }

      // Twins are one point of the surface, so a slight difference must not
      // grow.
      constexpr double slight = 1e-5;
      const Boundary   loose =
        internal::to_boundary({internal::join({closed}, {})},
                              boundary.n_boundary_ids());
      for (unsigned int d = 0; d < 2; ++d)
        for (const unsigned int end : closed.corners)
          if (const auto twin =
                box.periodic[d] ?
                  loose.find_twin(0, end, wall_id(2 * d + 1), box.period(d)) :
                  std::nullopt)
            if (const Point tied = closed.markers[*twin] + box.period(d);
                tied.distance(closed.markers[end]) <
                slight * box.period(d).norm())
              closed.markers[end] = tied;
      return internal::join({closed}, {});
    }



    /** The new loop @p l, whose markers' sites are appended to @p origins. */
    internal::Loop
    fit_loop(const Boundary                                   &boundary,
             const unsigned int                                l,
             const std::vector<const internal::MovingCurve *> &curves,
             const Tracker::AdditionalData                    &data,
             const Box                                        &mesh_box,
             std::vector<BoundarySite>                        &origins)
    {
      const std::vector<BoundaryId> &ids = boundary.get_boundary_ids()[l];
      if (!curves.empty() &&
          std::any_of(ids.begin(), ids.end(), [&](const BoundaryId id) {
            return data.box.is_seam(id);
          }))
        return fit_layer(boundary, l, curves, mesh_box, origins);
      const auto is_slippery = [&](const BoundaryId id) {
        return data.rim && data.rim->is_slippery(id);
      };
      if (std::any_of(ids.begin(), ids.end(), is_slippery) &&
          !is_slippery(ids[curves[0]->get_run().first]))
        return fit_loop_on_rim(boundary, l, curves, data, origins);

      std::vector<internal::FreeCurve> parts;
      std::vector<BoundarySite>        free_origins;
      for (std::size_t c = 0; c < curves.size(); ++c)
        {
          if (!curves[c]->get_run().is_closed)
            check_wet_stretch(*curves[c],
                              *curves[(c + 1) % curves.size()],
                              data);
          parts.push_back(curves[c]->result(!data.adjust_markers));
          for (const BoundarySite &origin : curves[c]->origins())
            free_origins.push_back(origin);
        }

      internal::Loop loop{boundary.loop(l), boundary.get_boundary_ids()[l]};
      if (!curves.empty())
        try
          {
            loop = internal::join(parts, data.box);
          }
        catch (const InputError &error)
          {
            throw RunError(boundary_name(parts[0].ids[0]) + " collapses. " +
                           error.what() +
                           " End the run earlier, or lower the time step.");
          }

      // A corner of the box that has just been wetted takes a contact point's
      // data.
      const std::vector<Point> &old  = boundary.loop(l).get_markers();
      auto                      next = free_origins.begin();
      for (std::size_t i = 0, n = loop.ids.size(); i < n; ++i)
        if (!is_wall(loop.ids[i]) || !is_wall(loop.ids[(i + n - 1) % n]))
          origins.push_back(*next++);
        else if (const auto same = std::find(old.begin(),
                                             old.end(),
                                             loop.spline.get_markers()[i]);
                 same != old.end())
          origins.push_back(
            {l, static_cast<unsigned int>(same - old.begin()), 0});
        else
          origins.push_back(origins.back());
      return loop;
    }



    [[noreturn]] void
    throw_landing(const std::array<BoundaryId, 2> &ids,
                  const Point                     &place,
                  const Tracker::AdditionalData   &data)
    {
      throw RunError(boundary_name(ids[0]) +
                     (is_axis(ids[1], data.box, data.coordinates) ?
                        " reaches the axis" :
                        " lands on the " + boundary_name(ids[1])) +
                     " at " + to_text(place) + advice_on_contact(data));
    }



    /** Check that no marker has run into a solid at rest. */
    void
    check_solids(const Boundary &boundary, const Tracker::AdditionalData &data)
    {
      // The spline of a solid's outline is this exact, in chords.
      constexpr double slack = 1e-2;
      for (const Boundary::Stretch &stretch : boundary.stretches())
        for (unsigned int i = stretch.begin;
             i < stretch.end && !is_wall(stretch.id);
             ++i)
          {
            const Cubic &cubic = boundary.loop(stretch.loop).segment(i);
            if (const auto solid =
                  data.rim->find_solid(cubic.value(0),
                                       slack * cubic.offset(1).norm());
                solid && *solid != stretch.id)
              throw RunError(boundary_name(stretch.id) +
                             " lands on the solid " + boundary_name(*solid) +
                             " at " + to_text(cubic.value(0)) +
                             advice_on_contact(data));
          }
    }



    void
    check_walls(const Boundary &boundary, const Tracker::AdditionalData &data)
    {
      if (const auto clause = internal::find_missing_wall(boundary, data.box))
        throw RunError("The domain " + *clause +
                       ". Add that wall, or end the run earlier.");

      const double slack = internal::wall_slack * data.marker_spacing;
      for (const internal::Approach &found :
           internal::find_wall_gaps(boundary, data.box, -slack))
        throw_landing({{found.gap.ids[0], found.gap.ids[1]}},
                      found.gap.place,
                      data);
    }
  } // namespace



  Tracker::Tracker(const AdditionalData &data)
    : additional_data(data)
  {
    require_positive("The marker spacing", data.marker_spacing);
    if (!(data.least_fraction > 0 && data.least_fraction <= 0.5))
      throw InputError(
        "The least fraction must be above 0 and at most 0.5, not " +
        to_text(data.least_fraction) + ".");
    if (!(data.largest_turn >= 0))
      throw InputError(
        "The largest turn between markers must not be negative.");
  }



  Boundary
  Tracker::advance(const Boundary &boundary, const PointMap &map) const
  {
    const auto move = [&map](std::vector<Point> &points,
                             const std::vector<BoundarySite> &) {
      map(points);
    };
    return track(boundary, move).boundary;
  }



  Tracker::Result
  Tracker::track(const Boundary     &boundary,
                 const SiteMap      &map,
                 const SegmentSizes &spacings) const
  {
    // The walls go on past the periodic sides.
    AdditionalData data = additional_data;
    for (unsigned int d = 0; d < 2; ++d)
      if (data.box.periodic[d] && boundary.n_loops() > 0)
        {
          const Box wide =
            internal::open_up(additional_data.box, boundary.bounding_box());
          data.box.lower[d] = wide.lower[d];
          data.box.upper[d] = wide.upper[d];
        }

    std::vector<internal::MovingCurve> curves;
    const auto                         is_slippery = [&](const BoundaryId id) {
      return data.rim && data.rim->is_slippery(id);
    };
    for (const internal::FreeRun &run :
         internal::free_runs(boundary, is_slippery))
      curves.emplace_back(boundary, run, spacings);
    if (boundary.touches_walls() && !data.box.sealed().has_walls())
      throw InputError(
        "The boundary has walls, so the tracker needs their box.");

    move_pending(curves, map);
    for (auto &curve : curves)
      {
        curve.measure_alignment();
        curve.settle_ends(data);
      }
    if (data.adjust_markers)
      adjust_markers(curves, map, data);

    std::vector<std::vector<const internal::MovingCurve *>> curves_of(
      boundary.n_loops());
    for (const auto &curve : curves)
      curves_of[curve.get_run().loop].push_back(&curve);

    std::vector<internal::Loop> loops;
    Result                      result;
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      loops.push_back(fit_loop(
        boundary, l, curves_of[l], data, additional_data.box, result.origins));
    result.boundary =
      internal::to_boundary(std::move(loops), boundary.n_boundary_ids());
    const std::vector<Spline> &splines = result.boundary.get_loops();

    if (data.box.has_walls())
      check_walls(result.boundary, data);
    if (data.rim)
      check_solids(result.boundary, data);
    for (const auto &curve : curves)
      check_loop(curve,
                 boundary.loop(curve.get_run().loop),
                 splines[curve.get_run().loop],
                 data.marker_spacing);

    if (const auto end = find_loose_end(result.boundary, additional_data.box))
      throw RunError("The surface tears at " + to_text(*end) +
                     ": what moves it is not periodic.");
    if (const auto crossing =
          internal::find_collision(result.boundary, additional_data.box))
      {
        if (is_wall(crossing->ids[1]) && !is_wall(crossing->ids[0]))
          throw_landing(crossing->ids, crossing->place, data);
        throw RunError(crossing->describe() + advice_on_contact(data));
      }

    if (data.box.is_periodic())
      return result;
    const std::vector<int> before =
      internal::find_parents(boundary.get_loops());
    const std::vector<int> after = internal::find_parents(splines);
    for (const auto &curve : curves)
      if (before[curve.get_run().loop] != after[curve.get_run().loop])
        throw RunError(curve.describe() +
                       " crosses another boundary within one step" +
                       advice_on_contact(data));
    return result;
  }
} // namespace marscut
