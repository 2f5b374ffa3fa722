#include <marscut/geometry/segment_sizes.h>

#include <algorithm>
#include <cmath>

#include "walls.h"

namespace marscut
{
  namespace
  {
    /** A spline with these @p spacings along a @p loop, and its segments' ids.
     */
    std::pair<Spline, std::vector<BoundaryId>>
    thin_loop(const Spline                  &loop,
              const std::vector<BoundaryId> &old_ids,
              const std::vector<double>     &spacings)
    {
      std::vector<Point>        markers;
      std::vector<unsigned int> corners;
      std::vector<BoundaryId>   ids;
      for (unsigned int begin = 0, end = 0; begin < loop.n_segments();
           begin = end)
        {
          // How many new segments lie before each old marker, up to the next
          // corner.
          std::vector<double> counts = {0};
          do
            counts.push_back(
              counts.back() +
              std::clamp(loop.segment(end).offset(1).norm() / spacings[end],
                         1e-9,
                         1.));
          while (++end < loop.n_segments() && !loop.is_corner(end));

          if (loop.is_corner(begin))
            corners.push_back(markers.size());
          const auto n = std::min(
            end - begin,
            std::max(4U, static_cast<unsigned int>(std::ceil(counts.back()))));
          for (unsigned int m = 0, i = 0; m < n; ++m)
            {
              const double count = counts.back() * m / n;
              while (counts[i + 1] <= count)
                ++i;
              markers.push_back(
                n == end - begin ?
                  loop.get_markers()[begin + m] :
                  loop.segment(begin + i).value((count - counts[i]) /
                                                (counts[i + 1] - counts[i])));
              ids.push_back(old_ids[begin]);
            }
        }
      return {Spline(std::move(markers), std::move(corners)), std::move(ids)};
    }
  } // namespace

  SegmentSizes
  radii_of_curvature(const Boundary &boundary)
  {
    SegmentSizes radii;
    for (const Spline &loop : boundary.get_loops())
      {
        std::vector<double> &own = radii.emplace_back();
        for (unsigned int i = 0; i < loop.n_segments(); ++i)
          {
            const Cubic &segment = loop.segment(i);
            const auto   middle  = segment.derivative(0.5);
            const double turn =
              std::abs(signed_angle(segment.derivative(0), middle)) +
              std::abs(signed_angle(middle, segment.derivative(1)));
            own.push_back(turn > 0 ? segment.offset(1).norm() / turn :
                                     HUGE_VAL);
          }
      }
    return radii;
  }

  void
  grade(const Boundary &boundary, const double slope, SegmentSizes &sizes)
  {
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      {
        std::vector<double> &own = sizes[l];
        const std::size_t    n   = own.size();
        std::vector<double>  rises(n);
        for (std::size_t i = 0; i < n; ++i)
          rises[i] = slope * boundary.loop(l).segment(i).offset(1).norm();
        for (std::size_t i = 0; i < 2 * n; ++i)
          own[(i + 1) % n] =
            std::min(own[(i + 1) % n], own[i % n] + rises[i % n]);
        for (std::size_t i = 2 * n; i > 0; --i)
          own[(i - 1) % n] =
            std::min(own[(i - 1) % n], own[i % n] + rises[i % n]);
      }
  }

  Boundary
  thin_markers(const Boundary &boundary, SegmentSizes spacings)
  {
    while (true)
      {
        std::vector<Spline>                  loops;
        std::vector<std::vector<BoundaryId>> ids;
        for (unsigned int l = 0; l < boundary.n_loops(); ++l)
          {
            auto [loop, own_ids] = thin_loop(boundary.loop(l),
                                             boundary.get_boundary_ids()[l],
                                             spacings[l]);
            loops.push_back(std::move(loop));
            ids.push_back(std::move(own_ids));
          }
        Boundary thinned = Boundary::from_oriented(std::move(loops),
                                                   std::move(ids),
                                                   boundary.n_boundary_ids());
        if (thinned.n_markers() == boundary.n_markers())
          return boundary;
        if (!internal::find_collision(thinned))
          return thinned;
        for (std::vector<double> &of_loop : spacings)
          for (double &spacing : of_loop)
            spacing /= 2;
      }
  }
} // namespace marscut
