#include <marscut/base/exceptions.h>
#include <marscut/geometry/limits.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "parametric_curve.h"

namespace marscut::internal
{
  namespace
  {
    double
    rounding_at(const Point &point)
    {
      return std::numeric_limits<double>::epsilon() * point.norm();
    }



    /** Close in on the sharpest bend within @p radius of @p s. */
    double
    sharpest_bend(const Path &path, double s, double radius)
    {
      for (; radius > 1e-16; radius /= 2)
        {
          const Point a      = path(s - radius);
          const Point b      = path(s + radius);
          const auto  detour = [&](const double t) {
            const Point p = path(t);
            return p.distance(a) + p.distance(b);
          };
          s = std::max({s, s - radius / 2, s + radius / 2},
                       [&](const double t0, const double t1) {
                         return detour(t0) < detour(t1);
                       });
        }
      return s;
    }



    /** Whether the turn at @p s stays as the legs shrink, unlike a bend's. */
    bool
    is_kink(const Path &path, const double s, const double size)
    {
      const Point  point    = path(s);
      const double shortest = std::max(1e5 * rounding_at(point), 1e-8 * size);
      double       leg      = 1e-9;
      while (leg < 1e-3 && std::min(point.distance(path(s - leg)),
                                    point.distance(path(s + leg))) < shortest)
        leg *= 2;

      const auto turn = [&](const double d) {
        return std::abs(turn_at(path(s - d), point, path(s + d)));
      };
      return turn(leg) > 1e-3 && turn(leg) > 0.7 * turn(4 * leg);
    }



    /** Append corners at which the closed path stands still, as min() makes it.
     */
    void
    append_resting_corners(const std::vector<Point> &points,
                           std::vector<double>      &corners)
    {
      const std::size_t n = points.size();
      for (std::size_t first = 1; first <= n; ++first)
        {
          const Point &point = points[first % n];
          if (point == points[first - 1])
            continue;
          std::size_t last = first;
          while (points[(last + 1) % n] == point)
            ++last;
          if (last > first && std::abs(turn_at(points[first - 1],
                                               point,
                                               points[(last + 1) % n])) > 1e-2)
            corners.push_back(last >= n ? 0 :
                                          static_cast<double>(first) /
                                            static_cast<double>(n));
        }
    }
  } // namespace



  ArcLengthTable::ArcLengthTable(const Path        &path,
                                 const double       begin,
                                 const double       end,
                                 const unsigned int n_panels)
    : parameters{begin}
    , lengths{0.}
  {
    Point start = path(begin);
    for (unsigned int i = 1; i <= n_panels; ++i)
      {
        const double b =
          i < n_panels ? begin + (end - begin) * i / n_panels : end;
        const Point stop = path(b);
        extend(path, parameters.back(), b, start, stop, 0);
        start = stop;
      }
    if (longest_jump > 1e-2 * length())
      throw InputError("The curve jumps near " + to_text(jump_place) +
                       ". It must be continuous.");
  }



  void
  ArcLengthTable::extend(const Path        &path,
                         const double       a,
                         const double       b,
                         const Point       &at_a,
                         const Point       &at_b,
                         const unsigned int depth)
  {
    const double middle    = (a + b) / 2;
    const Point  at_middle = path(middle);
    const double first     = at_middle.distance(at_a);
    const double second    = at_middle.distance(at_b);
    const double chord     = at_a.distance(at_b);
    const double noise     = 8 * rounding_at(at_middle);

    // Near a zero of the speed, halving never makes it uniform, so that test is
    // relaxed with depth.
    const bool is_straight = first + second - chord <= 1e-6 * chord + noise;
    const bool is_even =
      std::abs(first - second) <= (depth < 6 ? 2e-3 : 0.9) * chord + noise;
    if (!(is_straight && is_even))
      {
        if (depth < 36)
          {
            extend(path, a, middle, at_a, at_middle, depth + 1);
            extend(path, middle, b, at_middle, at_b, depth + 1);
            return;
          }
        if (chord > longest_jump)
          {
            longest_jump = chord;
            jump_place   = at_a;
          }
      }

    if (lengths.size() > 8 * std::size_t(max_markers))
      throw InputError("The curve oscillates too fast to be measured, near " +
                       to_text(at_a) + ".");

    // Richardson's correction of the two chords.
    const double excess = (first + second - chord) / 6;
    parameters.insert(parameters.end(), {middle, b});
    lengths.push_back(lengths.back() + first + std::max(0., excess));
    lengths.push_back(lengths.back() + second + std::max(0., excess));
  }



  double
  ArcLengthTable::parameter(const double arc_length) const
  {
    const auto above =
      std::upper_bound(lengths.begin() + 1, lengths.end() - 1, arc_length);
    const std::size_t i = (above - lengths.begin() - 1) / 2 * 2;

    // Invert the parabola through the panel's three entries.
    const double whole = lengths[i + 2] - lengths[i];
    if (!(whole > 0))
      return parameters[i];
    const double target = (arc_length - lengths[i]) / whole;
    const double slope =
      std::clamp(4 * (lengths[i + 1] - lengths[i]) / whole - 1, 1e-3, 2 - 1e-3);
    const double fraction =
      2 * target /
      (slope + std::sqrt(slope * slope + 4 * (1 - slope) * target));
    return parameters[i] + fraction * (parameters[i + 2] - parameters[i]);
  }



  bool
  has_too_many_ripples(const Path &path, const double size)
  {
    // Jittered samples avoid aliasing: unresolved ripples appear as noise, with
    // an inflection at most samples. Ordinary curves pass the coarse round.
    constexpr double       golden_ratio       = 1.618033988749895;
    constexpr unsigned int samples_per_ripple = 10;
    for (const unsigned int most : {100U, max_ripples})
      {
        const unsigned int n      = samples_per_ripple * most;
        const auto         sample = [&](const double i) {
          return path((i + std::fmod(golden_ratio * i * i, 1.) / 2) / n);
        };
        double n_inflections = 0, whole_turn = 0, last_turn = 0;
        Point  a = sample(0), b = sample(1);
        for (unsigned int i = 2; i < n; ++i)
          {
            const Point c = sample(i);
            if (std::abs(cross(b - a, c - b)) >
                (1e-9 * size + 8 * rounding_at(b)) * a.distance(c))
              {
                const double turn = turn_at(a, b, c);
                n_inflections +=
                  turn * std::exchange(last_turn, turn) < 0 ? 1 : 0;
                whole_turn += turn;
              }
            a = std::exchange(b, c);
          }
        if (std::max(n_inflections,
                     std::abs(whole_turn) / dealii::numbers::PI) <= 2 * most)
          return false;
      }
    return true;
  }



  std::vector<double>
  find_corners(const Path &path)
  {
    constexpr int n        = 8192;
    const Path    periodic = [&](const double s) {
      return path(s - std::floor(s));
    };
    const auto wrap = [](const int i) { return (i + n) % n; };

    std::vector<Point> points(n);
    double             size = 0;
    for (int i = 0; i < n; ++i)
      {
        points[i] = path(static_cast<double>(i) / n);
        size      = std::max(size, points[i].distance(points[0]));
      }
    std::vector<double> turns(n);
    for (int i = 0; i < n; ++i)
      turns[i] = turn_at(points[wrap(i - 1)], points[i], points[wrap(i + 1)]);

    // A corner makes a spike in the turning from sample to sample.
    const auto spike = [&](const int i) {
      return std::abs(turns[wrap(i)] -
                      (turns[wrap(i - 2)] + turns[wrap(i + 2)]) / 2);
    };
    std::vector<double> corners;
    for (int i = 0; i < n; ++i)
      if (spike(i) > 4e-4 && spike(i) >= spike(i - 1) &&
          spike(i) >= spike(i + 1))
        {
          const double sample = static_cast<double>(i) / n;
          double       s      = sharpest_bend(periodic, sample, 1. / n);
          if (std::abs(s - sample) < 1e-7 &&
              periodic(s).distance(points[i]) <
                1e-11 * size + 8 * rounding_at(points[i]))
            s = sample;
          if (is_kink(periodic, s, size))
            corners.push_back(s - std::floor(s));
        }

    append_resting_corners(points, corners);

    std::sort(corners.begin(), corners.end());
    corners.erase(std::unique(corners.begin(),
                              corners.end(),
                              [](const double a, const double b) {
                                return b - a < 1e-6;
                              }),
                  corners.end());
    return corners;
  }
} // namespace marscut::internal
