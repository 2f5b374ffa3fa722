#include <marscut/base/phase_timer.h>

#include "front_motion.h"
#include "surface_stability.h"

namespace marscut::internal
{
  namespace
  {
    using Direction = dealii::Tensor<1, 2>;

    /** The share of the linear analysis' limit that is used. */
    constexpr double front_safety = 0.7;

    /** Surface tension has been found unstable at its limit, and stable at
     * half. */
    constexpr double tension_margin = 2;

    /** The share of a chord that a step may close, and of a cell that it may
     * cross. */
    constexpr double greatest_advance = 0.5;

    /** The most times that a crevice closes faster than its sides advance. */
    constexpr double fastest_corner = 20;

    /** Below this turn, the two sides of a corner do not fix its place along
     * them. */
    constexpr double least_sliding_turn = 0.3;

    /** Up to this order, an implicit term that is too large is stable too. */
    constexpr unsigned int highest_a_stable_order = 2;

    /** A growth below this share of the terms that make it up is their error.
     */
    constexpr double least_net_growth = 0.05;

    /** The damping of unresolved waves, over that of the last resolved one. */
    constexpr double unresolved_damping = 5;

    /** Half the order of the filter that finds them. */
    constexpr unsigned int n_filter_passes = 4;

    /** The wave number up to which the mesh resolves a wave. */
    double
    resolved_wave_number(const TimeLevel &level)
    {
      return level.get_basis().get_degree() / level.least_cell_size();
    }

    const Cubic &
    segment_at(const Boundary &boundary, const BoundarySite &site)
    {
      return boundary.loop(site.loop).segment(site.segment);
    }

    Direction
    normal_at(const Boundary &boundary, const BoundarySite &site)
    {
      const Direction tangent = segment_at(boundary, site).derivative(site.s);
      return Point(tangent[1], -tangent[0]) / tangent.norm();
    }

    double
    turn_between(const Direction &before, const Direction &after)
    {
      return std::atan2(cross(before, after), before * after);
    }

    /** The sites on either side of a @p marker. */
    std::array<BoundarySite, 2>
    sites_around(const Boundary    &boundary,
                 const unsigned int loop,
                 const unsigned int marker)
    {
      const unsigned int n = boundary.loop(loop).n_segments();
      return {{{loop, (marker + n - 1) % n, 1}, {loop, marker, 0}}};
    }

    /**
     * The velocity of a corner whose sides have these @p normals and @p speeds.
     * If they run into it, it is their point of intersection. If they leave it,
     * it is one more point of the fan that opens there.
     */
    Direction
    corner_velocity(const std::array<Direction, 2> &normals,
                    const std::array<double, 2>    &speeds)
    {
      const double    turn   = turn_between(normals[0], normals[1]);
      const double    mean   = (speeds[0] + speeds[1]) / 2;
      const Direction sum    = normals[0] + normals[1];
      const Direction middle = sum / sum.norm();
      if (turn * mean > 0 && speeds[0] * speeds[1] > 0)
        return mean * middle;

      const double sine =
        std::max(std::abs(std::sin(turn / 2)), least_sliding_turn / 2);
      return mean / std::max(std::cos(turn / 2), 1 / fastest_corner) * middle +
             (speeds[1] - speeds[0]) / (4 * sine * sine) *
               (normals[1] - normals[0]);
    }

    /** The projections of the flux from the inside, from the outside, and of u.
     */
    std::array<SplineSpace::Vector, 3>
    project_traces(const SplineSpace &space,
                   const Diffusion   &form,
                   const CellField   &solution)
    {
      const TimeLevel                   &level = solution.get_level();
      std::array<SplineSpace::Vector, 3> traces;
      traces.fill(SplineSpace::Vector(space.size()));
      PointCloud          points;
      std::vector<double> u;
      std::vector<double> gradients;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        {
          const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
          const unsigned int              n    = rule.n_points_off_walls();
          if (n == 0)
            continue;
          const Side side = level.side(cell);
          level.place(cell, rule, points);
          solution.evaluate(cell, rule, u, gradients);
          const std::vector<double> nu =
            form.coefficients_at(level, cell, 0, rule);
          for (unsigned int q = 0; q < n; ++q)
            if (const BoundarySite &site = rule.site[q];
                space.covers(site.loop, site.segment) && rule.weights[q] > 0)
              {
                const double weight =
                  rule.weights[q] /
                  (space.stretching(site) *
                   measure_factor(level.get_coordinates(), points.x[q]));
                const double slope = gradients[q] * rule.nx[q] +
                                     gradients[rule.size() + q] * rule.ny[q];
                space.add_load(site,
                               -weight * nu[q] * slope,
                               traces[side == Side::inside ? 0 : 1]);
                space.add_load(site,
                               weight * u[q] / level.get_sides().size(),
                               traces[2]);
              }
        }
      for (SplineSpace::Vector &trace : traces)
        {
          level.get_communicator().reduce(
            dealii::ArrayView<double>(trace.data(), trace.size()), MPI_SUM);
          trace = space.project(trace);
        }
      return traces;
    }
  } // namespace

  SplineSpace::Vector
  project_curvature(const SplineSpace &space, const TimeLevel &level)
  {
    const Boundary     &boundary = level.get_boundary();
    std::vector<double> values;
    for (const SplineSpace::Node &node : space.get_nodes())
      {
        const Cubic &segment = segment_at(boundary, node.site);
        values.push_back(segment.curvature(node.site.s));
        if (level.get_coordinates() == Coordinates::axisymmetric)
          values.back() +=
            normal_at(boundary, node.site)[0] / segment.value(node.site.s)[0];
      }

    SplineSpace::Vector loads = space.integrate(values);
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      for (const unsigned int corner : boundary.loop(l).get_corners())
        {
          const auto   sites  = sites_around(boundary, l, corner);
          const double turn   = turn_between(normal_at(boundary, sites[0]),
                                           normal_at(boundary, sites[1]));
          const bool   is_end = !space.covers(l, sites[0].segment) ||
                              !space.covers(l, sites[1].segment);
          for (const BoundarySite &site : sites)
            if (space.covers(l, site.segment))
              space.add_load(site,
                             (is_end ? turn - dealii::numbers::PI_2 :
                                       turn / 2) /
                               space.stretching(site),
                             loads);
        }
    return space.project(loads);
  }

  FrontMotion::FrontMotion(const FrontFormulas &law,
                           const Diffusion     &form,
                           const CellField     &solution)
    : law(law)
    , conductivities(form.greatest_coefficients(0))
    , level(solution.get_level())
    , space(level.get_boundary(), law.moves)
  {
    const PhaseTimer::Scope   scope("tracking");
    const auto                traces    = project_traces(space, form, solution);
    const SplineSpace::Vector curvature = project_curvature(space, level);
    const std::size_t         n         = space.get_nodes().size();
    extras.resize(3 * n);
    for (std::size_t q = 0; q < n; ++q)
      {
        const BoundarySite &site = space.get_nodes()[q].site;
        const Point         place =
          segment_at(level.get_boundary(), site).value(site.s);
        const Direction normal = normal_at(level.get_boundary(), site);
        x.push_back(place[0]);
        y.push_back(place[1]);
        nx.push_back(normal[0]);
        ny.push_back(normal[1]);
        fluxes.emplace_back(space.value(traces[0], site),
                            space.value(traces[1], site));
        extras[q]         = space.value(curvature, site);
        extras[n + q]     = fluxes[q].inside + fluxes[q].outside;
        extras[2 * n + q] = space.value(traces[2], site);
      }
    speeds.resize(n);
    law.speed.evaluate(at_nodes(), speeds.data());
    damp_unresolved_waves(curvature);
  }

  void
  FrontMotion::damp_unresolved_waves(const SplineSpace::Vector &curvature)
  {
    const std::vector<Wave> waves = shortest_waves();
    if (std::none_of(waves.begin(), waves.end(), [](const Wave &wave) {
          return wave.tension > 0;
        }))
      return;
    const double              k = resolved_wave_number(level);
    const SplineSpace::Vector ripples =
      space.high_pass(curvature, k, n_filter_passes);
    for (std::size_t q = 0; q < speeds.size(); ++q)
      speeds[q] -= unresolved_damping * k * waves[q].tension *
                   space.value(ripples, space.get_nodes()[q].site);
  }

  FormulaArguments
  FrontMotion::at_nodes() const
  {
    return {x.size(),
            x.data(),
            y.data(),
            level.get_time(),
            nx.data(),
            ny.data(),
            true,
            extras.data()};
  }

  MarkerField::Values
  FrontMotion::to_velocities(const SplineSpace::Vector &speed) const
  {
    const Boundary     &boundary = level.get_boundary();
    MarkerField::Values velocities;
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      for (unsigned int m = 0; m < boundary.loop(l).n_segments(); ++m)
        {
          const auto               sites = sites_around(boundary, l, m);
          std::array<Direction, 2> normals;
          std::array<double, 2>    values{};
          for (const unsigned int i : {0, 1})
            {
              normals[i] = normal_at(boundary, sites[i]);
              if (space.covers(l, sites[i].segment))
                values[i] = space.value(speed, sites[i]);
            }
          if (is_wall(boundary.boundary_id(l, sites[1].segment)))
            velocities.push_back(values[0] * normals[0]);
          else if (is_wall(boundary.boundary_id(l, sites[0].segment)) ||
                   !boundary.loop(l).is_corner(m))
            velocities.push_back(values[1] * normals[1]);
          else
            velocities.push_back(corner_velocity(normals, values));
        }
    return velocities;
  }

  MarkerField::Values
  FrontMotion::velocities() const
  {
    return to_velocities(space.project(space.integrate(speeds)));
  }

  std::vector<FrontMotion::Wave>
  FrontMotion::shortest_waves() const
  {
    const Boundary           &boundary = level.get_boundary();
    const std::size_t         n        = speeds.size();
    const std::vector<double> slopes =
      law.speed_slopes->evaluate_where_defined(at_nodes());

    // A wave of number k changes the curvature by k^2 times its height, and a
    // wave in a Dirichlet value changes the flux by -nu k times its own.
    std::vector<Wave> waves(n);
    for (std::size_t q = 0; q < n; ++q)
      {
        const BoundarySite &site = space.get_nodes()[q].site;
        const double        k =
          dealii::numbers::PI / segment_at(boundary, site).offset(1).norm();
        const double by_flux = slopes[n + q] * k;
        Wave        &wave    = waves[q];
        wave                 = {
                          k, -slopes[q] * k * k, 0, 0, std::abs(slopes[3 * n + q]) * k, 0};

        const auto &value_slopes =
          law.value_slopes[boundary.boundary_id(site.loop, site.segment)];
        for (const Side side : level.get_sides())
          {
            wave.other_rates += std::abs(by_flux * fluxes[q][side]);
            if (!value_slopes)
              continue;
            const std::vector<double> g =
              value_slopes->evaluate_where_defined({1,
                                                    &x[q],
                                                    &y[q],
                                                    level.get_time(),
                                                    &nx[q],
                                                    &ny[q],
                                                    side == Side::inside,
                                                    &extras[q]});
            const double by_value = by_flux * conductivities[side];
            wave.damping_by_value +=
              (by_value - slopes[2 * n + q] / level.get_sides().size()) * g[0] *
              k * k;
            wave.damping_by_flux +=
              by_value * g[1] +
              (side == Side::inside ? 1 : -1) * by_flux * fluxes[q][side];
            wave.other_rates += std::abs(by_value * g[1]);
          }
        const double resolved = resolved_wave_number(level);
        wave.tension = std::max(0., wave.damping_by_value) / (k * k * k);
        wave.damping_by_value +=
          unresolved_damping * resolved * wave.tension * k * k *
          std::pow(k * k / (k * k + resolved * resolved), n_filter_passes);
        wave.other_rates += std::max(0., -wave.damping_by_speed) +
                            std::max(0., -wave.damping_by_value);
      }
    return waves;
  }

  MarkerField::Values
  FrontMotion::implicit_velocities(const MarkerField &predicted,
                                   const TimeStep    &step) const
  {
    // A normal correction d changes the curvature by -d''. The damping by the
    // value goes as k^3, so beta k^2 only bounds it.
    const std::vector<Wave> waves = shortest_waves();
    std::vector<double>     beta(speeds.size());
    std::vector<double>     known(speeds.size());
    std::vector<double>     rest(speeds.size());
    for (std::size_t q = 0; q < speeds.size(); ++q)
      {
        const double damping = std::max(0., waves[q].damping_by_speed) +
                               (step.order <= highest_a_stable_order ?
                                  std::max(0., waves[q].damping_by_value) :
                                  0);
        beta[q] =
          step.size / step.a[0] * damping / std::pow(waves[q].number, 2);
        known[q] =
          predicted.value(space.get_nodes()[q].site) * Point(nx[q], ny[q]);
        rest[q] = speeds[q] - known[q];
      }
    SplineSpace::Vector speed = space.smooth(space.integrate(rest), beta);
    speed += space.project(space.integrate(known));
    return to_velocities(speed);
  }

  double
  FrontMotion::kinematic_limit(const double reach) const
  {
    const MarkerField::Values all   = velocities();
    double                    rate  = 0;
    std::size_t               first = 0;
    for (const double speed : speeds)
      rate = std::max(rate, std::abs(speed) / reach);
    for (const Spline &loop : level.get_boundary().get_loops())
      {
        for (unsigned int m = 0, n = loop.n_segments(); m < n; ++m)
          {
            const Direction chord = loop.segment(m).offset(1);
            rate                  = std::max(rate,
                            (all[first + m] - all[first + (m + 1) % n]) *
                              chord / chord.norm_square());
          }
        first += loop.n_segments();
      }
    return std::min(greatest_advance / rate, StabilityLimits::none);
  }

  FrontMotion::Stability
  FrontMotion::stability(const unsigned int order,
                         const double       least_step,
                         const double       reach) const
  {
    // The fastest rate of all terms, and of those that an implicit step leaves
    // explicit at a high order, and at a low one.
    std::array<double, 3>   fastest{};
    Stability               result;
    const std::vector<Wave> waves  = shortest_waves();
    double                  length = 0;
    for (std::size_t q = 0; q < waves.size(); ++q)
      {
        const Wave  &wave = waves[q];
        const double rate =
          wave.other_rates +
          tension_margin * std::max(0., wave.damping_by_value);
        fastest = {
          {std::max(fastest[0], rate + std::max(0., wave.damping_by_speed)),
           std::max(fastest[1], rate),
           std::max(fastest[2], wave.other_rates)}};

        const double growth =
          -wave.damping_by_speed - wave.damping_by_value - wave.damping_by_flux;
        if (growth > least_net_growth *
                       (wave.other_rates + std::abs(wave.damping_by_value)))
          result.growth_rate += space.get_nodes()[q].weight * growth;
        length += space.get_nodes()[q].weight;
        result.feels_curvature |=
          wave.damping_by_speed != 0 || wave.damping_by_value != 0;
      }
    result.growth_rate = waves.empty() ? 0 : result.growth_rate / length;

    const double kinematic = kinematic_limit(reach);
    const auto   step_for  = [&](const double rate) {
      return std::min(kinematic,
                      front_safety * explicit_decay_limit(order) / rate);
    };
    StabilityLimits &limits = result.limits;
    limits.name             = "the limit of the front's shortest waves";
    limits.explicit_step    = step_for(fastest[0]);

    // The implicit term knows nothing of the turn at a corner.
    const Boundary &boundary = level.get_boundary();
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      for (const unsigned int corner : boundary.loop(l).get_corners())
        if (space.covers(l, corner) &&
            space.covers(l, sites_around(boundary, l, corner)[0].segment))
          return result;

    const bool lowers_order =
      fastest[1] > fastest[2] && step_for(fastest[1]) < least_step;
    if (lowers_order || fastest[0] > fastest[1])
      limits.implicit_steps.fill(step_for(fastest[1]));
    if (lowers_order)
      {
        std::fill_n(limits.implicit_steps.begin(),
                    highest_a_stable_order,
                    step_for(fastest[2]));
        limits.slowest_rate = StabilityLimits::none;
      }
    return result;
  }
} // namespace marscut::internal
