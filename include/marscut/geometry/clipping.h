#ifndef marscut_geometry_clipping_h
#define marscut_geometry_clipping_h

#include <marscut/geometry/boundary.h>
#include <marscut/geometry/shapes.h>

#include <functional>
#include <vector>

namespace marscut
{
  /**
   * The part of a domain that is not beyond a wall of @p box. It may be empty,
   * and it may reach past the sides that are no walls.
   *
   * Loops that no wall cuts stay as they are, and so does a @p boundary that
   * has walls already. What is left of the others gets new markers, evenly
   * spaced from wall to wall. If `n_markers` is given, they have about as many
   * together. A side along a wall becomes part of it, and a loop that touches a
   * wall in one point is not cut. Throws InputError if the result touches
   * itself.
   */
  Boundary
  clip(const Boundary           &boundary,
       const Box                &box,
       const Shapes::Resolution &resolution);

  /**
   * The points that lie in an odd number of @p regions, so that one within
   * another is a hole. The free segments of region $i$ get the id $i$. Throws
   * InputError if they cross or touch.
   */
  Boundary
  combine(const std::vector<Boundary> &regions, const Box &box);

  namespace Shapes
  {
    /**
     * The region that @p make_region makes at any resolution, clipped to the
     * walls. The markers are taken from a much finer outline, so that they lie
     * on the exact curve.
     */
    Boundary
    clipped(const std::function<Boundary(const Resolution &)> &make_region,
            const Box                                         &box,
            const Resolution                                  &resolution);

    /** All of @p box. Throws InputError unless it has four walls. */
    Boundary
    whole_box(const Box &box);

    /** Gives a lower and an upper bound of a function within a rectangle. */
    using RangeFunction =
      std::function<std::pair<double, double>(const dealii::BoundingBox<2> &)>;

    /**
     * The part of @p box where @p function is negative. Markers lie on the zero
     * set, and kinks of over 3 degrees become corners.
     *
     * The sign is sampled at the markers' spacing, but on at least $256^2$ and
     * at most $2048^2$ points. Given the function's @p range, parts that lie
     * between the samples are searched for, and the samples are refined for
     * them. Throws InputError if such a part is still too fine, if the region
     * reaches a side that is no wall, if a value is not a number, or if it
     * passes max_level_set_contours or max_level_set_values.
     */
    Boundary
    level_set(const std::function<double(const Point &)> &function,
              const Box                                  &box,
              const Resolution                           &resolution,
              const RangeFunction                        &range = {});
  } // namespace Shapes
} // namespace marscut

#endif
