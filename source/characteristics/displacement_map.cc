#include <marscut/base/compat.h>
#include <marscut/characteristics/displacement_map.h>

#include <numeric>

#include "../space/field_evaluator.h"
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
               const Box        &box,
               const std::size_t n,
               const double     *x,
               const double     *y)
      {
        if (!box.has_walls())
          return evaluator.try_evaluate(n, x, y, stride, values, gradients);
        double inside[2][stride] = {};
        for (std::size_t q = 0; q < n; ++q)
          {
            const Point point = box.confine({x[q], y[q]});
            inside[0][q]      = point[0];
            inside[1][q]      = point[1];
          }
        if (!evaluator.try_evaluate(
              n, inside[0], inside[1], stride, values, gradients))
          return false;
        for (std::size_t q = 0; q < n; ++q)
          for (const unsigned int d : {0, 1})
            if (inside[d][q] != (d == 0 ? x : y)[q])
              gradients[d * stride + q] = gradients[(2 + d) * stride + q] = 0;
        return true;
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

    /** Solves y + w(y) = x on one side. */
    class FootFinder
    {
    public:
      /** Collective. */
      FootFinder(const CellField &displacement,
                 const Box       &box,
                 const Side       side,
                 const TimeLevel &new_level)
        : box(box)
        , parts(displacement.get_level().get_parts(side))
        , new_parts(new_level.get_parts(side))
        , grid(parts.get_cut_grid().get_grid())
        , seeds(displacement, side, new_level)
        , evaluator(displacement, side)
        , has_gaps(parts.has_gaps() || new_parts.has_gaps())
      {
        // Convergence is quadratic, so a step this short leaves an error at
        // rounding.
        const auto [lower, upper] = parts.get_cut_grid()
                                      .get_boundary()
                                      .bounding_box()
                                      .get_boundary_points();
        tolerance = 1e-7 * new_level.least_cell_size() +
                    1e-15 * (lower.norm() + upper.norm());
      }

      /** Collective. */
      PointCloud
      find(const PointCloud &points)
      {
        PointCloud feet = points;
        evaluator.for_each_batch(points.n_batches(),
                                 [&](const std::size_t batch) {
                                   const auto [first, n] =
                                     points.batch_range(batch);
                                   return find_batch(n,
                                                     &points.x[first],
                                                     &points.y[first],
                                                     &feet.x[first],
                                                     &feet.y[first]);
                                 });
        return feet;
      }

    private:
      static constexpr unsigned int max_iterations = 30;

      /** Like the functions below, false if cells have to be fetched. */
      bool
      find_batch(const std::size_t n,
                 const double     *x,
                 const double     *y,
                 double           *foot_x,
                 double           *foot_y)
      {
        seeds.guess(n, x, y, foot_x, foot_y);
        const double  longest = grid.cell_size_at({foot_x[0], foot_y[0]});
        Displacements w;
        double        lengths[PointCloud::batch_size];
        for (unsigned int iteration = 0; iteration < max_iterations;
             ++iteration)
          {
            if (!w.evaluate(evaluator, box, n, foot_x, foot_y))
              return false;
            improve_feet(w, n, x, y, longest, foot_x, foot_y, lengths);
            if (std::all_of(lengths,
                            lengths + n,
                            [&](const double length) {
                              return length <= tolerance;
                            }) ||
                !std::isfinite(std::accumulate(lengths, lengths + n, 0.)))
              break;
          }

        for (std::size_t q = 0; q < n; ++q)
          {
            const Point point(x[q], y[q]);
            Point       foot(foot_x[q], foot_y[q]);
            const bool  arrived = lengths[q] <= tolerance;
            if (has_gaps && (!arrived || is_in_doubt(point, foot)))
              {
                if (!search(point, foot))
                  return false;
                foot_x[q] = foot[0];
                foot_y[q] = foot[1];
              }
            else if (!arrived || !(w.determinant(q) > 0))
              internal::report_fold(point);
          }
        return true;
      }

      /** Whether @p foot may belong to the continuation of another part. */
      bool
      is_in_doubt(const Point &point, const Point &foot) const
      {
        return (parts.is_near_gap(grid.locate(foot)) ||
                new_parts.is_near_gap(
                  new_parts.get_cut_grid().get_grid().locate(point))) &&
               parts.distance(parts.locate(foot), foot) > tolerance;
      }

      /** Of the feet that the seeds lead to, take the nearest to its part. */
      bool
      search(const Point &point, Point &foot)
      {
        double least = HUGE_VAL;
        for (auto [trial, part] : seeds.all_guesses(point))
          for (unsigned int iteration = 0;
               iteration < max_iterations && least > tolerance;
               ++iteration)
            {
              const Point inside = box.confine(trial);
              part               = parts.follow(part, inside);
              double values[2];
              double gradients[4];
              if (!evaluator.try_evaluate(part, inside, values, gradients))
                return false;
              Displacements w;
              for (unsigned int c = 0; c < 2; ++c)
                w.values[c * Displacements::stride] = values[c];
              for (unsigned int c = 0; c < 4; ++c)
                w.gradients[c * Displacements::stride] =
                  inside[c % 2] == trial[c % 2] ? gradients[c] : 0;
              double length = 0;
              Point  target = point;
              improve_feet(w,
                           1,
                           &target[0],
                           &target[1],
                           grid.cell_size(part.cell.level),
                           &trial[0],
                           &trial[1],
                           &length);
              if (length > tolerance && std::isfinite(length))
                continue;
              if (length <= tolerance && w.determinant(0) > 0)
                if (const double distance = parts.distance(part, trial);
                    distance < least)
                  std::tie(least, foot) = std::pair(distance, trial);
              break;
            }
        if (std::isinf(least))
          internal::report_fold(point);
        return true;
      }

      const Box                    &box;
      const NonMatching::CellParts &parts;
      const NonMatching::CellParts &new_parts;
      const NonMatching::Grid      &grid;
      const internal::Seeds         seeds;
      FieldEvaluator                evaluator;
      const bool                    has_gaps;
      double                        tolerance = 0;
    };
  } // namespace

  DisplacementMap::DisplacementMap(CellField field, const Box &box)
    : displacement(std::move(field))
    , box(box)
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
  DisplacementMap::push_forward_on(const Side           side,
                                   PointCloud          &points,
                                   std::vector<double> &weights) const
  {
    FieldEvaluator evaluator(displacement, side);
    evaluator.for_each_batch(points.n_batches(), [&](const std::size_t batch) {
      const auto [first, n] = points.batch_range(batch);
      Displacements w;
      if (!w.evaluate(evaluator, box, n, &points.x[first], &points.y[first]))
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
  DisplacementMap::pull_back_on(const Side        side,
                                const PointCloud &points,
                                const TimeLevel  &level) const
  {
    return FootFinder(displacement, box, side, level).find(points);
  }
} // namespace marscut
