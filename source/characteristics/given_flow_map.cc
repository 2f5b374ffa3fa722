#include <marscut/base/compat.h>
#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/characteristics/given_flow_map.h>

namespace marscut
{
  namespace
  {
    // The last stage is at the result, and serves only to estimate the error.
    constexpr unsigned int n_stages = 7;

    // The ends lie just inside the step, so that a flow may jump between steps.
    constexpr double stage_times[n_stages] =
      {1e-12, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1 - 1e-12, 1 - 1e-12};

    constexpr double stage_weights[n_stages][n_stages] = {
      {},
      {1. / 5},
      {3. / 40, 9. / 40},
      {44. / 45, -56. / 15, 32. / 9},
      {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
      {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
      {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};

    constexpr double error_weights[n_stages] = {71. / 57600,
                                                0,
                                                -71. / 16695,
                                                71. / 1920,
                                                -17253. / 339200,
                                                22. / 525,
                                                -1. / 40};

    using Stage = double[2 * PointCloud::batch_size];

    MARSCUT_VECTOR_CLONES void
    combine_stages(const Stage       *slopes,
                   const double      *weights,
                   const unsigned int n_slopes,
                   const double       step,
                   const std::size_t  length,
                   const double      *start,
                   double            *result)
    {
      Stage sum;
      std::fill_n(sum, length, 0.);
      for (unsigned int s = 0; s < n_slopes; ++s)
#pragma omp simd
        for (std::size_t i = 0; i < length; ++i)
          sum[i] += weights[s] * slopes[s][i];
#pragma omp simd
      for (std::size_t i = 0; i < length; ++i)
        result[i] = start[i] + step * sum[i];
    }

    Point
    farthest_moved(const PointCloud &before, const PointCloud &after)
    {
      std::size_t farthest = 0;
      for (std::size_t q = 1; q < before.size(); ++q)
        if (before[q].distance(after[q]) >
            before[farthest].distance(after[farthest]))
          farthest = q;
      return before[farthest];
    }

    internal::BatchVelocity
    evaluator_of(const BatchFunction &velocity)
    {
      return [&velocity](const FormulaArguments &at, double *values) {
        velocity.evaluate(at, values);
      };
    }
  } // namespace

  void
  internal::trace_batch(const BatchVelocity &velocity,
                        const std::size_t    n,
                        double              *x,
                        double              *y,
                        const double         from,
                        const double         to,
                        const unsigned int   n_substeps,
                        double              *error)
  {
    Stage position;
    Stage trial;
    Stage slopes[n_stages];
    std::copy_n(x, n, position);
    std::copy_n(y, n, position + n);

    const double step = (to - from) / n_substeps;
    for (unsigned int substep = 0; substep < n_substeps; ++substep)
      {
        for (unsigned int s = 0; s < n_stages; ++s)
          {
            combine_stages(
              slopes, stage_weights[s], s, step, 2 * n, position, trial);
            if (s + 1 < n_stages || error != nullptr)
              velocity(
                {n, trial, trial + n, from + step * (substep + stage_times[s])},
                slopes[s]);
          }
        std::copy_n(trial, 2 * n, position);
        if (error != nullptr)
          {
            std::fill_n(trial, 2 * n, 0.);
            combine_stages(
              slopes, error_weights, n_stages, step, 2 * n, trial, trial);
            const auto [least, greatest] =
              std::minmax_element(trial, trial + 2 * n);
            *error += std::max(-*least, *greatest);
          }
      }
    std::copy_n(position, n, x);
    std::copy_n(position + n, n, y);
  }

  GivenFlowMap::GivenFlowMap(BatchFunction       flow,
                             const double        start_time,
                             const double        end_time,
                             const Boundary     &boundary,
                             const Communicator &communicator,
                             const double        tolerance)
    : velocity(std::move(flow))
    , start_time(start_time)
    , end_time(end_time)
    , communicator(communicator)
    , size(std::sqrt(std::abs(boundary.area())))
  {
    if (velocity.n_components() != 2)
      throw InputError(velocity.get_name() +
                       " needs two components to serve as a velocity.");

    PointCloud        sample;
    const std::size_t stride = 1 + boundary.n_markers() / 128;
    std::size_t       count  = 0;
    for (const Spline &loop : boundary.get_loops())
      for (const Point &marker : loop.get_markers())
        if (count++ % stride == 0)
          sample.push_back(marker);

    // Walls have few markers, and the flow may vanish on them.
    constexpr unsigned int lattice = 7;
    for (unsigned int i = 0; i < lattice * lattice && boundary.touches_walls();
         ++i)
      if (const Point point = boundary.bounding_box().unit_to_real(
            Point(i % lattice + 0.5, std::floor(double(i) / lattice) + 0.5) /
            lattice);
          boundary.contains(point))
        sample.push_back(point);

    constexpr unsigned int most_substeps = 256;
    while (true)
      {
        PointCloud moved = sample;
        double     error = 0;
        internal::trace_batch(evaluator_of(velocity),
                              moved.size(),
                              moved.x.data(),
                              moved.y.data(),
                              start_time,
                              end_time,
                              n_substeps,
                              &error);

        // A flow that jumps in time never meets the tolerance, but comes close.
        if (error <= tolerance * size ||
            (n_substeps == most_substeps && error <= 1e-3 * size))
          break;
        if (n_substeps == most_substeps)
          throw RunError(
            velocity.get_name() + " cannot be traced from " +
            to_text(farthest_moved(sample, moved)) +
            ": it is singular there, as where a loop collapses, or too fast. End the run sooner, or shorten Time stepping/Time step.");
        const double factor =
          std::min(4., 1.05 * std::pow(error / (tolerance * size), 0.25));
        n_substeps =
          std::min(most_substeps,
                   static_cast<unsigned int>(std::ceil(n_substeps * factor)));
      }
  }

  PointCloud
  GivenFlowMap::trace(PointCloud   points,
                      const double from,
                      const double to) const
  {
    parallel_for(communicator,
                 points.n_batches(),
                 [&](const std::size_t batch) {
                   const auto [first, n] = points.batch_range(batch);
                   internal::trace_batch(evaluator_of(velocity),
                                         n,
                                         &points.x[first],
                                         &points.y[first],
                                         from,
                                         to,
                                         n_substeps);
                 });
    return points;
  }

  void
  GivenFlowMap::move_markers(std::vector<Point> &markers) const
  {
    const PointCloud moved = trace(PointCloud(markers), start_time, end_time);
    for (std::size_t m = 0; m < markers.size(); ++m)
      markers[m] = moved[m];
  }

  void
  GivenFlowMap::push_forward_on(const Side /*side*/,
                                PointCloud          &points,
                                std::vector<double> &weights) const
  {
    // The weights only tilt a least-squares fit, so differences are good
    // enough.
    const double distance = 1e-5 * size;
    PointCloud   right    = points;
    PointCloud   above    = points;
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        right.x[q] += distance;
        above.y[q] += distance;
      }
    points = trace(std::move(points), start_time, end_time);
    right  = trace(std::move(right), start_time, end_time);
    above  = trace(std::move(above), start_time, end_time);
    for (std::size_t q = 0; q < points.size(); ++q)
      weights[q] *= std::abs(dealii::cross_product_2d(right[q] - points[q]) *
                             (above[q] - points[q])) /
                    (distance * distance);
  }

  PointCloud
  GivenFlowMap::pull_back_on(const Side /*side*/,
                             const PointCloud &points,
                             const TimeLevel & /*level*/) const
  {
    return pull_back(points);
  }

  PointCloud
  GivenFlowMap::pull_back(const PointCloud &points) const
  {
    return trace(points, end_time, start_time);
  }
} // namespace marscut
