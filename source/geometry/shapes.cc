#include <marscut/base/exceptions.h>
#include <marscut/geometry/limits.h>
#include <marscut/geometry/shapes.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "free_curve.h"

namespace marscut::Shapes
{
  namespace
  {
    /** Part of an outline, which starts with a marker. */
    struct Stretch
    {
      double length;
      bool   starts_at_corner;
      bool   is_curved;

      /** The point at a fraction of the length. */
      internal::Path point;
    };



    void
    check_marker_count(const double count)
    {
      if (!(count <= max_markers))
        throw InputError(
          "The outline would need " + to_text(count) +
          " markers, and the limit is " + std::to_string(max_markers) +
          ". Raise the marker spacing, or ask for fewer markers.");
    }



    /** The fewest segments for each stretch that are at most @p spacing long.
     */
    std::vector<unsigned int>
    counts_by_spacing(const std::vector<Stretch> &stretches,
                      const double                spacing)
    {
      std::vector<unsigned int> counts;
      double                    total = 0;
      for (const Stretch &stretch : stretches)
        {
          // A curved stretch needs four points for a cubic.
          const double count =
            std::max(stretch.is_curved ? 3. : 1.,
                     std::ceil(stretch.length / spacing * (1 - 1e-9)));
          total += count;
          check_marker_count(total);
          counts.push_back(static_cast<unsigned int>(count));
        }
      return counts;
    }



    /** Share out @p total segments so that the longest is shortest. */
    std::vector<unsigned int>
    counts_by_total(const std::vector<Stretch> &stretches,
                    const unsigned int          total)
    {
      check_marker_count(total);
      const std::size_t least = std::max<std::size_t>(3, stretches.size());
      if (total < least)
        throw InputError("The outline needs at least " + std::to_string(least) +
                         " markers, not " + std::to_string(total) + ".");

      std::vector<unsigned int> counts(stretches.size(), 1);
      std::priority_queue<std::pair<double, std::size_t>> longest;
      for (std::size_t i = 0; i < stretches.size(); ++i)
        longest.emplace(stretches[i].length, i);
      for (std::size_t n = stretches.size(); n < total; ++n)
        {
          const std::size_t i = longest.top().second;
          longest.pop();
          longest.emplace(stretches[i].length / ++counts[i], i);
        }
      return counts;
    }



    /** Append the marker at @p from, and those that the turn to @p to needs. */
    void
    append_markers(const Stretch      &stretch,
                   const double        from,
                   const double        to,
                   const Resolution   &resolution,
                   std::vector<Point> &markers)
    {
      const Point  start  = stretch.point(from);
      const double middle = (from + to) / 2;
      if (stretch.is_curved && resolution.largest_turn > 0 &&
          resolution.n_markers == 0 &&
          (middle - from) * stretch.length >
            resolution.least_fraction * resolution.spacing)
        {
          // The two chords of an arc meet at half its turn.
          const auto in  = stretch.point(middle) - start;
          const auto out = stretch.point(to) - (start + in);
          if (2 * std::abs(signed_angle(in, out)) > resolution.largest_turn)
            {
              append_markers(stretch, from, middle, resolution, markers);
              return append_markers(stretch, middle, to, resolution, markers);
            }
        }
      markers.push_back(start);
      check_marker_count(markers.size());
    }



    double
    total_length(const std::vector<Stretch> &stretches)
    {
      double length = 0;
      for (const Stretch &stretch : stretches)
        length += stretch.length;
      return length;
    }



    /** The marker at the start of each segment, and the corners. */
    internal::FreeCurve
    divide(const std::vector<Stretch> &stretches,
           const Resolution           &resolution,
           const double                least_count)
    {
      const double length = total_length(stretches);
      require_positive("The outline's length", length);
      if (resolution.n_markers == 0 && !(resolution.spacing > 0))
        throw InputError("The marker spacing must be positive, not " +
                         to_text(resolution.spacing) + ".");

      const std::vector<unsigned int> counts =
        resolution.n_markers > 0 ?
          counts_by_total(stretches, resolution.n_markers) :
          counts_by_spacing(stretches,
                            std::min(resolution.spacing, length / least_count));

      std::vector<Point>        markers;
      std::vector<unsigned int> corners;
      markers.reserve(std::accumulate(counts.begin(), counts.end(), 0U));
      for (std::size_t i = 0; i < stretches.size(); ++i)
        {
          if (stretches[i].starts_at_corner)
            corners.push_back(static_cast<unsigned int>(markers.size()));
          for (unsigned int k = 0; k < counts[i]; ++k)
            append_markers(stretches[i],
                           double(k) / counts[i],
                           (k + 1.) / counts[i],
                           resolution,
                           markers);
        }
      return {std::move(markers), std::move(corners), {}, {}};
    }



    Spline
    place_markers(const std::vector<Stretch> &stretches,
                  const Resolution           &resolution,
                  const Point                &shift = Point())
    {
      internal::FreeCurve curve =
        divide(stretches, resolution, min_markers_per_loop);
      for (Point &marker : curve.markers)
        marker += shift;
      return Spline(std::move(curve.markers), std::move(curve.corners));
    }



    /** The fewest segments on @p curve: a loop's, in proportion to its turn. */
    double
    least_count(const internal::CurvePath &curve)
    {
      if (curve.is_closed)
        return min_markers_per_loop;
      constexpr unsigned int n  = 64;
      const auto             at = [&](const double i) {
        return curve.path(curve.end * i / n);
      };
      double turn = 0;
      for (unsigned int i = 1; i < n; ++i)
        turn += std::abs(turn_at(at(i - 1), at(i), at(i + 1)));
      return std::clamp<double>(std::ceil(min_markers_per_loop * turn /
                                          (2 * dealii::numbers::PI)),
                                min_segments_between_walls,
                                min_markers_per_loop);
    }



    /** Cut the closed @p path at zero and at the parameters of its @p corners.
     */
    std::vector<Stretch>
    measure_stretches(const internal::Path &path,
                      const double          period,
                      std::vector<double>   corners,
                      const double          n_panels)
    {
      const bool starts_at_corner = !corners.empty() && corners[0] == 0;
      if (!starts_at_corner)
        corners.insert(corners.begin(), 0.);
      corners.push_back(period);

      std::vector<Stretch> stretches;
      for (std::size_t i = 0; i + 1 < corners.size(); ++i)
        {
          const double             begin = corners[i];
          const double             end   = corners[i + 1];
          internal::ArcLengthTable table(
            path,
            begin,
            end,
            3 + static_cast<unsigned int>(n_panels * (end - begin) / period));
          const double length = table.length();
          stretches.push_back(
            {length,
             i > 0 || starts_at_corner,
             length > (1 + 1e-9) * path(begin).distance(path(end)),
             [path, table = std::move(table)](const double fraction) {
               return path(table.parameter(fraction * table.length()));
             }});
        }
      return stretches;
    }



    /** The point of the unit circle after @p turns, exact on the axes. */
    Point
    on_unit_circle(const double turns)
    {
      const double quarters = std::round(4 * turns);
      const double angle    = 2 * dealii::numbers::PI * (turns - quarters / 4);
      Point        point(std::cos(angle), std::sin(angle));
      for (int i = 0; i < static_cast<int>(quarters); ++i)
        point = Point(-point[1], point[0]);
      return point;
    }
  } // namespace



  Spline
  circle(const Point &center, const double radius, const Resolution &resolution)
  {
    require_positive("The radius", radius);
    const Stretch whole{2 * dealii::numbers::PI * radius,
                        false,
                        true,
                        [radius](const double s) {
                          return radius * on_unit_circle(s);
                        }};
    return place_markers({whole}, resolution, center);
  }



  Spline
  ellipse(const Point                &center,
          const dealii::Tensor<1, 2> &semi_axes,
          const Resolution           &resolution)
  {
    if (!(semi_axes[0] > 0 && semi_axes[1] > 0 &&
          std::isfinite(semi_axes.norm_square())))
      throw InputError("The semi-axes must be positive and finite, not " +
                       to_text(Point(semi_axes)) + ".");
    const auto path = [&](const double s) {
      const Point point = on_unit_circle(s);
      return Point(semi_axes[0] * point[0], semi_axes[1] * point[1]);
    };
    return place_markers(measure_stretches(path, 1, {}, 4093),
                         resolution,
                         center);
  }



  Spline
  polygon(const std::vector<Point> &vertices, const Resolution &resolution)
  {
    // A repeated vertex, such as the first at the end, adds no side.
    std::vector<Stretch> sides;
    for (std::size_t i = 0; i < vertices.size(); ++i)
      {
        const Point &a = vertices[i];
        const Point &b = vertices[(i + 1) % vertices.size()];
        if (a != b)
          sides.push_back(
            {a.distance(b), true, false, [&a, &b](const double s) {
               return a + s * (b - a);
             }});
      }
    if (sides.size() < 3)
      throw InputError("A polygon needs at least 3 different vertices.");
    return place_markers(sides, resolution);
  }



  Spline
  curve(const std::function<Point(double)> &position,
        const Resolution                   &resolution)
  {
    const internal::Path path = [&](const double s) {
      const Point point = position(s);
      if (!std::isfinite(point.norm_square()))
        throw InputError("The curve is not finite at s = " + to_text(s) + ".");
      return point;
    };

    const Point start = path(0);
    double      size  = 0;
    for (unsigned int i = 1; i < 61; ++i)
      size = std::max(size, start.distance(path(i / 61.)));
    if (start.distance(path(1)) > 1e-6 * size + 1e-15 * start.norm())
      throw InputError("The curve is not closed: it starts at " +
                       to_text(start) + " for s = 0 and ends at " +
                       to_text(path(1)) + " for s = 1, " +
                       to_text(start.distance(path(1))) + " away.");

    if (internal::has_too_many_ripples(path, size))
      throw InputError("The curve passes the limit of " +
                       std::to_string(max_ripples) + " ripples.");

    // Spread what gap there is over the curve, so that it makes no kink.
    const dealii::Tensor<1, 2> gap    = start.distance(path(1)) > 1e-14 * size ?
                                          start - path(1) :
                                          dealii::Tensor<1, 2>();
    const internal::Path       closed = [&](const double s) {
      return path(s) + s * gap;
    };
    return place_markers(
      measure_stretches(closed, 1, internal::find_corners(closed), 4093),
      resolution);
  }



  Spline
  resample(const Spline &spline, const Resolution &resolution)
  {
    const internal::RunPath path(spline);
    std::vector<double>     corners;
    for (const unsigned int corner : spline.get_corners())
      corners.push_back(path.knot(corner));
    return place_markers(measure_stretches(std::cref(path),
                                           path.length(),
                                           corners,
                                           std::max(1021U,
                                                    spline.n_segments())),
                         resolution);
  }
} // namespace marscut::Shapes



namespace marscut::internal
{
  std::vector<FreeCurve>
  place_markers(const std::vector<CurvePath> &paths,
                const Shapes::Resolution     &resolution)
  {
    std::vector<std::vector<Shapes::Stretch>> stretches;
    double                                    length = 0;
    for (const CurvePath &curve : paths)
      {
        stretches.push_back(Shapes::measure_stretches(
          curve.path, curve.end, curve.corners, curve.n_panels));
        length += Shapes::total_length(stretches.back());
      }
    Shapes::Resolution even = resolution;
    if (resolution.n_markers > 0)
      even = {length / resolution.n_markers};
    if (even.spacing > 0)
      Shapes::check_marker_count(length / even.spacing);

    std::vector<FreeCurve> curves;
    for (std::size_t p = 0; p < paths.size(); ++p)
      {
        FreeCurve &curve = curves.emplace_back(
          Shapes::divide(stretches[p], even, Shapes::least_count(paths[p])));
        curve.ids.resize(curve.markers.size());
        curve.is_closed = paths[p].is_closed;
        if (!curve.is_closed)
          curve.markers.push_back(paths[p].path(paths[p].end));
      }
    return curves;
  }
} // namespace marscut::internal
