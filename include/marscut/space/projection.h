#ifndef marscut_space_projection_h
#define marscut_space_projection_h

#include <marscut/base/batch_function.h>
#include <marscut/space/active_space.h>

namespace marscut
{
  /**
   * The stabilised $L^2$ projection onto a scalar ActiveSpace, of any number of
   * functions at once: find $u$ with
   * @f[
   *   (u, v)_{\Omega_h} + j(u, v) = (f, v)_{\Omega_h} \quad \text{for all } v,
   * @f]
   * where $j$ is the GhostPenalty with the mass weighting. Both integrals use
   * the same points, so polynomials are kept whatever the points are.
   */
  namespace Projection
  {
    /** What the user chooses. */
    struct AdditionalData
    {
      /** The factor $\gamma$ of the ghost penalty. */
      double ghost_penalty = 1e-3;

      /** The solver. Its hook is not used here. */
      SolverSettings solver = {};

      /** Whether only the TimeLevel::penalty_share() of the penalty acts. */
      bool follows_travel = false;
    };

    /**
     * Gives the values at this rank's points on one side, a column per
     * function. It is called once for each side. Collective.
     */
    using SideSampler = std::function<Columns(const PointCloud &, Side)>;

    /** Values at points that form a quadrature rule of one side. */
    struct Samples
    {
      /** The points, which may lie in other ranks' cells. */
      PointCloud points;

      /** Their weights, with the factor about an axis. */
      std::vector<double> weights;

      /** The values, a column per function. */
      Columns values;
    };

    /**
     * Interpolate at the nodes of uncut cells, and project for the other
     * unknowns only. All sampled points lie in the domain. Collective.
     */
    CellField
    interpolate_by_side(const ActiveSpace    &space,
                        const SideSampler    &sample,
                        const AdditionalData &data);

    /** As above, as vectors of all local unknowns. */
    Columns
    interpolate_to_columns(const ActiveSpace    &space,
                           const SideSampler    &sample,
                           const AdditionalData &data);

    /** As interpolate_by_side(), for a @p function at the level's time. */
    CellField
    interpolate(const ActiveSpace    &space,
                const BatchFunction  &function,
                const AdditionalData &data);

    /**
     * Set the first columns of @p values to a @p function at this rank's
     * @p points, as a SideSampler must. Collective.
     */
    void
    sample(const BatchFunction &function,
           const PointCloud    &points,
           const double         time,
           const Communicator  &communicator,
           Columns             &values,
           const Side           side = Side::inside);

    /**
     * Project for all unknowns, from @p samples for each of the level's sides.
     * The result holds all local unknowns. Collective.
     */
    Columns
    project_to_columns(const ActiveSpace          &space,
                       const std::vector<Samples> &samples,
                       const AdditionalData       &data);
  } // namespace Projection
} // namespace marscut

#endif
