#include <marscut/base/compat.h>
#include <marscut/characteristics/displacement_map.h>
#include <marscut/space/field_evaluator.h>

#include "seeds.h"

namespace marscut
{
  namespace
  {
    /** A displacement and its derivatives at a batch of points. */
    struct Displacements
    {
      static constexpr std::size_t stride = PointCloud::batch_size;

      bool
      evaluate(FieldEvaluator   &evaluator,
               const std::size_t n,
               const double     *x,
               const double     *y)
      {
        return evaluator.try_evaluate(n, x, y, stride, values, gradients);
      }

      double
      determinant(const std::size_t q) const
      {
        return (1 + gradients[q]) * (1 + gradients[3 * stride + q]) -
               gradients[stride + q] * gradients[2 * stride + q];
      }

      double values[2 * stride];
      double gradients[4 * stride];
    };

    /** One step of Newton's method, no longer than @p longest. */
    MARSCUT_VECTOR_CLONES void
    improve_feet(const Displacements &w,
                 const std::size_t    n,
                 const double        *x,
                 const double        *y,
                 const double         longest,
                 double              *foot_x,
                 double              *foot_y,
                 double              *lengths)
    {
      constexpr std::size_t stride = Displacements::stride;
#pragma omp simd
      for (std::size_t q = 0; q < n; ++q)
        {
          const double xx         = 1 + w.gradients[q];
          const double xy         = w.gradients[stride + q];
          const double yx         = w.gradients[2 * stride + q];
          const double yy         = 1 + w.gradients[3 * stride + q];
          const double inverse    = 1 / (xx * yy - xy * yx);
          const double residual_x = (x[q] - foot_x[q]) - w.values[q];
          const double residual_y = (y[q] - foot_y[q]) - w.values[stride + q];
          const double step_x = (yy * residual_x - xy * residual_y) * inverse;
          const double step_y = (xx * residual_y - yx * residual_x) * inverse;
          lengths[q]          = std::abs(step_x) + std::abs(step_y);
          const double damping =
            longest / (lengths[q] > longest ? lengths[q] : longest);
          foot_x[q] += damping * step_x;
          foot_y[q] += damping * step_y;
        }
    }
  } // namespace

  DisplacementMap::DisplacementMap(CellField field)
    : displacement(std::move(field))
  {
    AssertThrow(displacement.n_components() == 2,
                dealii::ExcDimensionMismatch(displacement.n_components(), 2));
  }

  void
  DisplacementMap::move_markers(std::vector<Point> &markers) const
  {
    const std::vector<double> w = displacement.evaluate(PointCloud(markers));
    for (std::size_t m = 0; m < markers.size(); ++m)
      markers[m] += Point(w[m], w[markers.size() + m]);
  }

  void
  DisplacementMap::push_forward(PointCloud          &points,
                                std::vector<double> &weights) const
  {
    FieldEvaluator evaluator(displacement);
    evaluator.for_each_batch(points.n_batches(), [&](const std::size_t batch) {
      const auto [first, n] = points.batch_range(batch);
      Displacements w;
      if (!w.evaluate(evaluator, n, &points.x[first], &points.y[first]))
        return false;
      for (std::size_t q = 0; q < n; ++q)
        {
          if (!(w.determinant(q) > 0))
            internal::report_fold(points[first + q]);
          points.x[first + q] += w.values[q];
          points.y[first + q] += w.values[Displacements::stride + q];
          weights[first + q] *= w.determinant(q);
        }
      return true;
    });
  }

  PointCloud
  DisplacementMap::pull_back(const PointCloud &points,
                             const Partition  &partition) const
  {
    const internal::Seeds seeds(displacement, partition);
    FieldEvaluator        evaluator(displacement);
    PointCloud            feet = points;

    // Convergence is quadratic, so a step this short leaves an error at
    // rounding.
    const double h            = displacement.get_level().cell_size();
    const auto [lower, upper] = displacement.get_level()
                                  .get_boundary()
                                  .bounding_box()
                                  .get_boundary_points();
    const double tolerance = 1e-7 * h + 1e-15 * (lower.norm() + upper.norm());

    evaluator.for_each_batch(points.n_batches(), [&](const std::size_t batch) {
      const auto [first, n] = points.batch_range(batch);
      double *const x       = &feet.x[first];
      double *const y       = &feet.y[first];
      seeds.guess(n, &points.x[first], &points.y[first], x, y);

      Displacements w;
      double        lengths[PointCloud::batch_size];
      for (unsigned int iteration = 1;; ++iteration)
        {
          if (!w.evaluate(evaluator, n, x, y))
            return false;
          improve_feet(
            w, n, &points.x[first], &points.y[first], h, x, y, lengths);

          bool converged = true;
          for (std::size_t q = 0; q < n; ++q)
            {
              const bool arrived = lengths[q] <= tolerance;
              if (arrived ? !(w.determinant(q) > 0) :
                            (iteration == 30 || !std::isfinite(lengths[q])))
                internal::report_fold(points[first + q]);
              converged = converged && arrived;
            }
          if (converged)
            return true;
        }
    });
    return feet;
  }
} // namespace marscut
