#include <marscut/base/step_control.h>
#include <marscut/base/threads.h>

#include "buoyancy.h"

namespace marscut::internal
{
  namespace
  {
    /** Internal waves grow slowly at twice this product of their frequency and
     * the step. */
    constexpr double greatest_phase = 0.5;

    /** Half of 4 pi^2, by which the slowest roll in a unit square is damped. */
    constexpr double least_drag = 20;
  } // namespace

  double
  buoyancy_limit(const BatchFunction &force,
                 const CellField     &scalar,
                 const BySide        &inertia,
                 const BySide        &viscosity)
  {
    if (!force.depends_on_extras())
      return StabilityLimits::none;
    const std::vector<Expression> &f = force.get_formula()->get_expressions();
    const Formula                  slope(
      {f[0].derivative(extra_variable(0)), f[1].derivative(extra_variable(0))});

    const TimeLevel    &level = scalar.get_level();
    const double        area  = level.get_sides().size() == 1 ?
                                  level.get_boundary().area() :
                                  (level.get_cut_grid().get_grid().upper_corner() -
                           level.get_cut_grid().get_grid().lower_corner())
                              .norm_square() /
                            2;
    std::vector<double> rates(level.n_cells() + 1);
    parallel_for(level.n_cells(), [&](const std::size_t cell) {
      const NonMatching::VolumeRule &rule = level.volume_rule(cell);
      const std::size_t              n    = rule.size();
      if (n == 0)
        return;
      PointCloud                points;
      std::vector<double>       values;
      std::vector<double>       gradients;
      const std::vector<double> slopes =
        slope.evaluate_where_defined(scalar.place(cell, rule, points, values));
      scalar.evaluate(cell, rule, values, gradients);

      // The cell's mean restoring force per displacement: rho N^2.
      double stiffness = 0;
      double size      = 0;
      for (std::size_t q = 0; q < n; ++q)
        {
          stiffness += rule.weights[q] * (slopes[q] * gradients[q] +
                                          slopes[n + q] * gradients[n + q]);
          size += rule.weights[q];
        }
      stiffness = size > 0 ? std::abs(stiffness) / size : 0;

      const Side side = level.side(cell);
      rates[cell]     = stiffness * area / (least_drag * viscosity[side]);
      if (inertia[side] > 0)
        rates[cell] =
          std::min(rates[cell], std::sqrt(stiffness / inertia[side]));
    });
    const double rate = level.get_communicator().max(
      *std::max_element(rates.begin(), rates.end()));
    return rate > 0 ? greatest_phase / rate : StabilityLimits::none;
  }
} // namespace marscut::internal
