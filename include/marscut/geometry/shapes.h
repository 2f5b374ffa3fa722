#ifndef marscut_geometry_shapes_h
#define marscut_geometry_shapes_h

#include <marscut/geometry/spline.h>

#include <functional>
#include <vector>

/**
 * Splines whose markers lie on a given curve, equally spaced in arc length
 * between corners, with the first at the curve's start. All throw InputError
 * for a degenerate shape, and for more than max_markers markers.
 */
namespace marscut::Shapes
{
  /** How many markers a shape gets. */
  struct Resolution
  {
    /** The greatest arc length between markers, if `n_markers` is zero. */
    double spacing = 0;

    /**
     * The number of markers. Zero: the fewest that are at most `spacing` apart,
     * but at least min_markers_per_loop.
     */
    unsigned int n_markers = 0;

    /**
     * If positive, and `n_markers` is zero, an arc that turns by more than this
     * many radians is halved.
     */
    double largest_turn = 0;

    /** Halving makes no arc shorter than this fraction of the `spacing`. */
    double least_fraction = 0.04;
  };

  /** A circle, anticlockwise from angle zero. */
  Spline
  circle(const Point      &center,
         const double      radius,
         const Resolution &resolution);

  /** An ellipse with @p semi_axes along x and y, from angle zero. */
  Spline
  ellipse(const Point                &center,
          const dealii::Tensor<1, 2> &semi_axes,
          const Resolution           &resolution);

  /** A polygon, whose @p vertices become corners. */
  Spline
  polygon(const std::vector<Point> &vertices, const Resolution &resolution);

  /**
   * The closed curve `position(s)`, $0 \le s \le 1$. Points where its tangent
   * jumps become corners. It may have up to max_ripples ripples.
   */
  Spline
  curve(const std::function<Point(double)> &position,
        const Resolution                   &resolution);

  /** New markers on @p spline, keeping its corners. */
  Spline
  resample(const Spline &spline, const Resolution &resolution);
} // namespace marscut::Shapes

#endif
