#include <marscut/base/exceptions.h>
#include <marscut/input/outline.h>

#include <algorithm>
#include <numeric>

#include "noisy_outline.h"

namespace marscut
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
        if (internal::angle_between(points[i] - points[(i + n - 1) % n],
                                    points[(i + 1) % n] - points[i]) >=
            corner_angle)
          corners.push_back(i);

      // Where most points are corners, the others are a polygon's blunt ones.
      if (2 * corners.size() > n)
        {
          corners.resize(n);
          std::iota(corners.begin(), corners.end(), 0U);
        }
      return Spline(points, corners);
    }
  } // namespace



  Spline
  fit_outline(const std::vector<Point> &points,
              const double              noise,
              const double              corner_angle)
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

    for (Point &point : distinct)
      point = Point((point - points[0]) / noise);
    auto [markers, corners] = internal::NoisyOutline(distinct, angle).fit();
    for (Point &marker : markers)
      marker = points[0] + noise * marker;
    return Spline(std::move(markers), std::move(corners));
  }
} // namespace marscut
