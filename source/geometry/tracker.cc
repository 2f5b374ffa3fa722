#include <marscut/base/exceptions.h>
#include <marscut/geometry/tracker.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "moving_loop.h"
#include "topology.h"

namespace marscut
{
  namespace
  {
    /** Apply @p map to the loops' markers that have not moved yet, all at once.
     */
    void
    move_pending(std::vector<internal::MovingLoop> &loops, const SiteMap &map)
    {
      std::vector<Point>        points;
      std::vector<BoundarySite> sites;
      for (const auto &loop : loops)
        loop.append_pending(points, sites);

      const std::size_t n_points = points.size();
      map(points, sites);
      if (points.size() != n_points)
        throw RunError(
          "The map that moves the boundary changed the number of points.");

      auto next = points.cbegin();
      for (auto &loop : loops)
        loop.accept_moved(next);
    }



    void
    adjust_markers(std::vector<internal::MovingLoop> &loops,
                   const SiteMap                     &map,
                   const Tracker::AdditionalData     &data)
    {
      for (auto &loop : loops)
        loop.remove_crowded(data);

      for (unsigned int round = 0;; ++round)
        {
          double n_old = 0;
          double n_new = 0;
          for (auto &loop : loops)
            {
              n_old += static_cast<double>(loop.n_markers());
              n_new += loop.plan_insertion();
            }
          if (n_new == 0)
            return;

          const auto &worst =
            *std::max_element(loops.begin(),
                              loops.end(),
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

          for (auto &loop : loops)
            loop.insert_planned();
          move_pending(loops, map);
        }
    }



    /**
     * Whether the markers have passed through a point. In the plane that keeps
     * the orientation, and looks like half a turn with a change of size.
     */
    bool
    passed_through_point(const internal::MovingLoop &loop,
                         const Spline               &before,
                         const Spline               &after)
    {
      return loop.get_alignment() < -0.9 &&
             std::abs(after.area() / before.area() - 1) > 1e-3;
    }



    void
    check_loop(const internal::MovingLoop &loop,
               const Spline               &before,
               const Spline               &after,
               const double                marker_spacing)
    {
      const double area  = after.area();
      const double ratio = area / before.area();
      if (!(ratio > 0) || passed_through_point(loop, before, after))
        throw RunError(
          loop.describe() +
          " collapses and turns inside out. End the run earlier, or lower the time step.");

      const double thickness = 2 * std::abs(area) / loop.polygon_length();
      if (ratio < 1 - 1e-6 && thickness < 1e-4 * marker_spacing)
        throw RunError(loop.describe() + " collapses: its area is down to " +
                       to_text(std::abs(area)) +
                       ". End the run earlier, or refine the mesh.");
    }
  } // namespace



  Tracker::Tracker(const AdditionalData &additional_data)
    : data(additional_data)
  {
    if (!(data.marker_spacing > 0 && std::isfinite(data.marker_spacing)))
      throw InputError("The marker spacing must be positive and finite, not " +
                       to_text(data.marker_spacing) + ".");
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
    return advance(boundary,
                   [&map](std::vector<Point> &points,
                          const std::vector<std::size_t> & /*starts*/) {
                     map(points);
                   });
  }



  Boundary
  Tracker::advance(const Boundary &boundary, const LoopMap &map) const
  {
    const auto move = [&](std::vector<Point>              &points,
                          const std::vector<BoundarySite> &sites) {
      std::vector<std::size_t> starts(boundary.n_loops() + 1);
      for (const BoundarySite &site : sites)
        ++starts[site.loop + 1];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      map(points, starts);
    };
    return track(boundary, move).boundary;
  }



  Tracker::Result
  Tracker::track(const Boundary &boundary, const SiteMap &map) const
  {
    std::vector<internal::MovingLoop> loops;
    loops.reserve(boundary.n_loops());
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      loops.emplace_back(boundary, l);

    move_pending(loops, map);
    for (auto &loop : loops)
      loop.measure_alignment();
    if (data.adjust_markers)
      adjust_markers(loops, map, data);

    std::vector<Spline>                  splines;
    std::vector<std::vector<BoundaryId>> ids(loops.size());
    std::vector<BoundarySite>            origins;
    splines.reserve(loops.size());
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      {
        splines.push_back(loops[l].fit(!data.adjust_markers));
        check_loop(loops[l], boundary.loop(l), splines[l], data.marker_spacing);
        for (const BoundarySite &origin : loops[l].origins())
          {
            origins.push_back(origin);
            ids[l].push_back(boundary.boundary_id(l, origin.segment));
          }
      }

    const std::string advice =
      ". Bodies cannot merge or split: end the run earlier. If they should not "
      "meet, lower the time step or the marker spacing.";
    if (const auto crossing = internal::find_crossing(splines, ids))
      throw RunError(*crossing + advice);

    const std::vector<int> before =
      internal::find_parents(boundary.get_loops());
    const std::vector<int> after = internal::find_parents(splines);
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      if (before[l] != after[l])
        throw RunError(loops[l].describe() +
                       " crosses another boundary within one step" + advice);

    return {Boundary::from_oriented(std::move(splines),
                                    std::move(ids),
                                    boundary.n_boundary_ids()),
            std::move(origins)};
  }
} // namespace marscut
