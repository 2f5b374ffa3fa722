#include <marscut/base/exceptions.h>
#include <marscut/geometry/clipping.h>
#include <marscut/geometry/limits.h>
#include <marscut/geometry/periodic.h>

#include <algorithm>
#include <cmath>

#include "free_curve.h"
#include "walls.h"

namespace marscut
{
  namespace
  {
    /**
     * The fewest markers on the outline from which a clipped shape takes its
     * own. Their spline is within rounding of a circle.
     */
    constexpr unsigned int min_fine_markers = 16384;

    /** A range of a RunPath's parameter. */
    struct ParameterRange
    {
      double begin;
      double end;
    };



    /** The parameters, with 0 and 1, at which @p cubic turns or passes a wall.
     */
    std::vector<double>
    break_points(const Cubic &cubic, const Box &box)
    {
      std::vector<double> breaks{0, 1};
      for (unsigned int d = 0; d < 2; ++d)
        {
          std::array<double, 2> turns{};
          const unsigned int    n_turns = cubic.turning_points(d, turns);
          breaks.insert(breaks.end(), turns.begin(), turns.begin() + n_turns);
          for (unsigned int k = 0; k <= n_turns; ++k)
            for (const unsigned int wall : {2 * d, 2 * d + 1})
              breaks.push_back(cubic.parameter_at(d,
                                                  box.position(wall) -
                                                    cubic.coefficients[0][d],
                                                  k > 0 ? turns[k - 1] : 0,
                                                  k < n_turns ? turns[k] : 1));
        }
      std::sort(breaks.begin(), breaks.end());
      breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
      return breaks;
    }



    /**
     * The longest ranges in which a loop runs within @p box, and not along its
     * sides. The last may pass the period. Nothing if no side cuts the loop.
     */
    std::optional<std::vector<ParameterRange>>
    ranges_within(const Spline &spline, const Box &box)
    {
      const internal::RunPath path(spline);
      const double            tolerance = internal::wall_tolerance(box);

      // A circle of the box's size that touches a wall stays within the
      // tolerance of it for about this length.
      const double longest_touch =
        4 * std::sqrt(tolerance * box.lower.distance(box.upper));

      struct Excursion
      {
        ParameterRange range;
        double         length;
        double         depth;
      };
      std::vector<Excursion> excursions;
      bool                   enters = false;
      for (unsigned int i = 0; i < spline.n_segments(); ++i)
        {
          const Cubic              &cubic  = spline.segment(i);
          const std::vector<double> breaks = break_points(cubic, box);
          for (std::size_t k = 0; k + 1 < breaks.size(); ++k)
            {
              const Cubic piece = cubic.restricted(breaks[k], breaks[k + 1]);
              const auto [least, greatest] =
                std::minmax({internal::depth_in(box, piece.value(0)),
                             internal::depth_in(box, piece.value(0.5)),
                             internal::depth_in(box, piece.value(1))});
              enters = enters || greatest > tolerance;
              if (greatest > tolerance)
                continue;

              const auto parameter = [&](const double s) {
                return path.knot(i) + s * spline.get_knot_spacings()[i];
              };
              const double begin = parameter(breaks[k]);
              if (excursions.empty() || excursions.back().range.end != begin)
                excursions.push_back({{begin, begin}, 0, 0});
              Excursion &last = excursions.back();
              last.range.end  = parameter(breaks[k + 1]);
              last.length += piece.offset(1).norm();
              last.depth = std::min(last.depth, least);
            }
        }
      if (!enters)
        return std::vector<ParameterRange>();

      if (excursions.size() > 1 && excursions.front().range.begin == 0 &&
          excursions.back().range.end == path.length())
        {
          Excursion &first  = excursions.front();
          first.range.begin = excursions.back().range.begin - path.length();
          first.length += excursions.back().length;
          first.depth = std::min(first.depth, excursions.back().depth);
          excursions.pop_back();
        }
      excursions.erase(std::remove_if(excursions.begin(),
                                      excursions.end(),
                                      [&](const Excursion &excursion) {
                                        return excursion.depth >= -tolerance &&
                                               excursion.length <=
                                                 longest_touch;
                                      }),
                       excursions.end());
      if (excursions.empty())
        return std::nullopt;

      std::vector<ParameterRange> ranges(excursions.size());
      for (std::size_t k = 0; k < excursions.size(); ++k)
        ranges[k] = {excursions[k].range.end,
                     k + 1 < excursions.size() ?
                       excursions[k + 1].range.begin :
                       excursions[0].range.begin + path.length()};
      return ranges;
    }



    /** A @p range of @p spline. Corners within @p margin of its ends are lost.
     */
    internal::CurvePath
    part_of(const Spline        &spline,
            const ParameterRange range,
            const double         margin)
    {
      const internal::RunPath path(spline);
      const double            length = range.end - range.begin;

      std::vector<double> corners;
      for (const double turn : {0., path.length()})
        for (const unsigned int corner : spline.get_corners())
          if (const double t = path.knot(corner) + turn - range.begin;
              t > margin && t < length - margin)
            corners.push_back(t);
      return {[path, range](const double t) { return path(range.begin + t); },
              length,
              corners,
              false,
              static_cast<unsigned int>(61 + spline.n_segments() * length /
                                               path.length() / 4)};
    }
  } // namespace



  Boundary
  clip(const Boundary           &boundary,
       const Box                &box,
       const Shapes::Resolution &resolution)
  {
    if (!box.has_walls() || boundary.touches_walls())
      return boundary;
    const Box wide = internal::open_up(box, boundary.bounding_box());

    std::vector<internal::FreeCurve> curves;
    std::vector<internal::CurvePath> paths;
    std::vector<std::size_t>         path_curves;
    bool                             is_wet = false;
    for (const internal::FreeRun &run : internal::free_runs(boundary))
      {
        const Spline &spline = boundary.loop(run.loop);
        const auto    ranges = ranges_within(spline, wide);
        if (!ranges)
          curves.push_back(run.curve(boundary));
        else if (ranges->empty())
          is_wet = is_wet != spline.contains((wide.lower + wide.upper) / 2);
        else
          for (const ParameterRange range : *ranges)
            {
              paths.push_back(
                part_of(spline, range, 100 * internal::wall_tolerance(wide)));
              path_curves.push_back(curves.size());
              curves.emplace_back().ids = {boundary.boundary_id(run.loop)};
            }
      }

    std::vector<internal::FreeCurve> cut =
      internal::place_markers(paths, resolution);
    for (std::size_t p = 0; p < cut.size(); ++p)
      {
        cut[p].ids.assign(cut[p].ids.size(), curves[path_curves[p]].ids[0]);
        curves[path_curves[p]] = std::move(cut[p]);
      }

    Boundary result = internal::assemble(std::move(curves),
                                         wide,
                                         is_wet,
                                         boundary.n_boundary_ids());
    internal::require_simple(result);
    return result;
  }



  Boundary
  combine(const std::vector<Boundary> &regions, const Box &box)
  {
    dealii::BoundingBox<2> extent(std::make_pair(box.lower, box.upper));
    std::vector<dealii::BoundingBox<2>> extents;
    for (const Boundary &region : regions)
      extent.merge_with(extents.emplace_back(
        region.n_loops() > 0 ? region.bounding_box() : extent));

    // A point on a periodic side is moved just into the box.
    const auto wrapped = [&](Point point) {
      for (unsigned int d = 0; d < 2; ++d)
        if (const double period = box.upper[d] - box.lower[d]; box.periodic[d])
          point[d] +=
            3e-9 * period -
            period * std::floor((point[d] - box.lower[d]) / period + 2e-9);
      return point;
    };

    std::vector<internal::FreeCurve> curves;
    bool                             is_wet = false, is_sealed = false;
    for (unsigned int r = 0; r < regions.size(); ++r)
      {
        is_sealed = is_sealed || has_seams(regions[r], box);
        is_wet    = is_wet != regions[r].touches_walls();
        for (const internal::FreeRun &run : internal::free_runs(regions[r]))
          {
            internal::FreeCurve &curve =
              curves.emplace_back(run.curve(regions[r]));
            curve.ids.assign(curve.ids.size(), r);

            // Test the marker farthest from the walls: on one, contains() is
            // ambiguous.
            const Point point =
              *std::max_element(curve.markers.begin(),
                                curve.markers.end(),
                                [&](const Point &a, const Point &b) {
                                  return internal::depth_in(box, a) <
                                         internal::depth_in(box, b);
                                });
            for (unsigned int other = 0; other < regions.size(); ++other)
              if (other != r &&
                  (box.is_periodic() ?
                     tile(regions[other], box).contains(wrapped(point)) :
                     extents[other].point_inside(point) &&
                       regions[other].contains(point)))
                curve.reverse();
          }
      }

    Boundary result =
      internal::assemble(std::move(curves),
                         internal::open_up(is_sealed ? box.sealed() : box,
                                           extent),
                         is_wet,
                         static_cast<unsigned int>(regions.size()));
    internal::require_simple(result, box);
    return result;
  }



  Boundary
  Shapes::clipped(
    const std::function<Boundary(const Resolution &)> &make_region,
    const Box                                         &box,
    const Resolution                                  &resolution)
  {
    if (!box.has_walls())
      return make_region(resolution);

    Boundary coarse = make_region(resolution);

    const unsigned int n_fine =
      std::clamp(8 * coarse.n_markers(), min_fine_markers, max_markers);
    Boundary region = clip(make_region({0, n_fine}), box, resolution);
    if (region.touches_walls() || region.n_loops() < coarse.n_loops())
      return region;
    return coarse;
  }



  Boundary
  Shapes::whole_box(const Box &box)
  {
    Boundary region = internal::assemble({}, box, true, 1);
    if (const auto clause = internal::find_missing_wall(region, box))
      throw InputError("The box needs four walls: it " + *clause + ".");
    return region;
  }
} // namespace marscut
