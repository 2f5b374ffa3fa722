#ifndef marscut_input_outline_h
#define marscut_input_outline_h

#include <marscut/geometry/spline.h>

#include <vector>

namespace marscut::internal
{
  /** Find the corners among @p points with this @p noise, and fit the rest by
   * least squares. */
  Spline
  smooth_outline(std::vector<Point> points,
                 const double       noise,
                 const double       corner_angle);

  /**
   * The closed curve of which @p points are samples, in order. It has a sharp
   * corner wherever it turns by at least @p corner_angle, in radians.
   *
   * If @p noise is zero, the curve passes through the points. Otherwise @p
   * noise is the typical distance $\sigma$ of a point from the true outline,
   * and the curve is the smoothest one that the points scatter about by no
   * more. Corners are then judged on a scale at which the noise cannot fake
   * one. Between distant points the curve is straight, unless the points beyond
   * them show that it bends. The points that start a side to which the curve
   * had to be held, since it would overshoot, go to @p held.
   *
   * @throws InputError if the points describe no outline, or the noise is as
   * large as the outline.
   */
  Spline
  fit_outline(const std::vector<Point> &points,
              const double              noise,
              const double              corner_angle,
              std::vector<Point>       &held);
} // namespace marscut::internal

#endif
