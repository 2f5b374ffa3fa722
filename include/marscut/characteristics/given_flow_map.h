#ifndef marscut_characteristics_given_flow_map_h
#define marscut_characteristics_given_flow_map_h

#include <marscut/base/batch_function.h>
#include <marscut/base/communicator.h>
#include <marscut/characteristics/flow_map.h>
#include <marscut/geometry/boundary.h>

namespace marscut
{
  namespace internal
  {
    /** Stores all x components of a velocity, and then all y components. */
    using BatchVelocity =
      std::function<void(const FormulaArguments &, double *)>;

    /**
     * Move up to PointCloud::batch_size points by equal steps of Dormand and
     * Prince's scheme. Add the estimated @p error, unless that is null.
     */
    void
    trace_batch(const BatchVelocity &velocity,
                const std::size_t    n,
                double              *x,
                double              *y,
                const double         from,
                const double         to,
                const unsigned int   n_substeps,
                double              *error = nullptr);
  } // namespace internal

  /**
   * The flow map of a given velocity, $\dot X = w(X, t)$, by the fifth-order
   * Runge-Kutta scheme of Dormand and Prince. All points take the same
   * substeps, so the map is smooth and the same on any number of ranks.
   */
  class GivenFlowMap : public FlowMap
  {
  public:
    /**
     * The map from @p start_time to @p end_time. It takes enough substeps, up
     * to 256, to move a sample of the markers of @p boundary with an estimated
     * error below @p tolerance times the square root of the domain's area.
     *
     * @throws RunError if even 256 leave a large error.
     */
    GivenFlowMap(BatchFunction       velocity,
                 const double        start_time,
                 const double        end_time,
                 const Boundary     &boundary,
                 const Communicator &communicator = {},
                 const double        tolerance    = 1e-7);

    void
    move_markers(std::vector<Point> &markers) const override;

    void
    push_forward_on(const Side           side,
                    PointCloud          &points,
                    std::vector<double> &weights) const override;

    PointCloud
    pull_back_on(const Side        side,
                 const PointCloud &points,
                 const TimeLevel  &level) const override;

    /** The feet of any of this rank's @p points. Collective. */
    PointCloud
    pull_back(const PointCloud &points) const;

  private:
    PointCloud
    trace(PointCloud points, const double from, const double to) const;

    BatchFunction velocity;
    double        start_time;
    double        end_time;
    Communicator  communicator;
    double        size;
    unsigned int  n_substeps = 1;
  };
} // namespace marscut

#endif
