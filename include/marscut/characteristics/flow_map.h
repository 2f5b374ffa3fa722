#ifndef marscut_characteristics_flow_map_h
#define marscut_characteristics_flow_map_h

#include <marscut/base/point_cloud.h>
#include <marscut/geometry/boundary.h>

#include <vector>

namespace marscut
{
  class Partition;
  class TimeLevel;

  /**
   * The motion $X$ of the plane's points over one step. All functions are
   * collective, and throw a RunError if the map folds.
   *
   * The functions that take a side serve a map that differs between the sides
   * of the boundary. By default they call those that take none.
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

    /** As move_markers(), by the motion of one @p side. */
    virtual void
    move_markers_on(const Side side, std::vector<Point> &markers) const;

    /** As push_forward(), for points of one @p side. */
    virtual void
    push_forward_on(const Side           side,
                    PointCloud          &points,
                    std::vector<double> &weights) const;

    /** As pull_back(), for points of one @p side of the new @p level. */
    virtual PointCloud
    pull_back_on(const Side        side,
                 const PointCloud &points,
                 const TimeLevel  &level) const;
  };
} // namespace marscut

#endif
