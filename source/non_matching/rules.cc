#include <marscut/non_matching/rules.h>

namespace marscut::NonMatching
{
  unsigned int
  SurfaceRule::n_points_off_walls() const
  {
    return std::partition_point(boundary_id.begin(),
                                boundary_id.end(),
                                [](const BoundaryId id) {
                                  return !is_wall(id);
                                }) -
           boundary_id.begin();
  }



  SurfaceRule
  SurfaceRule::slice(const unsigned int first, const unsigned int n) const
  {
    const auto part = [&](const auto &array) {
      return std::decay_t<decltype(array)>(array.begin() + first,
                                           array.begin() + first + n);
    };
    return {part(x),
            part(y),
            part(weights),
            part(nx),
            part(ny),
            part(curvature),
            part(loop),
            part(boundary_id),
            part(site)};
  }
} // namespace marscut::NonMatching
