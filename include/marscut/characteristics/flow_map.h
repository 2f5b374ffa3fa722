#ifndef marscut_characteristics_flow_map_h
#define marscut_characteristics_flow_map_h

#include <marscut/base/point_cloud.h>
#include <marscut/geometry/cubic.h>

#include <vector>

namespace marscut
{
  class Partition;

  /**
   * The motion $X$ of the plane's points over one step. All functions are
   * collective, and throw a RunError if the map folds.
   */
  class FlowMap
  {
  public:
    /** Destructor. */
    virtual ~FlowMap() = default;

    /** Apply $X$ to @p markers, which are the same on all ranks. */
    virtual void
    move_markers(std::vector<Point> &markers) const = 0;

    /**
     * Apply $X$ to this rank's @p points, and multiply their @p weights by
     * $\det \nabla X$.
     */
    virtual void
    push_forward(PointCloud &points, std::vector<double> &weights) const = 0;

    /**
     * The feet $X^{-1}(x)$ of @p points of the new domain, in cells that this
     * rank owns under the new @p partition.
     */
    virtual PointCloud
    pull_back(const PointCloud &points, const Partition &partition) const = 0;
  };
} // namespace marscut

#endif
