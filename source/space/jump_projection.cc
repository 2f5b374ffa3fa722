#include <marscut/space/jump_rules.h>

#include "jump_projection.h"

namespace marscut::Projection
{
  void
  project_if_jumping(const ActiveSpace    &space,
                     const BatchFunction  &function,
                     const AdditionalData &data,
                     const unsigned int    first,
                     CellField            &field)
  {
    const TimeLevel &level = space.get_level();
    const Branches   branches({function});
    bool             may_jump = false;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      may_jump = may_jump || JumpRules(branches, level, cell).may_jump();
    if (!level.get_communicator().any(may_jump))
      return;

    std::vector<Samples> samples;
    for (const Side side : level.get_sides())
      {
        auto &[points, weights, values] = samples.emplace_back();
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          if (level.side(cell) == side)
            {
              const NonMatching::VolumeRule rule =
                level.volume_rule_for(cell, branches);
              level.append_points(cell, rule.x, rule.y, points);
              for (const double weight : rule.weights)
                weights.push_back(weight * level.cell_area(cell));
            }
        values = Columns(points.size(), function.n_components());
        sample(function,
               points,
               level.get_time(),
               level.get_communicator(),
               values,
               side);
      }
    field.set(first, space.to_field(project_to_columns(space, samples, data)));
  }
} // namespace marscut::Projection
