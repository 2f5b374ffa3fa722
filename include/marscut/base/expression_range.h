#ifndef marscut_base_expression_range_h
#define marscut_base_expression_range_h

#include <deal.II/base/bounding_box.h>

#include <marscut/base/expression.h>

#include <functional>
#include <utility>

namespace marscut::internal
{
  /**
   * Bounds on an expression in x and y over a rectangle, by interval
   * arithmetic. They hold up to rounding, and tighten as the rectangle shrinks.
   * Either may be infinite. The other variables are taken as zero.
   */
  std::function<std::pair<double, double>(const dealii::BoundingBox<2> &)>
  make_range_function(const Expression &expression);
} // namespace marscut::internal

#endif
