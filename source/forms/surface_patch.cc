#include <marscut/forms/surface_patch.h>

namespace marscut
{
  std::vector<SurfacePatch>
  SurfacePatch::of_level(const TimeLevel &level)
  {
    std::vector<SurfacePatch> patches;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      {
        const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
        const unsigned int              n    = rule.n_points_off_walls();
        if (n == 0 || level.side(cell) != level.get_sides()[0])
          continue;
        if (level.get_sides().size() == 1)
          patches.push_back({{cell}, rule.slice(0, n)});
        for (const TimeLevel::Contact &contact : level.contacts(cell))
          patches.push_back({{cell, contact.other_cell},
                             rule.slice(contact.first, contact.size)});
      }
    return patches;
  }

  void
  SurfacePatch::distribute(const std::vector<double> &block,
                           const BySide              &weights,
                           CellField                 &loads) const
  {
    for (const unsigned int cell : cells)
      {
        const double  weight = weights[loads.get_level().side(cell)];
        double *const target = loads.block(cell);
        for (std::size_t i = 0; i < block.size(); ++i)
          target[i] += weight * block[i];
      }
  }
} // namespace marscut
