#include <marscut/space/integrals.h>

#include "fluid_boundary.h"

namespace marscut
{

  BoundaryIntegrals
  Stokes::forces_and_torques(const CellField             &solution,
                             const std::optional<BySide> &mass_factor) const
  {
    const TimeLevel &level = solution.get_level();
    auto             result =
      integrate_by_loop(level, 3, [&](const unsigned int cell, double *forces) {
        static thread_local std::vector<double> u, gradients;
        static thread_local PointCloud          points;
        const internal::FluidBoundary           boundary(*this, level, cell);
        const BoundaryValues                   &data = boundary.values;
        const std::size_t                       n    = boundary.rule.size();
        const std::size_t stride = level.surface_rule(cell).size();
        std::fill_n(forces, 3 * stride, 0.);
        solution.evaluate(cell, boundary.rule, u, gradients);
        level.place(cell, boundary.rule, points);

        const std::vector<double> &mu = boundary.viscosities;
        const std::vector<double>  penalties =
          mass_factor ?
             internal::velocity_penalties(
              *this, level, cell, mu, (*mass_factor)[level.side(cell)]) :
             std::vector<double>(n);
        for (std::size_t q = 0; q < n; ++q)
          {
            Point force;
            for (unsigned int c = 0; c < 2; ++c)
              if (boundary.is_held[c][q] > 0)
                {
                  force[c] = u[pressure * n + q] * boundary.rule.normal(c)[q] +
                             penalties[q] * (u[c * n + q] - data.g[c * n + q]);
                  for (unsigned int d = 0; d < 2; ++d)
                    force[c] -= mu[q] * boundary.rule.normal(d)[q] *
                                (gradients[(2 * c + d) * n + q] +
                                 gradients[(2 * d + c) * n + q]);
                }
              else
                force[c] =
                  boundary.friction[c][q] * u[c * n + q] - data.g[c * n + q];
            forces[boundary.first + q]              = force[0];
            forces[stride + boundary.first + q]     = force[1];
            forces[2 * stride + boundary.first + q] = cross(points[q], force);
          }
      });

    for (const auto &[point, force] : internal::contact_forces(*this, level))
      {
        std::vector<double> &sum = result.at(wall_id(point.wall));
        sum[0] -= force[0];
        sum[1] -= force[1];
        sum[2] -= cross(point.position, force);
      }
    return result;
  }

  BoundaryIntegrals
  Stokes::prescribed_flows(const TimeLevel &level, const double time) const
  {
    return integrate_by_loop(
      level, 2, [&](const unsigned int cell, double *values) {
        const internal::FluidBoundary boundary(*this, level, cell, true, time);
        const std::size_t             n      = boundary.rule.size();
        const std::size_t             stride = level.surface_rule(cell).size();
        std::fill_n(values, 2 * stride, 0.);
        for (std::size_t q = 0; q < n; ++q)
          {
            const Point g(boundary.is_held[0][q] * boundary.values.g[q],
                          boundary.is_held[1][q] * boundary.values.g[n + q]);
            values[boundary.first + q] =
              g * Point(boundary.rule.nx[q], boundary.rule.ny[q]);
            values[stride + boundary.first + q] = g.norm();
          }
      });
  }

  double
  Stokes::mean_mismatch(const CellField &solution) const
  {
    const TimeLevel &level     = solution.get_level();
    const auto       integrand = [&](const unsigned int cell, double *values) {
      const internal::FluidBoundary boundary(*this, level, cell);
      const std::size_t             n      = boundary.rule.size();
      const std::size_t             stride = level.surface_rule(cell).size();
      std::vector<double>           u;
      solution.evaluate(cell, boundary.rule, u);
      std::fill_n(values, 2 * stride, 0.);
      for (std::size_t c = 0; c < 2; ++c)
        for (std::size_t q = 0, i = c * n; q < n; ++q, ++i)
          if (boundary.is_held[c][q] > 0)
            {
              values[boundary.first + q] +=
                std::abs(u[i] - boundary.values.g[i]);
              values[stride + boundary.first + q] = 1;
            }
    };
    double mismatch = 0;
    double measure  = 0;
    for (const auto &[id, sums] : integrate_by_loop(level, 2, integrand))
      {
        mismatch += sums[0];
        measure += sums[1];
      }
    return measure > 0 ? mismatch / measure : 0;
  }

  double
  Stokes::dissipation(const CellField &solution) const
  {
    const TimeLevel &level     = solution.get_level();
    const bool       is_planar = level.get_coordinates() == Coordinates::planar;
    const auto       integrand = [&](const unsigned int cell, double *values) {
      static thread_local std::vector<double> u, gradients;
      static thread_local PointCloud          points;
      const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
      const std::size_t              n    = rule.size();
      const std::vector<double>      mu = viscosities_at(level, cell, rule);
      solution.evaluate(cell, rule, u, gradients);
      level.place(cell, rule, points);
      for (std::size_t q = 0; q < n; ++q)
        {
          const double xx    = gradients[q];
          const double yy    = gradients[3 * n + q];
          const double shear = gradients[n + q] + gradients[2 * n + q];
          const double hoop =
            is_planar || points.x[q] <= 0 ? 0 : u[q] / points.x[q];
          values[q] =
            mu[q] * (2 * (xx * xx + yy * yy + hoop * hoop) + shear * shear);
        }
    };
    return integrate(level, &TimeLevel::compressed_rule, 1, integrand)[0];
  }

  MarkerField::Values
  Stokes::surface_velocities(const CellField &solution) const
  {
    const TimeLevel    &level    = solution.get_level();
    const Boundary     &boundary = level.get_boundary();
    const PointCloud    markers(boundary.markers());
    const CellField     u = solution.extract(velocity, 2);
    MarkerField::Values values(markers.size());
    for (const Side side : level.get_sides())
      {
        const std::vector<double> found = u.evaluate(markers, side);
        for (std::size_t m = 0; m < values.size(); ++m)
          values[m] +=
            surface_weights()[side] * Point(found[m], found[values.size() + m]);
      }

    // The solution meets a wall's condition only weakly.
    std::size_t first = 0;
    for (unsigned int l = 0; l < boundary.n_loops();
         first += boundary.loop(l++).n_segments())
      for (unsigned int i = 0, n = boundary.loop(l).n_segments(); i < n; ++i)
        if (const BoundaryId id = boundary.boundary_id(l, i); is_wall(id))
          for (const std::size_t m : {first + i, first + (i + 1) % n})
            {
              const BoundaryCondition &wall = conditions.at(id);
              Point                    normal;
              normal[wall_of(id) / 2] = wall_of(id) % 2 == 0 ? -1 : 1;
              std::array<double, 2> g{};
              if (wall.value && wall.type == ConditionKind::dirichlet)
                wall.value({1,
                            &markers.x[m],
                            &markers.y[m],
                            level.get_time(),
                            &normal[0],
                            &normal[1]},
                           g.data());
              for (unsigned int c = 0; c < 2; ++c)
                if (internal::prescribes(wall, id, c))
                  values[m][c] = g[c];
            }
    return values;
  }
} // namespace marscut
