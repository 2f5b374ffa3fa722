#include <marscut/geometry/cubic.h>
#include <marscut/geometry/line_rule.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace marscut
{
  namespace
  {
    double
    adaptive_length(const Cubic &cubic, const unsigned int depth)
    {
      // The speed is nearly constant unless the curve bends sharply.
      const auto &c = cubic.coefficients;
      if (depth < 12 && c[2].norm_square() + 4 * c[3].norm_square() >
                          0.04 * c[1].norm_square())
        return adaptive_length(cubic.restricted(0, 0.5), depth + 1) +
               adaptive_length(cubic.restricted(0.5, 1), depth + 1);

      const internal::LineRule &gauss = internal::gauss_rule(6);
      double                    sum   = 0;
      for (unsigned int q = 0; q < gauss.size(); ++q)
        sum += gauss.weights[q] * cubic.derivative(gauss.points[q]).norm();
      return sum;
    }
  } // namespace



  double
  Cubic::curvature(const double s) const
  {
    const auto   tangent = derivative(s);
    const double speed   = tangent.norm();
    return cross(tangent, second_derivative(s)) / (speed * speed * speed);
  }



  double
  Cubic::length() const
  {
    return adaptive_length(*this, 0);
  }



  unsigned int
  Cubic::turning_points(const unsigned int     direction,
                        std::array<double, 2> &parameters) const
  {
    // The derivative is a s^2 + 2 b s + c.
    const double a = 3 * coefficients[3][direction];
    const double b = coefficients[2][direction];
    const double c = coefficients[1][direction];

    const auto [least, greatest] = std::minmax({c, c + b, c + 2 * b + a});
    if (least >= 0 || greatest <= 0)
      return 0;
    const double discriminant = b * b - a * c;
    if (discriminant <= 0)
      return 0;

    // A turn this close to an end moves the coordinate by less than rounding.
    constexpr double margin = 1e-8;

    const double q = -(b + std::copysign(std::sqrt(discriminant), b));
    unsigned int n = 0;
    for (const double root : {c / q, a != 0 ? q / a : -1.})
      if (root > margin && root < 1 - margin)
        parameters[n++] = root;
    if (n == 2 && parameters[0] > parameters[1])
      std::swap(parameters[0], parameters[1]);
    return n;
  }



  double
  Cubic::parameter_at(const unsigned int direction,
                      const double       target,
                      const double       s0,
                      const double       s1) const
  {
    const double c1 = coefficients[1][direction];
    const double c2 = coefficients[2][direction];
    const double c3 = coefficients[3][direction];

    const auto residual = [&](const double s) {
      return s * (c1 + s * (c2 + s * c3)) - target;
    };

    const double f0 = residual(s0);
    const double f1 = residual(s1);
    if (f0 == 0 || f1 == 0 || (f0 < 0) == (f1 < 0))
      return std::abs(f0) <= std::abs(f1) ? s0 : s1;

    // Newton's method, kept inside a shrinking bracket.
    const double noise = std::numeric_limits<double>::epsilon() *
                         (std::abs(c1) + std::abs(c2) + std::abs(c3));
    double left  = s0;
    double right = s1;
    double s     = std::min(s1, s0 + (s1 - s0) * (f0 / (f0 - f1)));
    for (unsigned int iteration = 0; iteration < 100; ++iteration)
      {
        const double f = residual(s);
        if (std::abs(f) <= noise * s)
          break;
        ((f < 0) == (f0 < 0) ? left : right) = s;

        const double slope = c1 + s * (2 * c2 + 3 * s * c3);
        double       next  = slope != 0 ? s - f / slope : left;
        if (!(next > left && next < right))
          next = 0.5 * (left + right);
        if (next == s)
          break;
        s = next;
      }
    return s;
  }



  dealii::BoundingBox<2>
  Cubic::bounding_box() const
  {
    const Point end = value(1);
    Point       lower;
    Point       upper;
    for (unsigned int d = 0; d < 2; ++d)
      {
        lower[d] = std::min(coefficients[0][d], end[d]);
        upper[d] = std::max(coefficients[0][d], end[d]);

        std::array<double, 2> turns{};
        const unsigned int    n = turning_points(d, turns);
        for (unsigned int i = 0; i < n; ++i)
          {
            lower[d] = std::min(lower[d], value(turns[i])[d]);
            upper[d] = std::max(upper[d], value(turns[i])[d]);
          }
      }
    return dealii::BoundingBox<2>(std::make_pair(lower, upper));
  }
} // namespace marscut
