#include <marscut/physics/fluid.h>
#include <marscut/space/integrals.h>

#include "convection.h"

// The steps that a Fluid allows. A scalar is carried by the extrapolated
// velocity, so whatever it drives by being displaced is stepped explicitly.

namespace marscut
{
  namespace
  {
    /** Internal waves grow slowly at twice this product of their frequency and
     * the step. */
    constexpr double greatest_phase = 0.5;

    /** Half of 4 pi^2, by which the slowest roll in a unit square is damped. */
    constexpr double least_drag = 20;

    /** A scalar that acts on a fluid. */
    struct Coupling
    {
      /** The fields that the formulas use. */
      const FormulaState &state;

      /** The scalar's variable, and its values. */
      Variable  variable;
      CellField values;



      /** The fluid's inertia, and its least viscosity on each side. */
      BySide inertia, viscosities;
    };

    /** The scalar, and the slopes of some formulas in it, at the points
     * of a rule. */
    struct CellState
    {
      template <typename Rule>
      CellState(const Coupling    &coupling,
                const Formula     &slope,
                const unsigned int cell,
                const Rule        &rule)
        : weights(rule.weights)
      {
        PointCloud points;
        slopes = slope.evaluate_where_defined(
          coupling.state.place(cell, rule, points, values));
        coupling.values.evaluate(cell, rule, values, gradients);
      }



      /** The scalar's gradient at a point. */
      Point
      gradient(const std::size_t q) const
      {
        return {gradients[q], gradients[weights.size() + q]};
      }

      /** The mean of a function of the point's number. */
      template <typename Function>
      double
      mean(const Function &function) const
      {
        double sum  = 0;
        double size = 0;
        for (std::size_t q = 0; q < weights.size(); ++q)
          {
            sum += weights[q] * function(q);
            size += weights[q];
          }
        return size > 0 ? sum / size : 0;
      }

      /** The mean size of the gradient that the scalar gives the first formula.
       */
      double
      steepness() const
      {
        return mean([&](const std::size_t q) {
          return std::abs(slopes[q]) * gradient(q).norm();
        });
      }

      const std::vector<double> &weights;
      std::vector<double>        values, gradients, slopes;
    };

    /** The step for the greatest of the cells' rates. */
    template <typename Rate>
    double
    limit_by(const TimeLevel &level, const Rate &rate_of_cell)
    {
      const double rate = reduce_over_cells(
        level, MPI_MAX, 1, [&](const unsigned int cell, double *most) {
          if (level.volume_rule(cell).size() > 0)
            *most = std::max(*most, rate_of_cell(cell));
        })[0];
      return rate > 0 ? greatest_phase / rate : StabilityLimits::none;
    }

    /** The area within which the slowest roll turns. */
    double
    area_of(const TimeLevel &level)
    {
      const NonMatching::Grid &grid = level.get_grid();
      return level.get_sides().size() == 1 ?
               level.get_boundary().area() :
               (grid.upper_corner() - grid.lower_corner()).norm_square() / 2;
    }

    /** The number of the shortest wave in a @p cell. */
    double
    wave_number_of(const TimeLevel &level, const unsigned int cell)
    {
      return level.get_basis().get_degree() / level.cell_size(cell);
    }

    /** A creeping @p rate or, if that is less, the frequency with inertia. */
    double
    with_inertia(const double rate,
                 const double stiffness,
                 const double density)
    {
      return density > 0 ? std::min(rate, std::sqrt(stiffness / density)) :
                           rate;
    }

    /** For internal waves under a @p force, and their creeping counterpart. */
    double
    buoyancy_limit(const Coupling &scalar, const BatchFunction &force)
    {
      if (force.is_free_of({scalar.variable}) || force.get_formula() == nullptr)
        return StabilityLimits::none;
      const std::vector<Expression> &f = force.get_formula()->get_expressions();
      const Formula                  slope(
        {f[0].derivative(scalar.variable), f[1].derivative(scalar.variable)});
      const TimeLevel &level = scalar.state.get_level();
      const double     area  = area_of(level);
      return limit_by(level, [&](const unsigned int cell) {
        // The cell's mean restoring force per displacement: rho N^2.
        const CellState own(scalar, slope, cell, level.volume_rule(cell));
        const double    stiffness = std::abs(own.mean([&](const std::size_t q) {
          return Point(own.slopes[q], own.slopes[own.weights.size() + q]) *
                 own.gradient(q);
        }));
        const Side      side      = level.side(cell);
        return with_inertia(stiffness * area /
                              (least_drag * scalar.viscosities[side]),
                            stiffness,
                            scalar.inertia[side]);
      });
    }

    /** For the Marangoni flow of a @p tension. */
    double
    tension_limit(const Coupling &scalar, const Coefficient &tension)
    {
      if (!tension.get_expression().depends_on(scalar.variable))
        return StabilityLimits::none;
      const Formula slope(
        {tension.get_expression().derivative(scalar.variable)});
      const TimeLevel &level = scalar.state.get_level();
      return limit_by(level, [&](const unsigned int cell) {
        const NonMatching::SurfaceRule &all = level.surface_rule(cell);
        if (all.n_points_off_walls() == 0)
          return 0.;
        const NonMatching::SurfaceRule rule =
          all.slice(0, all.n_points_off_walls());
        const double gradient =
          CellState(scalar, slope, cell, rule).steepness();
        return with_inertia(gradient / (2 * (scalar.viscosities.inside +
                                             scalar.viscosities.outside)),
                            gradient * std::pow(wave_number_of(level, cell), 2),
                            scalar.inertia.inside + scalar.inertia.outside);
      });
    }

    /** For the change of the stress of a @p solution with the @p viscosity. */
    double
    viscosity_limit(const Coupling    &scalar,
                    const Coefficient &viscosity,
                    const CellField   &solution)
    {
      const Expression mu = viscosity.get_expression();
      if (!mu.depends_on(scalar.variable))
        return StabilityLimits::none;
      const Formula    slope({mu.derivative(scalar.variable) / mu, mu});
      const TimeLevel &level = scalar.state.get_level();
      const double     size  = std::sqrt(area_of(level) / least_drag);
      return limit_by(level, [&](const unsigned int cell) {
        const CellState     own(scalar, slope, cell, level.volume_rule(cell));
        std::vector<double> u;
        std::vector<double> du;
        solution.evaluate(cell, level.volume_rule(cell), u, du);
        const std::size_t n          = own.weights.size();
        const double      shear_rate = own.mean([&](const std::size_t q) {
          return std::hypot(du[q] - du[3 * n + q], du[n + q] + du[2 * n + q]);
        });
        const double      mean       = own.mean([&](const std::size_t q) {
          return own.slopes[own.weights.size() + q];
        });

        // A steep change of the viscosity acts only across its own thickness.
        const double steepness = own.steepness();
        return with_inertia(shear_rate * std::min(1., steepness * size),
                            mean * steepness * shear_rate *
                              wave_number_of(level, cell),
                            scalar.inertia[level.side(cell)]);
      });
    }
  } // namespace

  void
  Fluid::limit_step(const Solution &solution, StabilityLimits &limits) const
  {
    const Problem &problem = get_problem();
    const auto     variables =
      get_registry().variables_of(get_registry().group_of(velocity));
    if (!solution.is_eulerian && variables.empty())
      return;
    const FormulaState state = state_of(solution);

    const Stokes form = form_at(state);
    if (solution.is_eulerian)
      internal::Convection(form, inertia).limit_step(solution, problem, limits);

    const BySide &least = form.viscosity_variation.least();
    const BySide  viscosities{form.viscosity * least.inside,
                             form.outer_viscosity * least.outside};
    for (const auto &[number, variable] : variables)
      {
        const Field &field = *variable.field;
        if (variable.is_on_surface || &field == &velocity ||
            !field.is_carried())
          continue;
        const Coupling scalar{
          state,
          field_variable(number),
          solution.values.extract(field.first_component +
                                    variable.component.value_or(0),
                                  1),
          inertia,
          viscosities};

        limits.restrict_to(buoyancy_limit(scalar, problem.source),
                           "the limit of buoyancy");
        limits.restrict_to(tension_limit(scalar, surface_tension),
                           "the limit of Marangoni flow");
        limits.restrict_to(viscosity_limit(scalar, viscosity, solution.values),
                           "the limit of the viscosity's change");
      }
  }
} // namespace marscut
