#ifndef marscut_tests_geometry_helpers_h
#define marscut_tests_geometry_helpers_h

#include <marscut/base/exceptions.h>
#include <marscut/geometry/clipping.h>
#include <marscut/geometry/tracker.h>

#include <gtest/gtest.h>

#include <cmath>

namespace marscut::Testing
{
  inline constexpr double pi = dealii::numbers::PI;

  /** Whether @p action throws an Error whose message holds @p words. */
  template <typename Error, typename Action>
  testing::AssertionResult
  throws(const std::string &words, const Action &action)
  {
    try
      {
        action();
      }
    catch (const Error &error)
      {
        if (std::string(error.what()).find(words) != std::string::npos)
          return testing::AssertionSuccess();
        return testing::AssertionFailure()
               << "the message is: " << error.what();
      }
    return testing::AssertionFailure() << "nothing is thrown";
  }

  /** Like std::max(), which passes over a NaN; this keeps it. */
  inline double
  larger(const double a, const double b)
  {
    return std::isnan(b) ? b : std::max(a, b);
  }

  /** The greatest distance of @p spline from a circle, sampled on each segment.
   */
  inline double
  distance_from_circle(const Spline &spline,
                       const Point  &center,
                       const double  radius)
  {
    double distance = 0;
    for (unsigned int i = 0; i < spline.n_segments(); ++i)
      for (const double s : {0., 0.25, 0.5, 0.75})
        distance = larger(distance,
                          std::abs(spline.segment(i).value(s).distance(center) -
                                   radius));
    return distance;
  }

  /** The unit square, with four walls. */
  inline const Box tank{{0, 0}, {1, 1}, {{true, true, true, true}}};

  /** The marker spacing in the tank. */
  inline constexpr double eta = 1. / 64;

  /** A disk, clipped to @p box. */
  inline Boundary
  disk_in(const Box &box, const Point &center, const double radius)
  {
    return Shapes::clipped(
      [&](const auto &fine) {
        return Boundary({Shapes::circle(center, radius, fine)});
      },
      box,
      {eta});
  }

  /** An axis-parallel rectangle. */
  inline Spline
  rectangle(const Point &a, const Point &b, const double spacing)
  {
    return Shapes::polygon({a, {b[0], a[1]}, b, {a[0], b[1]}}, {spacing});
  }
} // namespace marscut::Testing

#endif
