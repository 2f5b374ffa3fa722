#include <algorithm>
#include <cmath>

#include "approaches.h"
#include "rolling_disk.h"
#include "walls.h"

namespace marscut::internal
{
  namespace
  {
    constexpr double steps_per_radius = 8;

    /** The disk may cover this fraction of its radius, as it does its own foot.
     */
    constexpr double allowed_overlap = 1e-3;

    /** A stop is found to this many halvings of a step. */
    constexpr unsigned int n_stop_halvings = 12;
  } // namespace



  RollingDisk::RollingDisk(const Boundary &boundary,
                           const Box      &box,
                           const Side      side,
                           const double    radius)
    : boundary(boundary)
    , box(box)
    , sign(side == Side::inside ? 1 : -1)
    , radius(radius)
    , step(radius / steps_per_radius)
    , tree(boundary.get_loops())
  {
    for (const FreeRun &run : free_runs(boundary))
      runs.emplace_back(boundary, run);
  }



  dealii::Tensor<1, 2>
  RollingDisk::normal(const std::size_t run, const double parameter) const
  {
    const RunPath &path  = runs[run];
    const double   reach = std::min(step / 2, path.length() / 8);
    const auto     chord = path(path.confine(parameter + reach)) -
                       path(path.confine(parameter - reach));
    return sign / chord.norm() * Point(-chord[1], chord[0]);
  }



  RollingDisk::Place
  RollingDisk::place_of(const BoundarySite &site) const
  {
    for (std::size_t run = 0;; ++run)
      if (const auto parameter = runs.at(run).parameter_of(site))
        return {run, *parameter};
  }



  std::optional<RollingDisk::Obstacle>
  RollingDisk::find_obstacle(const Place &place) const
  {
    const BoundarySite foot   = runs[place.run].locate(place.parameter);
    const auto         toward = normal(place.run, place.parameter);
    const Point        center = position_of(boundary, foot) + radius * toward;

    // Near a corner the averaged normal is oblique to the curve, so the disk
    // overlaps it.
    const auto tangent =
      boundary.loop(foot.loop).segment(foot.segment).derivative(foot.s);
    const double clearance =
      (1 - allowed_overlap) * radius -
      std::abs(toward * tangent) / tangent.norm() * step / 2;
    if (const auto site = nearest_site(boundary, tree, center, clearance))
      return Obstacle{place_of(*site)};
    if (depth_in(box, center) < 0)
      return Obstacle{};
    return std::nullopt;
  }



  RollingDisk::Walk
  RollingDisk::walk(const Place &start) const
  {
    const RunPath &path   = runs[start.run];
    const double   stride = std::min(step, path.length() / 8);
    Walk           result{{start.run, {}}, {}, {}};
    for (const unsigned int end : {0U, 1U})
      {
        const double direction   = end == 0 ? -1 : 1;
        const auto   obstacle_at = [&](const double parameter) {
          return find_obstacle({start.run, path.confine(parameter)});
        };

        double hidden = start.parameter;
        double next   = hidden;
        for (;; hidden = next, next += direction * stride)
          {
            const std::optional<Obstacle> obstacle = obstacle_at(next);
            if (!obstacle)
              break;
            result.at_stops[end] = *obstacle;
            if (obstacle->place && obstacle->place->run != start.run &&
                (result.opposite.empty() ||
                 result.opposite.back().run != obstacle->place->run))
              result.opposite.push_back(*obstacle->place);
            if (path.get_run().is_closed ?
                  std::abs(next - start.parameter) > path.length() :
                  next != path.confine(next))
              break;
          }
        if (obstacle_at(next))
          continue;

        for (unsigned int halving = 0; halving < n_stop_halvings; ++halving)
          {
            const double middle        = (hidden + next) / 2;
            const auto   obstacle      = obstacle_at(middle);
            (obstacle ? hidden : next) = middle;
            result.at_stops[end] = obstacle.value_or(result.at_stops[end]);
          }
        result.range.stops[end] = {path.confine(next), std::nullopt};
      }
    return result;
  }



  bool
  RollingDisk::holds(const HiddenRange &range, const Place &place) const
  {
    const auto &[from, to] = range.stops;
    if (place.run != range.run)
      return false;
    const bool is_after  = !from || place.parameter >= from->parameter;
    const bool is_before = !to || place.parameter <= to->parameter;
    return from && to && from->parameter > to->parameter ?
             is_after || is_before :
             is_after && is_before;
  }



  std::vector<HiddenRange>
  RollingDisk::find_hidden(const std::array<BoundarySite, 2> &seeds) const
  {
    std::vector<Walk> walks;

    // The index of the range that is at or soon after a place.
    const auto range_at =
      [&](const Place &near,
          const double direction) -> std::optional<std::size_t> {
      for (const double n_steps : {0., 0.1, 0.3, 1., 3.})
        {
          const Place place{near.run,
                            runs[near.run].confine(near.parameter +
                                                   direction * n_steps * step)};
          for (std::size_t w = 0; w < walks.size(); ++w)
            if (holds(walks[w].range, place))
              return w;
          if (find_obstacle(place))
            {
              walks.push_back(walk(place));
              return walks.size() - 1;
            }
        }
      return std::nullopt;
    };

    for (const BoundarySite &seed : seeds)
      if (!range_at(place_of(seed), 0))
        return {};
    for (std::size_t w = 0; w < walks.size(); ++w)
      {
        for (const unsigned int end : {0U, 1U})
          if (const auto place = walks[w].at_stops[end].place;
              place && walks[w].range.stops[end])
            {
              const auto partner = range_at(*place, end == 0 ? -1 : 1);
              if (!partner)
                return {};
              walks[w].range.stops[end]->partner = partner;
            }

        // No bridge leads to a curve that lies wholly within the region.
        for (const Place &place : std::vector(walks[w].opposite))
          if (std::none_of(walks.begin(),
                           walks.end(),
                           [&](const Walk &known) {
                             return known.range.run == place.run;
                           }) &&
              find_obstacle(place))
            if (Walk other = walk(place);
                !other.range.stops[0] && !other.range.stops[1])
              walks.push_back(std::move(other));
      }

    std::vector<HiddenRange> ranges;
    for (std::size_t w = 0; w < walks.size(); ++w)
      {
        for (const unsigned int end : {0U, 1U})
          if (const auto &stop = walks[w].range.stops[end];
              stop && stop->partner)
            if (const auto &other = walks[*stop->partner].range.stops[1 - end];
                !other || other->partner != w)
              return {};
        ranges.push_back(walks[w].range);
      }
    return ranges;
  }
} // namespace marscut::internal
