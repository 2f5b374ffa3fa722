#include <marscut/geometry/marker_field.h>

namespace marscut
{
  MarkerField::MarkerField(const Boundary &boundary, const Values &values)
  {
    AssertThrow(values.size() == boundary.n_markers(),
                dealii::ExcDimensionMismatch(values.size(),
                                             boundary.n_markers()));
    auto first = values.begin();
    for (const Spline &loop : boundary.get_loops())
      {
        segments.push_back(loop.interpolate(
          std::vector<Point>(first, first + loop.n_segments())));
        first += loop.n_segments();
      }
  }



  MarkerField::Values
  MarkerField::values(const std::vector<BoundarySite> &sites) const
  {
    Values result;
    result.reserve(sites.size());
    for (const BoundarySite &site : sites)
      result.push_back(value(site));
    return result;
  }
} // namespace marscut
