#ifndef marscut_base_expression_range_h
#define marscut_base_expression_range_h

#include <deal.II/base/bounding_box.h>

#include <marscut/base/expression.h>

#include <array>
#include <utility>
#include <vector>

namespace marscut::internal
{
  /**
   * Bounds on an expression in x and y over a rectangle, by interval
   * arithmetic. They hold up to rounding, and tighten as the rectangle shrinks.
   */
  class ExpressionRange
  {
  public:
    /** Prepare the @p expression, whose other variables are taken as zero. */
    explicit ExpressionRange(const Expression &expression);

    /** A lower and an upper bound within @p box. Either may be infinite. */
    std::pair<double, double>
    operator()(const dealii::BoundingBox<2> &box) const;

  private:
    /** A node of the graph, and the steps that give its operands. */
    struct Step
    {
      Expression                 expression;
      std::array<std::size_t, 3> operands;
    };

    std::vector<Step> steps;
  };
} // namespace marscut::internal

#endif
