#include <marscut/base/exceptions.h>
#include <marscut/geometry/segment_tree.h>

#include <algorithm>
#include <numeric>

#include "outline.h"

namespace marscut::internal
{
  namespace
  {
    /** Drop points that only rounding tells from the one before. */
    std::vector<Point>
    without_repeats(const std::vector<Point> &points, const double tolerance)
    {
      std::vector<Point> kept;
      for (const Point &point : points)
        if (kept.empty() || point.distance(kept.back()) > tolerance)
          kept.push_back(point);
      while (kept.size() > 1 && kept.back().distance(kept.front()) <= tolerance)
        kept.pop_back();
      if (kept.size() < 3)
        throw InputError("An outline needs at least three different points.");
      return kept;
    }

    Spline
    interpolate_outline(const std::vector<Point> &points,
                        const double              corner_angle)
    {
      const auto                n = static_cast<unsigned int>(points.size());
      std::vector<unsigned int> corners;
      for (unsigned int i = 0; i < n; ++i)
        if (std::abs(turn_at(points[(i + n - 1) % n],
                             points[i],
                             points[(i + 1) % n])) >= corner_angle)
          corners.push_back(i);

      // If most points are corners, the outline is a polygon: all are.
      if (2 * corners.size() > n)
        {
          corners.resize(n);
          std::iota(corners.begin(), corners.end(), 0U);
        }
      return Spline(points, corners);
    }

    /**
     * The angle between the side from @p other to point @p i and the tangent of
     * the points beyond it, in steps of @p step; zero if @p noise may explain
     * it. Two chords are extrapolated to a tangent. They grow for as long as
     * the results agree within their errors, as in Lepski's method.
     */
    double
    angle_beyond(const std::vector<Point> &points,
                 const std::size_t         i,
                 const std::size_t         step,
                 const Point              &other,
                 const double              noise)
    {
      // The error is three standard deviations, for chords of this growth.
      constexpr double shortest_arm = 12, growth = 1.5, error_times_arm = 11;

      const dealii::Tensor<1, 2> side    = points[i] - other;
      double                     tangent = 0, error = 2 * dealii::numbers::PI;
      double                     last_angle = 0, last_arm = 0;
      for (std::size_t k = 1; k < points.size() / 3 + 2; ++k)
        {
          const auto chord = points[(i + k * step) % points.size()] - points[i];
          const double arm = chord.norm();
          if (arm < std::max(shortest_arm * noise, growth * last_arm))
            continue;
          const double angle = signed_angle(side, chord);
          if (last_arm > 0)
            {
              const double next =
                last_angle - (angle - last_angle) * last_arm / (arm - last_arm);
              if (std::abs(next - tangent) > error)
                break;
              tangent = next;
              error   = error_times_arm * noise / last_arm;
              if (last_arm > side.norm() / 2)
                break;
            }
          last_angle = angle;
          last_arm   = arm;
        }
      return std::abs(tangent) > 1.5 * error ? tangent : 0;
    }

    /** Whether the curve in @p tree comes within @p distance of @p point. */
    bool
    passes_near(const Spline      &curve,
                const SegmentTree &tree,
                const Point       &point,
                const double       distance)
    {
      constexpr unsigned int n_chords = 8;
      bool                   is_near  = false;
      tree.for_each_leaf(
        [&](const auto &node) {
          return !is_near &&
                 node.distance_square(point, point) <= distance * distance;
        },
        [&](const auto &leaf) {
          const Cubic &cubic = curve.segment(leaf.begin);
          for (unsigned int k = 0; k < n_chords; ++k)
            {
              const Point  start = cubic.value(double(k) / n_chords);
              const auto   chord = cubic.value((k + 1.) / n_chords) - start;
              const double foot =
                std::clamp((point - start) * chord / chord.norm_square(),
                           0.,
                           1.);
              is_near =
                is_near || point.distance(start + foot * chord) <= distance;
            }
        });
      return is_near;
    }

    /**
     * Least squares leave the curve free between distant points. These are the
     * @p points, with more along each long side from which @p curve strays
     * further than the noise and the tangents at its ends explain.
     */
    std::vector<Point>
    with_sides_pinned(const std::vector<Point> &points,
                      const Spline             &curve,
                      const double              noise,
                      std::vector<Point>       &held)
    {
      // A side is long at this many times the usual spacing, or a neighbour's.
      constexpr double sparse = 4, most_pins = 64;

      // Times the noise: gentler bends than this do not show in the tangents.
      constexpr double slack       = 6;
      constexpr double widest_bend = dealii::numbers::PI / 6;

      const std::size_t   n = points.size();
      std::vector<double> sides(n);
      for (std::size_t i = 0; i < n; ++i)
        sides[i] = points[i].distance(points[(i + 1) % n]);
      std::vector<double> sorted = sides;
      std::nth_element(sorted.begin(), sorted.begin() + n / 2, sorted.end());

      const SegmentTree  tree({curve});
      std::vector<Point> pinned;
      for (std::size_t i = 0; i < n; ++i)
        {
          const std::size_t next = (i + 1) % n;
          const Point      &a = points[i], &b = points[next];
          const double      spacing =
            std::max(3 * noise,
                     std::min(
                       {sorted[n / 2], sides[(i + n - 1) % n], sides[next]}));
          pinned.push_back(a);
          if (sides[i] < sparse * spacing)
            continue;

          // An arc whose ends leave its chord at an angle rises by a quarter of
          // the angle times the chord. One of the two ends may be a corner.
          const double at_a        = -angle_beyond(points, i, n - 1, b, noise);
          const double at_b        = angle_beyond(points, next, 1, a, noise);
          const double angle       = std::min(std::abs(at_a), std::abs(at_b));
          const auto   is_followed = [&](const double s) {
            return passes_near(curve,
                               tree,
                               a + s * (b - a),
                               slack * noise + 1.5 * angle * sides[i] / 4);
          };
          if (is_followed(0.25) && is_followed(0.5) && is_followed(0.75))
            continue;

          held.push_back(a);
          const auto n_parts =
            static_cast<unsigned int>(std::min(most_pins, sides[i] / spacing));
          const double bend = at_a * at_b > 0 && angle < widest_bend ?
                                std::copysign(angle, at_b) :
                                0;
          for (unsigned int k = 1; k < n_parts; ++k)
            {
              const double s = double(k) / n_parts;
              pinned.push_back(a + s * (b - a) +
                               bend * s * (1 - s) *
                                 dealii::cross_product_2d(b - a));
            }
        }
      return pinned;
    }
  } // namespace



  Spline
  fit_outline(const std::vector<Point> &points,
              const double              noise,
              const double              corner_angle,
              std::vector<Point>       &held)
  {
    double size = 0;
    for (const Point &point : points)
      {
        if (!(point.norm() < 1e100))
          throw InputError("The outline's point " + to_text(point) +
                           " is out of range.");
        size = std::max(size, point.distance(points[0]));
      }

    // An octagon turns by 45 degrees, even if it is written with few digits.
    const double angle =
      corner_angle < dealii::numbers::PI ? 0.999 * corner_angle : 4;
    std::vector<Point> distinct = without_repeats(points, 1e-9 * size);
    if (!(noise > 1e-9 * size))
      return interpolate_outline(distinct, angle);
    if (noise > size / 12)
      throw InputError("Noise of " + to_text(noise) +
                       " hides an outline that is " + to_text(size) +
                       " across. Give it as a length after scaling.");

    // A polygon's vertices are too far apart for the noise to matter.
    Spline rough = interpolate_outline(distinct, angle);
    if (const std::vector<double> &sides = rough.get_knot_spacings();
        rough.get_corners().size() == distinct.size() &&
        *std::min_element(sides.begin(), sides.end()) > 12 * noise)
      return rough;

    // Constraining one side may make the fit overshoot along the next.
    constexpr unsigned int most_rounds = 5;
    Spline                 curve       = smooth_outline(distinct, noise, angle);
    for (unsigned int round = 0; round < most_rounds; ++round)
      {
        std::vector<Point> pinned =
          with_sides_pinned(distinct, curve, noise, held);
        if (pinned.size() == distinct.size())
          break;
        distinct = std::move(pinned);
        curve    = smooth_outline(distinct, noise, angle);
      }
    return curve;
  }
} // namespace marscut::internal
