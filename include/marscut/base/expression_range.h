#ifndef marscut_base_expression_range_h
#define marscut_base_expression_range_h

#include <deal.II/base/bounding_box.h>

#include <marscut/base/formula.h>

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

  /**
   * An expression in x and y on a rectangle, such as the minimum over many
   * shapes. Where it is much used, it is replaced by what those bounds leave of
   * its branches, so a value costs about as much as the shapes nearby.
   */
  class LocalizedExpression
  {
  public:
    /** Constructor. */
    LocalizedExpression(const Expression             &expression,
                        const dealii::BoundingBox<2> &extent);

    /** The value at a @p point. */
    double
    value(const dealii::Point<2> &point);

    /** The bounds on a @p box; see make_range_function(). */
    std::pair<double, double>
    range(const dealii::BoundingBox<2> &box);

  private:
    /** The smallest part so far that holds a @p box. */
    LocalizedExpression &
    find(const dealii::BoundingBox<2> &box);

    const dealii::BoundingBox<2> extent;
    const Formula                formula;
    const std::function<std::pair<double, double>(
      const dealii::BoundingBox<2> &)>
      bounds;

    /** The uses after which it is quartered; negative for never. */
    long                                              uses_left;
    std::vector<std::unique_ptr<LocalizedExpression>> quarters;
  };
} // namespace marscut::internal

#endif
