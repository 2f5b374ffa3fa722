#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/implicit_surface.h>

namespace marscut
{
  namespace
  {
    /** The moments of @p weights times nx^(degree - p) ny^p, for each p. */
    std::vector<Moments>
    moments_of_normals(const unsigned int              k,
                       const NonMatching::SurfaceRule &rule,
                       const std::vector<double>      &weights,
                       const unsigned int              degree)
    {
      std::vector<Moments> moments;
      for (unsigned int p = 0; p <= degree; ++p)
        {
          std::vector<double> products = weights;
          for (unsigned int factor = 0; factor < degree; ++factor)
            for (std::size_t q = 0; q < products.size(); ++q)
              products[q] *= factor < p ? rule.ny[q] : rule.nx[q];
          moments.emplace_back(k, rule.x, rule.y, products);
        }
      return moments;
    }

    /** w by cell and surface point; none for a cell without a free surface. */
    std::vector<std::vector<double>>
    find_weights(const TimeLevel &level, const Stokes &form, const ImplicitSurface::ForceJump &force_jump)
    {
      std::vector<std::vector<double>> weights(level.n_cells());
      parallel_for(
        level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
          const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
          const std::size_t               n    = rule.size();
          if (std::none_of(rule.boundary_id.begin(), rule.boundary_id.end(), [&](const BoundaryId id) { return form.is_free(id); }))
            return;
          PointCloud          points;
          std::vector<double> force(2 * n);
          force_jump(level.place(cell, rule, points), force.data());
          weights[cell].resize(n);
          for (std::size_t q = 0; q < n; ++q)
            if (form.is_free(rule.boundary_id[q]))
              weights[cell][q] = std::max(0., -force[q] * rule.nx[q] - force[n + q] * rule.ny[q]);
        });
      return weights;
    }

    double
    greatest_of(const TimeLevel &level, const std::vector<std::vector<double>> &weights)
    {
      double greatest = 0;
      for (const std::vector<double> &of_cell : weights)
        for (const double weight : of_cell)
          greatest = std::max(greatest, weight);
      return level.get_communicator().max(greatest);
    }
  } // namespace

  ImplicitSurface::ImplicitSurface(std::shared_ptr<const TimeLevel> time_level,
                                   const Stokes                    &form,
                                   const ForceJump                 &force_jump,
                                   const double                     factor)
    : level(std::move(time_level))
    , weights(level->n_cells())
  {
    const PhaseTimer::Scope scope("cell matrices");
    const std::vector<std::vector<double>> w = find_weights(*level, form, force_jump);
    greatest_weight = greatest_of(*level, w);
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (std::size_t q = 0; q < w[cell].size(); ++q)
        {
          const NonMatching::SurfaceRule &rule = level->surface_rule(cell);
          const BoundaryId id = rule.boundary_id[q];
          weights[cell].tension.push_back(form.is_free(id) ? factor * rule.weights[q] * form.surface_tensions[id] : 0);
          weights[cell].gravity.push_back(factor * rule.weights[q] * w[cell][q]);
        }
  }

  double
  ImplicitSurface::find_greatest_weight(const TimeLevel &level, const Stokes &form, const ForceJump &force_jump)
  {
    return greatest_of(level, find_weights(level, form, force_jump));
  }

  double
  ImplicitSurface::get_greatest_weight() const
  {
    return greatest_weight;
  }

  void
  ImplicitSurface::assemble(const ActiveSpace &space,
                            LinearSystem      &system) const
  {
    const PhaseTimer::Scope  scope("cell matrices");
    const unsigned int       k       = space.get_degree(Stokes::velocity);
    const unsigned int       n_nodes = level->get_basis().size();
    const double             h       = level->cell_size();
    std::vector<LocalMatrix> matrices(level->n_cells());
    parallel_for(level->n_cells(), [&](const std::size_t cell) {
      if (weights[cell].tension.empty())
        return;
      const NonMatching::SurfaceRule &rule = level->surface_rule(cell);
      const auto tension = moments_of_normals(k, rule, weights[cell].tension, 4);
      const auto gravity = moments_of_normals(k, rule, weights[cell].gravity, 2);

      // The tangent is (-ny, nx), so a derivative along x brings a factor -ny.
      auto matrix = std::make_shared<dealii::FullMatrix<double>>(2 * n_nodes);
      for (const unsigned int a : {0, 1})
        for (const unsigned int b : {0, 1})
          {
            gravity[a + b].add_product(1,
                                       {k, Moments::Factor::value, a * n_nodes},
                                       {k, Moments::Factor::value, b * n_nodes},
                                       *matrix);
            for (const int d : {0, 1})
              for (const int e : {0, 1})
                tension[a + b + 2 - d - e].add_product((d == e ? 1 : -1) / (h * h),
                                                       {k, d, a * n_nodes},
                                                       {k, e, b * n_nodes},
                                                       *matrix);
          }
      matrices[cell] = matrix;
    });

    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      if (matrices[cell])
        system.add(matrices[cell],
                   {space.cell_dofs(cell).data() + space.get_offset(Stokes::velocity), 2 * std::size_t(n_nodes)},
                   space.place_of(cell));
  }

  CellField
  ImplicitSurface::loads(const SurfaceVelocity &velocity) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    CellField               result(level, Stokes::n_components);
    parallel_for(level->n_cells(), [&](const std::size_t cell) {
      const NonMatching::SurfaceRule &rule = level->surface_rule(cell);
      const Weights                  &own  = weights[cell];
      const std::size_t               n    = own.tension.size();
      if (n == 0)
        return;
      PointCloud points;
      level->place(cell, rule, points);

      // The factors of v, and of its derivatives along x and y.
      std::vector<double> values(6 * n);
      for (std::size_t q = 0; q < n; ++q)
        if (own.tension[q] > 0 || own.gravity[q] > 0)
          {
            const Point  normal(rule.nx[q], rule.ny[q]);
            const Point  tangent(-rule.ny[q], rule.nx[q]);
            const Motion motion = velocity(cell, rule.site[q], points[q], tangent);
            for (unsigned int c = 0; c < 2; ++c)
              {
                values[c * n + q] =
                  own.gravity[q] * (motion.value * normal) * normal[c];
                for (unsigned int d = 0; d < 2; ++d)
                  values[(2 + 2 * d + c) * n + q] =
                    own.tension[q] * (motion.derivative * normal) * normal[c] *
                    tangent[d] / level->cell_size();
              }
          }
      const TensorBasis &basis = level->get_basis();
      double *const      block = result.block(cell, Stokes::velocity);
      basis.integrate(values.data(), 2, n, rule.x.data(), rule.y.data(), block);
      for (unsigned int d = 0; d < 2; ++d)
        basis.integrate_derivative(
          d, &values[(2 + 2 * d) * n], 2, n, rule.x.data(), rule.y.data(), block);
    });
    return result;
  }

  CellField
  ImplicitSurface::loads(const MarkerField &velocity) const
  {
    return loads([&](const unsigned int /*cell*/,
                     const BoundarySite &site,
                     const Point & /*place*/,
                     const dealii::Tensor<1, 2> &tangent) {
      const Spline &loop = level->get_boundary().loop(site.loop);
      return Motion{velocity.value(site),
                    velocity.derivative(site) /
                      (loop.segment(site.segment).derivative(site.s) * tangent)};
    });
  }
} // namespace marscut
