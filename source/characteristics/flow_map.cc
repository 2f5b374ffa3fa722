#include <marscut/characteristics/flow_map.h>
#include <marscut/space/time_level.h>

namespace marscut
{
  void
  FlowMap::move_markers_on(const Side, std::vector<Point> &markers) const
  {
    move_markers(markers);
  }

  void
  FlowMap::push_forward_on(const Side,
                           PointCloud          &points,
                           std::vector<double> &weights) const
  {
    push_forward(points, weights);
  }

  PointCloud
  FlowMap::pull_back_on(const Side,
                        const PointCloud &points,
                        const TimeLevel  &level) const
  {
    return pull_back(points, level.get_partition());
  }
} // namespace marscut
