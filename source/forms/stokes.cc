#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/assembly.h>
#include <marscut/forms/stokes.h>
#include <marscut/space/integrals.h>

namespace marscut
{
  namespace
  {
    /** The shape functions of a space with two velocities and a pressure. */
    struct MixedFactors
    {
      Moments::Factor
      velocity(const int component,
               const int derivative = Moments::Factor::value) const
      {
        return {space.get_degree(component),
                derivative,
                space.get_offset(component)};
      }

      Moments::Factor
      pressure() const
      {
        return {space.get_degree(2),
                Moments::Factor::value,
                space.get_offset(2)};
      }

      const ActiveSpace &space;
    };

    void
    add_both_ways(const Moments              &moments,
                  const double                scale,
                  const Moments::Factor      &a,
                  const Moments::Factor      &b,
                  dealii::FullMatrix<double> &matrix)
    {
      moments.add_product(scale, a, b, matrix);
      moments.add_product(scale, b, a, matrix);
    }

    // The second part holds the normal velocity when viscosity is small.
    double
    velocity_penalty(const Stokes    &form,
                     const TimeLevel &level,
                     const double     mass_factor)
    {
      return 2 * form.viscosity * nitsche_penalty(level, form.ghost_penalty) +
             10 * mass_factor * level.cell_size();
    }

    void
    add_nitsche_terms(const Stokes               &form,
                      const MixedFactors         &shape,
                      const BoundaryValues       &boundary,
                      const double                mass_factor,
                      dealii::FullMatrix<double> &matrix)
    {
      const TimeLevel   &level = shape.space.get_level();
      const unsigned int k     = level.get_basis().get_degree();
      const double       scale = -form.viscosity / level.cell_size();
      const Moments      plain(k,
                          boundary.rule.x,
                          boundary.rule.y,
                          boundary.dirichlet_weights);
      for (const int d : {0, 1})
        {
          plain.add_product(velocity_penalty(form, level, mass_factor),
                            shape.velocity(d),
                            shape.velocity(d),
                            matrix);
          const Moments normal = boundary.normal_moments(k, d);
          add_both_ways(normal, 1, shape.velocity(d), shape.pressure(), matrix);
          for (const int c : {0, 1})
            {
              add_both_ways(
                normal, scale, shape.velocity(c), shape.velocity(c, d), matrix);
              add_both_ways(
                normal, scale, shape.velocity(c), shape.velocity(d, c), matrix);
            }
        }
    }
  } // namespace

  void
  Stokes::assemble(const ActiveSpace &space,
                   const double       mass_factor,
                   LinearSystem      &system) const
  {
    const PhaseTimer::Scope scope("cell matrices");
    AssertThrow(space.n_components() == 3,
                dealii::ExcDimensionMismatch(space.n_components(), 3));
    const TimeLevel   &level          = space.get_level();
    const double       h              = level.cell_size();
    const double       pressure_scale = 1 / (viscosity + mass_factor * h * h);
    const MixedFactors shape{space};

    const auto assemble_cell = [&](const unsigned int          cell,
                                   dealii::FullMatrix<double> &matrix) {
      const Moments &moments = level.moments(cell);
      for (const int c : {0, 1})
        {
          moments.add_product(mass_factor * h * h,
                              shape.velocity(c),
                              shape.velocity(c),
                              matrix);
          moments.add_product(2 * viscosity,
                              shape.velocity(c, c),
                              shape.velocity(c, c),
                              matrix);
          moments.add_product(viscosity,
                              shape.velocity(c, 1 - c),
                              shape.velocity(c, 1 - c),
                              matrix);
          moments.add_product(viscosity,
                              shape.velocity(c, 1 - c),
                              shape.velocity(1 - c, c),
                              matrix);
          add_both_ways(
            moments, -h, shape.velocity(c, c), shape.pressure(), matrix);
        }
      if (level.surface_rule(cell).size() > 0)
        if (const BoundaryValues boundary(conditions, 2, level, cell, false);
            boundary.has_dirichlet)
          add_nitsche_terms(*this, shape, boundary, mass_factor, matrix);
    };
    assemble_cells(space, assemble_cell, true, system);

    for (const unsigned int c : {0, 1})
      assemble_ghost_penalty(space,
                             c,
                             ghost_penalty * viscosity,
                             ghost_penalty * mass_factor,
                             system);
    assemble_ghost_penalty(
      space, 2, 0, -ghost_penalty * pressure_scale, system);
  }

  void
  Stokes::add_boundary_loads(const double mass_factor, CellField &loads) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    const TimeLevel        &level = loads.get_level();
    const double penalty          = velocity_penalty(*this, level, mass_factor);
    parallel_for(
      level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
        const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
        const std::size_t               n    = rule.size();
        if (n == 0)
          return;
        const BoundaryValues       boundary(conditions, 2, level, cell);
        const std::vector<double> &g         = boundary.g;
        const std::vector<double> &dirichlet = boundary.dirichlet_weights;

        std::vector<double> values(3 * n);
        for (std::size_t c = 0; c < 2; ++c)
          for (std::size_t q = 0; q < n; ++q)
            {
              values[c * n + q] =
                g[c * n + q] *
                (dirichlet[q] > 0 ? penalty * dirichlet[q] : rule.weights[q]);
              values[2 * n + q] +=
                g[c * n + q] * boundary.normal(c)[q] * dirichlet[q];
            }
        level.get_basis().integrate(
          values.data(), 3, n, rule.x.data(), rule.y.data(), loads.block(cell));

        for (std::size_t d = 0; d < 2 && boundary.has_dirichlet; ++d)
          {
            for (std::size_t c = 0; c < 2; ++c)
              for (std::size_t q = 0; q < n; ++q)
                values[c * n + q] = -viscosity / level.cell_size() *
                                    dirichlet[q] *
                                    (g[c * n + q] * boundary.normal(d)[q] +
                                     g[d * n + q] * boundary.normal(c)[q]);
            level.get_basis().integrate_derivative(d,
                                                   values.data(),
                                                   2,
                                                   n,
                                                   rule.x.data(),
                                                   rule.y.data(),
                                                   loads.block(cell));
          }
      });
  }

  void
  Stokes::add_surface_tension(CellField &loads) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    const TimeLevel        &level = loads.get_level();
    parallel_for(level.n_cells(), [&](const std::size_t cell) {
      const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
      const std::size_t               n    = rule.size();
      std::vector<double>             values(2 * n);
      for (unsigned int d = 0; d < 2 && n > 0; ++d)
        {
          for (std::size_t q = 0; q < n; ++q)
            {
              const Point  tangent(-rule.ny[q], rule.nx[q]);
              const double factor = -surface_tensions[rule.boundary_id[q]] *
                                    rule.weights[q] * tangent[d] /
                                    level.cell_size();
              values[q]     = factor * tangent[0];
              values[n + q] = factor * tangent[1];
            }
          level.get_basis().integrate_derivative(d,
                                                 values.data(),
                                                 2,
                                                 n,
                                                 rule.x.data(),
                                                 rule.y.data(),
                                                 loads.block(cell));
        }
    });
  }

  std::vector<std::vector<double>>
  Stokes::forces(const CellField &solution) const
  {
    std::vector<std::vector<double>> result = forces_and_torques(solution, {});
    for (std::vector<double> &force : result)
      force.pop_back();
    return result;
  }

  std::vector<std::vector<double>>
  Stokes::forces_and_torques(const CellField &solution, const std::optional<double> mass_factor) const
  {
    const TimeLevel &level = solution.get_level();
    const double penalty = mass_factor ? velocity_penalty(*this, level, *mass_factor) : 0;
    return integrate_by_loop(
      level, 3, [&](const unsigned int cell, double *forces) {
        static thread_local std::vector<double> u, gradients;
        static thread_local PointCloud points;
        const BoundaryValues boundary(conditions, 2, level, cell);
        const NonMatching::SurfaceRule         &rule = boundary.rule;
        const std::size_t                       n    = rule.size();
        solution.evaluate(cell, rule, u, gradients);
        level.place(cell, rule, points);
        for (std::size_t q = 0; q < n; ++q)
          {
            Point force(-boundary.g[q], -boundary.g[n + q]);
            for (unsigned int c = 0; c < 2 && boundary.dirichlet_weights[q] > 0; ++c)
              {
                force[c] = u[pressure * n + q] * boundary.normal(c)[q] + penalty * (u[c * n + q] - boundary.g[c * n + q]);
                for (unsigned int d = 0; d < 2; ++d)
                  force[c] -= viscosity * (gradients[(2 * c + d) * n + q] + gradients[(2 * d + c) * n + q]) * boundary.normal(d)[q];
              }
            forces[q] = force[0];
            forces[n + q] = force[1];
            forces[2 * n + q] = cross(points[q], force);
          }
      });
  }

  bool
  Stokes::is_free(const BoundaryId id) const
  {
    return conditions[id].type == BoundaryCondition::Type::neumann;
  }

  bool
  Stokes::holds(const TimeLevel & /*level*/, const unsigned int boundary, const unsigned int component) const
  {
    return is_free(boundary) == (component == pressure);
  }

  std::vector<std::vector<double>>
  Stokes::prescribed_flows(const TimeLevel &level) const
  {
    return integrate_by_loop(
      level, 2, [&](const unsigned int cell, double *values) {
        const BoundaryValues boundary(conditions, 2, level, cell);
        const std::size_t    n = boundary.rule.size();
        for (std::size_t q = 0; q < n; ++q)
          {
            values[q] = boundary.g[q] * boundary.rule.nx[q] +
                        boundary.g[n + q] * boundary.rule.ny[q];
            values[n + q] = std::hypot(boundary.g[q], boundary.g[n + q]);
          }
      });
  }

  double
  Stokes::dissipation(const CellField &solution) const
  {
    const TimeLevel &level = solution.get_level();
    return integrate(level, &TimeLevel::compressed_rule, 1, [&](const unsigned int cell, double *values) {
      static thread_local std::vector<double> u, gradients;
      const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
      const std::size_t n = rule.size();
      solution.evaluate(cell, rule, u, gradients);
      for (std::size_t q = 0; q < n; ++q)
        {
          const double shear = gradients[n + q] + gradients[2 * n + q];
          values[q] = viscosity * (2 * gradients[q] * gradients[q] + 2 * gradients[3 * n + q] * gradients[3 * n + q] + shear * shear);
        }
    })[0];
  }
} // namespace marscut
