#ifndef marscut_characteristics_flow_map_h
#define marscut_characteristics_flow_map_h

#include <marscut/base/point_cloud.h>
#include <marscut/geometry/boundary.h>

#include <vector>

namespace marscut
{
  class TimeLevel;

  /**
   * The motion $X$ of the plane's points over one step. It may differ between
   * the sides of the boundary. All functions are collective, and throw a
   * RunError if the map folds.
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
     * Apply $X$ to this rank's @p points of one @p side, and multiply their
     * @p weights by $\det \nabla X$.
     */
    virtual void
    push_forward_on(const Side           side,
                    PointCloud          &points,
                    std::vector<double> &weights) const = 0;

    /**
     * The feet $X^{-1}(x)$ of @p points on one @p side of the new @p level, in
     * cells that this rank owns.
     */
    virtual PointCloud
    pull_back_on(const Side        side,
                 const PointCloud &points,
                 const TimeLevel  &level) const = 0;
  };
} // namespace marscut

#endif
