#include <marscut/base/exceptions.h>
#include <marscut/geometry/boundary.h>
#include <marscut/geometry/line_rule.h>

#include "topology.h"

namespace marscut
{
  namespace
  {
    /** The integrals of 1, x, y, xx, yy and xy, measured from @p origin. */
    std::array<double, 6>
    moments_about(const std::vector<Spline> &loops, const Point &origin)
    {
      // For f homogeneous of degree p, div(f x) = (p + 2) f. The boundary
      // integrands have degree 11 at most.
      const internal::LineRule &gauss = internal::gauss_rule(6);
      std::array<double, 6>     sums{};
      for (const Spline &spline : loops)
        for (unsigned int i = 0; i < spline.n_segments(); ++i)
          {
            const Cubic cubic = spline.segment(i).relative_to(origin);
            for (unsigned int q = 0; q < gauss.size(); ++q)
              {
                const Point  p    = cubic.value(gauss.points[q]);
                const double flux = gauss.weights[q] *
                                    cross(p, cubic.derivative(gauss.points[q]));
                sums[0] += flux;
                sums[1] += flux * p[0];
                sums[2] += flux * p[1];
                sums[3] += flux * p[0] * p[0];
                sums[4] += flux * p[1] * p[1];
                sums[5] += flux * p[0] * p[1];
              }
          }
      return {{sums[0] / 2,
               sums[1] / 3,
               sums[2] / 3,
               sums[3] / 4,
               sums[4] / 4,
               sums[5] / 4}};
    }
  } // namespace



  Boundary::Boundary(std::vector<Spline> outlines)
    : loops(std::move(outlines))
  {
    if (const auto crossing = internal::find_crossing(loops))
      throw InputError(*crossing + ". Outlines must stay apart.");

    const std::vector<int> parents = internal::find_parents(loops);
    for (unsigned int l = 0; l < n_loops(); ++l)
      {
        bool is_hole = false;
        for (int around = parents[l]; around >= 0; around = parents[around])
          is_hole = !is_hole;
        if ((loops[l].area() < 0) != is_hole)
          loops[l] = loops[l].reversed();
      }
  }



  Boundary
  Boundary::from_oriented(std::vector<Spline> loops)
  {
    Boundary boundary;
    boundary.loops = std::move(loops);
    return boundary;
  }



  unsigned int
  Boundary::n_markers() const
  {
    unsigned int sum = 0;
    for (const Spline &spline : loops)
      sum += spline.n_segments();
    return sum;
  }



  double
  Boundary::area() const
  {
    double sum = 0;
    for (const Spline &spline : loops)
      sum += spline.area();
    return sum;
  }



  double
  Boundary::length() const
  {
    double sum = 0;
    for (const Spline &spline : loops)
      sum += spline.length();
    return sum;
  }



  dealii::BoundingBox<2>
  Boundary::bounding_box() const
  {
    if (loops.empty())
      return {};
    dealii::BoundingBox<2> box = loops[0].bounding_box();
    for (unsigned int l = 1; l < n_loops(); ++l)
      box.merge_with(loops[l].bounding_box());
    return box;
  }



  Point
  Boundary::centroid() const
  {
    if (loops.empty())
      return {};
    const Point &origin  = loops[0].get_markers()[0];
    const auto   moments = moments_about(loops, origin);
    return origin + Point(moments[1], moments[2]) / moments[0];
  }



  std::array<double, 3>
  Boundary::second_moments() const
  {
    const auto moments = moments_about(loops, centroid());
    return {{moments[3], moments[4], moments[5]}};
  }



  bool
  Boundary::contains(const Point &point) const
  {
    bool is_inside = false;
    for (const Spline &spline : loops)
      is_inside = is_inside != spline.contains(point);
    return is_inside;
  }



  std::vector<std::vector<unsigned int>>
  Boundary::bodies() const
  {
    std::vector<std::vector<unsigned int>> result;
    std::vector<int>                       body_of(n_loops(), -1);
    for (unsigned int l = 0; l < n_loops(); ++l)
      if (loops[l].area() > 0)
        {
          body_of[l] = static_cast<int>(result.size());
          result.push_back({l});
        }

    const std::vector<int> parents = internal::find_parents(loops);
    for (unsigned int l = 0; l < n_loops(); ++l)
      if (body_of[l] < 0 && parents[l] >= 0 && body_of[parents[l]] >= 0)
        result[body_of[parents[l]]].push_back(l);
    return result;
  }
} // namespace marscut
