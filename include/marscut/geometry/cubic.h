#ifndef marscut_geometry_cubic_h
#define marscut_geometry_cubic_h

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/point.h>

#include <array>

namespace marscut
{
  /** A point of the plane. */
  using Point = dealii::Point<2>;

  /** $a_x b_y - a_y b_x$, positive if @p b points to the left of @p a. */
  inline double
  cross(const dealii::Tensor<1, 2> &a, const dealii::Tensor<1, 2> &b)
  {
    return a[0] * b[1] - a[1] * b[0];
  }

  /** The angle from @p a to @p b, from $-\pi$ to $\pi$, positive to the left.
   */
  inline double
  signed_angle(const dealii::Tensor<1, 2> &a, const dealii::Tensor<1, 2> &b)
  {
    return std::atan2(cross(a, b), a * b);
  }

  /** The angle by which the way from @p a to @p c turns at @p b. */
  inline double
  turn_at(const Point &a, const Point &b, const Point &c)
  {
    return signed_angle(b - a, c - b);
  }

  /** The planar curve $c_0 + c_1 s + c_2 s^2 + c_3 s^3$, $0 \le s \le 1$. */
  struct Cubic
  {
    /** The coefficients $c_0, \dots, c_3$. */
    std::array<dealii::Tensor<1, 2>, 4> coefficients;

    /** The straight line from @p start to @p end. */
    static Cubic
    line(const Point &start, const Point &end)
    {
      return {{{start, end - start, {}, {}}}};
    }

    /** The point at @p s. */
    Point
    value(const double s) const
    {
      return Point(coefficients[0] + offset(s));
    }

    /** value(s) - value(0), without the rounding of large coordinates. */
    dealii::Tensor<1, 2>
    offset(const double s) const
    {
      const auto &c = coefficients;
      return s * (c[1] + s * (c[2] + s * c[3]));
    }

    /** The first derivative with respect to @p s. */
    dealii::Tensor<1, 2>
    derivative(const double s) const
    {
      const auto &c = coefficients;
      return c[1] + s * (2. * c[2] + (3. * s) * c[3]);
    }

    /** The second derivative with respect to @p s. */
    dealii::Tensor<1, 2>
    second_derivative(const double s) const
    {
      return 2. * coefficients[2] + (6. * s) * coefficients[3];
    }

    /** $(x'y'' - y'x'')/|c'|^3$, positive where the curve turns left. */
    double
    curvature(const double s) const;

    /** The part from @p s0 to @p s1, over [0, 1]; reversed if s1 < s0. */
    Cubic
    restricted(const double s0, const double s1) const
    {
      const double d = s1 - s0;
      return {{{value(s0),
                d * derivative(s0),
                (0.5 * d * d) * second_derivative(s0),
                (d * d * d) * coefficients[3]}}};
    }

    /** The arc length. */
    double
    length() const;

    /**
     * Write to @p parameters, in rising order, the points of (0, 1) at which
     * coordinate @p direction turns back, and return their number.
     */
    unsigned int
    turning_points(const unsigned int     direction,
                   std::array<double, 2> &parameters) const;

    /**
     * The parameter between @p s0 and @p s1 at which coordinate @p direction of
     * offset() equals @p target, or else the end where it comes closer. The
     * coordinate must be monotone there.
     */
    double
    parameter_at(const unsigned int direction,
                 const double       target,
                 const double       s0 = 0,
                 const double       s1 = 1) const;

    /** The Bezier control points, whose convex hull holds the curve. */
    std::array<Point, 4>
    control_points() const
    {
      const auto &c = coefficients;
      return {{Point(c[0]),
               Point(c[0] + (1. / 3) * c[1]),
               Point(c[0] + (1. / 3) * (2. * c[1] + c[2])),
               Point(c[0] + (c[1] + c[2] + c[3]))}};
    }

    /** The same curve, in coordinates whose origin is @p origin. */
    Cubic
    relative_to(const Point &origin) const
    {
      Cubic result = *this;
      result.coefficients[0] -= origin;
      return result;
    }

    /** The smallest box that holds the curve. */
    dealii::BoundingBox<2>
    bounding_box() const;
  };
} // namespace marscut

#endif
