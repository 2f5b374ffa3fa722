#include <algorithm>
#include <cmath>

#include "resolution.h"

namespace marscut::internal
{
  namespace
  {
    /** The share of a radius that a cut cell may have, at the usual accuracy.
     */
    constexpr double usual_share = 0.7, usual_accuracy = 1e-3;

    /** How fast the size of cells may grow along the curve. */
    constexpr double slope = 0.5;

    /** A chord is halved for its turn only if it is so many cells long. */
    constexpr double least_solved_chord = 0.36, least_traced_chord = 1. / 16;
  } // namespace

  SegmentSizes
  Resolution::cell_sizes(const Boundary &boundary) const
  {
    const double share =
      usual_share * std::min(1., std::pow(accuracy / usual_accuracy, 0.25));
    SegmentSizes sizes = radii_of_curvature(boundary);
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      {
        const double thickness =
          2 * std::abs(boundary.loop(l).area()) / boundary.loop(l).length();
        for (unsigned int i = 0; i < sizes[l].size(); ++i)
          sizes[l][i] =
            is_wall(boundary.boundary_id(l, i)) ?
              HUGE_VAL :
              std::max(least_size, share * std::min(sizes[l][i], thickness));
      }
    grade(boundary, slope, sizes);
    return sizes;
  }

  SegmentSizes
  Resolution::marker_spacings(const Boundary &boundary,
                              SegmentSizes    sizes) const
  {
    const SegmentSizes radii =
      marker_turn > 0 ? radii_of_curvature(boundary) : SegmentSizes();
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      for (unsigned int i = 0; i < sizes[l].size(); ++i)
        {
          const double h = sizes[l][i];
          sizes[l][i] =
            is_wall(boundary.boundary_id(l, i)) ? HUGE_VAL : marker_spacing(h);
          if (marker_turn > 0)
            sizes[l][i] =
              std::min(sizes[l][i],
                       std::max(marker_turn * radii[l][i],
                                h * (solves_for_markers ? least_solved_chord :
                                                          least_traced_chord)));
        }
    grade(boundary, slope / 2, sizes);
    return sizes;
  }

  Boundary
  Resolution::thin(const Boundary &boundary) const
  {
    // Cells come in powers of two, so they are up to twice as fine as is
    // needed.
    SegmentSizes sizes = cell_sizes(boundary);
    for (std::vector<double> &of_loop : sizes)
      for (double &size : of_loop)
        size = std::max(least_size, 0.5 * std::min(size, 1.6 * coarsest_size));
    return thin_markers(boundary, marker_spacings(boundary, std::move(sizes)));
  }
} // namespace marscut::internal
