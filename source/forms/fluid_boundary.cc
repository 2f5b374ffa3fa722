#include "fluid_boundary.h"

namespace marscut::internal
{
  bool
  prescribes(const BoundaryCondition &condition,
             const BoundaryId         id,
             const unsigned int       c)
  {
    const bool is_normal = is_wall(id) && wall_of(id) / 2 == c;
    return condition.type == ConditionKind::dirichlet ||
           condition.type ==
             (is_normal ? ConditionKind::slip : ConditionKind::open);
  }

  std::vector<double>
  velocity_penalties(const Stokes       &form,
                     const TimeLevel    &level,
                     const unsigned int  cell,
                     std::vector<double> viscosities,
                     const double        mass_factor)
  {
    const double penalty = nitsche_penalty(level, cell, form.ghost_penalty);
    const double m       = form.penalizes_mass ? mass_factor : 0;
    for (double &value : viscosities)
      value = 2 * value * penalty + 10 * m * level.cell_size(cell);
    return viscosities;
  }

  std::vector<double>
  interface_penalties(const Stokes       &form,
                      const TimeLevel    &level,
                      const SurfacePatch &patch,
                      const BySide       &mass_factor)
  {
    const BySide shares = form.surface_weights();
    const auto   mean   = [&](const BySide &value) {
      return shares.outside * value.inside + shares.inside * value.outside;
    };
    std::vector<double> mu =
      form.viscosities_at(level, patch.cells[0], patch.rule);
    const std::vector<double> outer =
      form.viscosities_at(level, patch.cells[1], patch.rule);
    for (std::size_t q = 0; q < mu.size(); ++q)
      mu[q] = mean({mu[q], outer[q]});
    return velocity_penalties(
      form, level, patch.cells[0], mu, mean(mass_factor));
  }

  FluidBoundary::FluidBoundary(const Stokes               &form,
                               const TimeLevel            &level,
                               const unsigned int          cell,
                               const bool                  with_values,
                               const std::optional<double> time)
    : first(level.get_sides().size() == 1 ?
              0 :
              level.surface_rule(cell).n_points_off_walls())
    , rule(
        level.surface_rule(cell).slice(first,
                                       level.surface_rule(cell).size() - first))
    , values(form.conditions, 2, level, cell, rule, with_values, time)
    , viscosities(form.viscosities_at(level, cell, rule))
  {
    for (unsigned int c = 0; c < 2; ++c)
      for (unsigned int q = 0; q < rule.size(); ++q)
        {
          const BoundaryId         id        = rule.boundary_id[q];
          const BoundaryCondition &condition = form.conditions.at(id);
          const bool               held      = prescribes(condition, id, c);
          is_held[c].push_back(held ? 1 : 0);
          friction[c].push_back(held ? 0 :
                                       viscosities[q] / condition.slip_length);
          has_matrix = has_matrix || held;
        }
  }

  std::vector<ContactForce>
  contact_forces(const Stokes &form, const TimeLevel &level)
  {
    std::vector<ContactForce> forces;
    for (const ContactPoint &point : level.get_boundary().contact_points())
      {
        const BoundaryCondition &wall = form.conditions.at(wall_id(point.wall));
        const double             tension =
          form.surface_tensions.at(point.id) *
          form.tension_variation.value(point) *
          measure_factor(level.get_coordinates(), point.position[0]);
        const auto tangent = level.get_boundary()
                               .loop(point.site.loop)
                               .segment(point.site.segment)
                               .derivative(point.site.s);
        dealii::Tensor<1, 2> pull =
          (2 * point.site.s - 1) / tangent.norm() * tangent;
        if (const unsigned int along = 1 - point.wall / 2;
            wall.type == ConditionKind::slip)
          pull[along] = std::cos(wall.contact_angle) * point.direction[along];
        forces.push_back({point, tension * pull});
      }
    return forces;
  }
} // namespace marscut::internal
