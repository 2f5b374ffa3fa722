#ifndef marscut_geometry_line_rule_h
#define marscut_geometry_line_rule_h

#include <deal.II/base/quadrature.h>

#include <vector>

namespace marscut::internal
{
  /** A quadrature rule on [0, 1], as plain numbers. */
  struct LineRule
  {
    /** Copy @p quadrature. */
    explicit LineRule(const dealii::Quadrature<1> &quadrature);

    /** The number of points. */
    unsigned int
    size() const
    {
      return static_cast<unsigned int>(points.size());
    }

    /** The points. */
    std::vector<double> points;

    /** The weights. */
    std::vector<double> weights;
  };

  /** The Gauss rule of @p n_points points, computed once for each thread. */
  const LineRule &
  gauss_rule(const unsigned int n_points);
} // namespace marscut::internal

#endif
