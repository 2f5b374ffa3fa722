#include <marscut/base/exceptions.h>
#include <marscut/geometry/rim.h>

#include <algorithm>
#include <cmath>

#include "free_curve.h"
#include "walls.h"

// The solids' shapes are taken out of a region in rim_cut.cc.

namespace marscut
{
  namespace
  {
    /** The parameter of the point of a short @p cubic that is nearest to @p
     * point. */
    double
    nearest_parameter(const Cubic &cubic, const Point &point)
    {
      constexpr unsigned int n_iterations = 8;
      double                 s            = 0.5;
      for (unsigned int i = 0; i < n_iterations; ++i)
        {
          const auto   tangent = cubic.derivative(s);
          const auto   gap     = point - cubic.value(s);
          const double square  = tangent.norm_square();
          s =
            std::clamp(s + gap * tangent /
                             std::max(square - gap * cubic.second_derivative(s),
                                      square / 2),
                       0.,
                       1.);
        }
      return s;
    }

    /** The unit tangents before and after marker @p i. */
    std::array<dealii::Tensor<1, 2>, 2>
    tangents_at(const Spline &loop, const unsigned int i)
    {
      const auto before =
        loop.segment((i + loop.n_segments() - 1) % loop.n_segments())
          .derivative(1);
      const auto after = loop.segment(i).derivative(0);
      return {{before / before.norm(), after / after.norm()}};
    }
  } // namespace



  Rim::Rim(const std::vector<Boundary> &solids,
           const Box                   &box,
           std::set<BoundaryId>         slippery)
    : slippery(std::move(slippery))
    , tolerance(internal::wall_tolerance(box))
  {
    dealii::BoundingBox<2> extent(std::make_pair(box.lower, box.upper));
    std::vector<internal::FreeCurve> curves;
    for (BoundaryId id = 0; id < solids.size(); ++id)
      for (const internal::FreeRun &run : internal::free_runs(solids[id]))
        {
          ids.insert(id);
          extent.merge_with(solids[id].bounding_box());
          internal::FreeCurve &curve =
            curves.emplace_back(run.curve(solids[id]));
          curve.ids.assign(curve.ids.size(), id);
          curve.reverse();
        }
    for (BoundaryId id = 0; id < solids.size(); ++id)
      for (const internal::FreeCurve &curve : curves)
        if (const Point &point = curve.markers[1]; curve.ids[0] != id &&
                                                   solids[id].n_loops() > 0 &&
                                                   solids[id].contains(point))
          throw InputError("The solids " + boundary_name(id) + " and " +
                           boundary_name(curve.ids[0]) + " overlap at " +
                           to_text(point) +
                           ". Move them apart, or give them one outline.");

    room = internal::assemble(std::move(curves),
                              internal::open_up(box, extent),
                              true,
                              static_cast<unsigned int>(solids.size()));
    if (const auto collision = internal::find_collision(room))
      throw InputError("Solids overlap: " + collision->describe() +
                       ". Move them apart, or give them one outline.");
    for (const Spline &loop : room.get_loops())
      extents.push_back(loop.bounding_box());
  }



  bool
  Rim::is_slippery(const BoundaryId id) const
  {
    return slippery.count(id) > 0;
  }



  Point
  Rim::position(const BoundarySite &site) const
  {
    return room.loop(site.loop).segment(site.segment).value(site.s);
  }



  BoundarySite
  Rim::locate(const Point &point, const bool with_walls) const
  {
    // Near loops come first, so that most others are passed over.
    std::vector<std::pair<double, unsigned int>> loops;
    for (unsigned int l = 0; l < room.n_loops(); ++l)
      {
        const auto &[lower, upper] = extents[l].get_boundary_points();
        loops.emplace_back(std::max({lower[0] - point[0],
                                     point[0] - upper[0],
                                     lower[1] - point[1],
                                     point[1] - upper[1]}),
                           l);
      }
    std::sort(loops.begin(), loops.end());

    BoundarySite best{};
    double       least = HUGE_VAL;
    for (const auto &[bound, l] : loops)
      for (unsigned int i = 0; bound < least && i < room.loop(l).n_segments();
           ++i)
        if (const Cubic &cubic = room.loop(l).segment(i);
            (with_walls || !is_wall(room.boundary_id(l, i))) &&
            point.distance(cubic.value(0.5)) - cubic.offset(1).norm() < least)
          {
            const double s = nearest_parameter(cubic, point);
            if (const double distance = point.distance(cubic.value(s));
                distance < least)
              {
                least = distance;
                best  = {l, i, s};
              }
          }

    const Spline &loop = room.loop(best.loop);
    for (const unsigned int i :
         {best.segment, (best.segment + 1) % loop.n_segments()})
      if (with_walls &&
          position(best).distance(loop.get_markers()[i]) < tolerance)
        return {best.loop, i, 0};
    return best;
  }



  double
  Rim::clearance(const Point &point) const
  {
    const BoundarySite site    = locate(point, false);
    const Spline      &loop    = room.loop(site.loop);
    const unsigned int n       = loop.n_segments();
    auto               tangent = loop.segment(site.segment).derivative(site.s);
    if (site.s == 0 || site.s == 1)
      if (const unsigned int marker =
            (site.segment + (site.s == 1 ? 1 : 0)) % n;
          !is_wall(room.boundary_id(site.loop, marker)) &&
          !is_wall(room.boundary_id(site.loop, (marker + n - 1) % n)))
        {
          const auto [before, after] = tangents_at(loop, marker);
          tangent                    = before + after;
        }
    const auto gap = point - position(site);
    return std::copysign(gap.norm(), cross(tangent, gap));
  }



  std::optional<BoundaryId>
  Rim::find_solid(const Point &point, const double depth) const
  {
    if (clearance(point) >= -depth)
      return {};
    const BoundarySite site = locate(point, false);
    return room.boundary_id(site.loop, site.segment);
  }



  double
  Rim::corner_angle(const BoundarySite &site) const
  {
    if (site.s != 0 || !room.loop(site.loop).is_corner(site.segment))
      return 0;
    const auto [before, after] =
      tangents_at(room.loop(site.loop), site.segment);
    return std::max(0., -signed_angle(before, after));
  }



  double
  Rim::corner_angle(const Point &point) const
  {
    return corner_angle(locate(point));
  }



  Point
  Rim::slide(const Point &from, const Point &to) const
  {
    const BoundarySite start = locate(from);
    const Spline      &loop  = room.loop(start.loop);
    const unsigned int n     = loop.n_segments();

    // The progress along the rim either way, which differs only at a corner.
    const auto   tangent = loop.segment(start.segment).derivative(start.s);
    const double ahead   = (to - from) * tangent / tangent.norm();
    const double back =
      start.s > 0 ? -ahead : (from - to) * tangents_at(loop, start.segment)[0];
    if (std::max(ahead, back) < (corner_angle(start) > 0 ? tolerance : 0))
      return position(start);

    const bool   is_forward = ahead >= back;
    unsigned int segment =
      is_forward || start.s > 0 ? start.segment : (start.segment + n - 1) % n;
    for (unsigned int count = 0; count < n; ++count)
      {
        const double s = nearest_parameter(loop.segment(segment), to);
        if (s != (is_forward ? 1 : 0))
          return loop.segment(segment).value(s);
        const BoundarySite marker{start.loop,
                                  is_forward ? (segment + 1) % n : segment,
                                  0};
        if (corner_angle(marker) > 0)
          return position(marker);
        segment = (segment + (is_forward ? 1 : n - 1)) % n;
      }
    return position(start);
  }



  double
  Rim::way(const BoundarySite &from, const BoundarySite &to) const
  {
    if (from.loop != to.loop)
      return HUGE_VAL;
    const double count = (to.segment + to.s) - (from.segment + from.s);
    return count > 0 ? count : count + room.loop(from.loop).n_segments();
  }



  double
  Rim::share_between(const Point &from, const Point &to) const
  {
    const BoundarySite start = locate(from);
    const BoundarySite end   = locate(to);
    if (start.loop != end.loop)
      return HUGE_VAL;
    const internal::RunPath path(room.loop(start.loop));
    const auto              parameter = [&](const BoundarySite &site) {
      return path.parameter_of({0, site.segment, site.s}).value();
    };
    const double share = (parameter(end) - parameter(start)) / path.length();
    return share > 0 ? share : share + 1;
  }



  void
  Rim::follow(const Point         &from,
              const Point         &to,
              internal::FreeCurve &curve) const
  {
    // A marker this near to an end, in segments, would make the spline ring.
    constexpr double least_gap = 0.3;

    // The fewest segments on which a spline has its order.
    constexpr unsigned int n_least = 4;

    const BoundarySite start = locate(from);
    const Spline      &loop  = room.loop(start.loop);
    const unsigned int n     = loop.n_segments();
    const BoundarySite stop  = locate(to);
    const double       end =
      stop.segment + stop.s +
      (stop.segment + stop.s > start.segment + start.s ? 0 : n);
    const auto site_at = [&](const double parameter) {
      const auto whole = static_cast<unsigned int>(parameter);
      return BoundarySite{start.loop, whole % n, parameter - whole};
    };

    // Each turn takes the way to the next corner.
    for (double begin = start.segment + start.s; begin < end;)
      {
        std::vector<double> parameters = {begin};
        auto                marker     = static_cast<unsigned int>(begin) + 1;
        for (; marker < end && !loop.is_corner(marker % n); ++marker)
          if (marker > begin + least_gap && marker < end - least_gap)
            parameters.push_back(marker);
        const double     last = std::min<double>(marker, end);
        const BoundaryId id =
          room.boundary_id(start.loop, site_at(begin).segment);
        if (!is_wall(id) && parameters.size() < n_least &&
            last - begin > least_gap)
          {
            parameters.clear();
            for (unsigned int i = 0; i < n_least; ++i)
              parameters.push_back(begin + (last - begin) * i / n_least);
          }

        curve.corners.push_back(
          static_cast<unsigned int>(curve.markers.size()));
        for (const double parameter : parameters)
          {
            curve.markers.push_back(position(site_at(parameter)));
            curve.ids.push_back(id);
          }
        begin = last;
      }
  }



  internal::FreeCurve
  Rim::close(const std::vector<internal::FreeCurve> &curves) const
  {
    internal::FreeCurve closed;
    for (std::size_t c = 0; c < curves.size(); ++c)
      {
        const internal::FreeCurve &curve = curves[c];
        const auto first = static_cast<unsigned int>(closed.markers.size());
        closed.corners.push_back(first);
        for (const unsigned int corner : curve.corners)
          closed.corners.push_back(first + corner);
        closed.markers.insert(closed.markers.end(),
                              curve.markers.begin(),
                              curve.markers.end() - 1);
        closed.ids.insert(closed.ids.end(), curve.ids.begin(), curve.ids.end());
        follow(curve.markers.back(),
               curves[(c + 1) % curves.size()].markers.front(),
               closed);
      }
    return closed;
  }
} // namespace marscut
