#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/assembly.h>

#include "fluid_boundary.h"

// The matrix of the form. Its loads are in stokes_loads.cc, and its forces in
// stokes_measures.cc.

namespace marscut
{
  namespace
  {
    /** The shape functions of one cell, at an offset in a local matrix. */
    struct MixedFactors
    {
      Moments::Factor
      velocity(const unsigned int c,
               const int          derivative = Moments::Factor::value) const
      {
        return {space.get_degree(Stokes::velocity + c),
                derivative,
                offset + space.get_offset(Stokes::velocity + c)};
      }

      Moments::Factor
      pressure() const
      {
        return {space.get_degree(Stokes::pressure),
                Moments::Factor::value,
                offset + space.get_offset(Stokes::pressure)};
      }

      const ActiveSpace &space;
      unsigned int       offset = 0;
    };

    /** One side's part in Nitsche's terms. */
    struct Trace
    {
      MixedFactors shape;

      /** Its sign in the jump of the velocity. */
      double sign;

      /** Its weight in the mean of the stress. */
      double weight;

      double viscosity;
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

    std::vector<double>
    times(std::vector<double> a, const std::vector<double> &b)
    {
      std::transform(
        a.begin(), a.end(), b.begin(), a.begin(), std::multiplies<>());
      return a;
    }

    /** The terms that hold component @p c, with these quadrature @p weights. */
    void
    add_nitsche_terms(const std::vector<Trace>       &traces,
                      const NonMatching::SurfaceRule &rule,
                      const std::vector<double>      &weights,
                      const unsigned int              c,
                      const double                    penalty,
                      dealii::FullMatrix<double>     &matrix)
    {
      const TimeLevel             &level = traces[0].shape.space.get_level();
      const unsigned int           k     = level.get_basis().get_degree();
      const Moments                plain(k, rule.x, rule.y, weights);
      const std::array<Moments, 2> normal{
        {{k, rule.x, rule.y, times(weights, rule.nx)},
         {k, rule.x, rule.y, times(weights, rule.ny)}}};
      for (const Trace &jump : traces)
        for (const Trace &other : traces)
          {
            const Moments::Factor v      = jump.shape.velocity(c);
            const double          weight = jump.sign * other.weight;
            const double scale = -weight * other.viscosity / level.cell_size();
            plain.add_product(penalty * jump.sign * other.sign,
                              v,
                              other.shape.velocity(c),
                              matrix);
            add_both_ways(normal[c], weight, v, other.shape.pressure(), matrix);
            for (const unsigned int d : {0, 1})
              {
                add_both_ways(
                  normal[d], scale, v, other.shape.velocity(c, d), matrix);
                add_both_ways(
                  normal[d], scale, v, other.shape.velocity(d, c), matrix);
              }
          }
    }

    void
    add_volume_terms(const MixedFactors         &shape,
                     const unsigned int          cell,
                     const double                viscosity,
                     const double                mass_factor,
                     dealii::FullMatrix<double> &matrix)
    {
      const TimeLevel &level   = shape.space.get_level();
      const Moments   &moments = level.moments(cell);
      const double     h       = level.cell_size();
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
      if (level.get_coordinates() == Coordinates::planar)
        return;

      // The hoop strain is u_r / r.
      radial_moments(level, cell, 2)
        .add_product(2 * viscosity * h * h,
                     shape.velocity(0),
                     shape.velocity(0),
                     matrix);
      add_both_ways(radial_moments(level, cell, 1),
                    -h * h,
                    shape.velocity(0),
                    shape.pressure(),
                    matrix);
    }

    void
    add_interface(const Stokes      &form,
                  const ActiveSpace &space,
                  const BySide      &mass_factor,
                  LinearSystem      &system)
    {
      const TimeLevel   &level = space.get_level();
      const unsigned int n     = space.get_offset(Stokes::n_components);
      const BySide       mu    = form.viscosities();
      const BySide       kappa(form.surface_weights().outside,
                         form.surface_weights().inside);
      const auto         mean = [&](const BySide &value) {
        return kappa.inside * value.inside + kappa.outside * value.outside;
      };
      const double penalty =
        internal::velocity_penalty(form, level, mean(mu), mean(mass_factor));
      const std::vector<Trace> traces = {
        {{space, 0}, 1, kappa.inside, mu.inside},
        {{space, n}, -1, kappa.outside, mu.outside}};

      const std::vector<SurfacePatch> patches = SurfacePatch::of_level(level);
      std::vector<LocalMatrix>        matrices(patches.size());
      parallel_for(patches.size(), [&](const std::size_t p) {
        auto matrix = std::make_shared<dealii::FullMatrix<double>>(2 * n);
        for (const unsigned int c : {0, 1})
          add_nitsche_terms(traces,
                            patches[p].rule,
                            patches[p].rule.weights,
                            c,
                            penalty,
                            *matrix);
        matrices[p] = matrix;
      });
      for (std::size_t p = 0; p < patches.size(); ++p)
        add_on_cells(
          space, patches[p].cells, Stokes::n_components, matrices[p], system);
    }
  } // namespace

  BySide
  Stokes::viscosities() const
  {
    return {viscosity, outer_viscosity};
  }

  BySide
  Stokes::surface_weights() const
  {
    const double sum = viscosity + outer_viscosity;
    return {viscosity / sum, outer_viscosity / sum};
  }

  bool
  Stokes::is_free(const BoundaryId id) const
  {
    return !is_wall(id) && conditions[id].type == ConditionKind::neumann;
  }

  bool
  Stokes::holds(const BoundaryId id, const unsigned int component) const
  {
    if (!is_wall(id) && outer_viscosity > 0)
      return false;
    const BoundaryCondition &condition = entry_of(conditions, id);
    if (component == pressure)
      return !internal::prescribes(condition,
                                   id,
                                   is_wall(id) ? wall_of(id) / 2 : 0);
    return internal::prescribes(condition, id, component - velocity) ||
           std::isfinite(condition.slip_length);
  }

  void
  Stokes::assemble(const ActiveSpace &space,
                   const BySide      &mass_factor,
                   LinearSystem      &system) const
  {
    const PhaseTimer::Scope scope("cell matrices");
    AssertThrow(space.n_components() == n_components,
                dealii::ExcDimensionMismatch(space.n_components(),
                                             n_components));
    const TimeLevel   &level = space.get_level();
    const double       h     = level.cell_size();
    const MixedFactors shape{space};
    AssertThrow((level.get_sides().size() == 2) == (outer_viscosity > 0),
                dealii::ExcMessage(
                  "An outer fluid needs a mesh for both sides."));

    const auto assemble_cell = [&](const unsigned int          cell,
                                   dealii::FullMatrix<double> &matrix) {
      const double mu = viscosities()[level.side(cell)];
      const double m  = mass_factor[level.side(cell)];
      add_volume_terms(shape, cell, mu, m, matrix);
      if (level.surface_rule(cell).size() == 0)
        return;

      const internal::FluidBoundary   boundary(*this, level, cell, false);
      const NonMatching::SurfaceRule &rule = boundary.rule;
      for (unsigned int c = 0; c < 2 && boundary.has_matrix; ++c)
        {
          add_nitsche_terms({{shape, 1, 1, mu}},
                            rule,
                            times(rule.weights, boundary.is_held[c]),
                            c,
                            internal::velocity_penalty(*this, level, mu, m),
                            matrix);
          Moments(space.get_degree(velocity),
                  rule.x,
                  rule.y,
                  times(rule.weights, boundary.friction[c]))
            .add_product(1, shape.velocity(c), shape.velocity(c), matrix);
        }
    };
    assemble_cells(space, assemble_cell, true, system);
    if (outer_viscosity > 0)
      add_interface(*this, space, mass_factor, system);
    fix_on_axis(space, velocity, system);

    for (const Side side : level.get_sides())
      {
        const double mu = viscosities()[side];
        const double m  = mass_factor[side];
        for (const unsigned int c : {velocity, velocity + 1})
          assemble_ghost_penalty(
            space, c, ghost_penalty * mu, ghost_penalty * m, system, side);
        assemble_ghost_penalty(
          space, pressure, 0, -ghost_penalty / (mu + m * h * h), system, side);
      }
  }
} // namespace marscut
