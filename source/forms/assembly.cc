#include <marscut/base/threads.h>
#include <marscut/forms/assembly.h>
#include <marscut/space/ghost_penalty.h>

namespace marscut
{
  void
  assemble_cells(const ActiveSpace   &space,
                 const CellAssembler &assemble,
                 const bool           uncut_cells_are_alike,
                 LinearSystem        &system)
  {
    const TimeLevel &level    = space.get_level();
    const auto       is_alike = [&](const unsigned int cell) {
      return uncut_cells_are_alike && !level.is_cut(cell);
    };
    std::vector<unsigned int> cell_of_kind(level.n_kinds());
    for (unsigned int cell = level.n_cells(); cell-- > 0;)
      cell_of_kind[level.kind(cell)] = cell;
    const auto model = [&](const unsigned int cell) {
      return is_alike(cell) ? cell_of_kind[level.kind(cell)] : cell;
    };

    std::vector<LocalMatrix> matrices(level.n_cells());
    parallel_for(
      level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
        if (cell != model(cell) ||
            level.volume_rule(cell).size() + level.surface_rule(cell).size() ==
              0)
          return;
        auto matrix = std::make_shared<dealii::FullMatrix<double>>(
          space.cell_dofs(cell).size());
        assemble(cell, *matrix);
        if (level.is_cut(cell) && level.is_unsupported(cell))
          for (unsigned int c = 0; c < space.n_components(); ++c)
            regularize(*matrix,
                       space.get_offset(c),
                       space.get_offset(c + 1) - space.get_offset(c));
        matrices[cell] = matrix;
      });

    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      if (const LocalMatrix &matrix = matrices[model(cell)])
        system.add(matrix,
                   space.cell_dofs(cell),
                   space.place_of(cell),
                   is_alike(cell) && level.surface_rule(cell).size() == 0);
  }

  void
  assemble_ghost_penalty(const ActiveSpace        &space,
                         const unsigned int        component,
                         const double              stiffness_factor,
                         const double              mass_factor,
                         LinearSystem             &system,
                         const std::optional<Side> side)
  {
    assemble_ghost_penalty(
      space,
      component,
      [&](const ActiveSpace::Face &) {
        return std::pair(stiffness_factor, mass_factor);
      },
      system,
      side);
  }

  void
  assemble_ghost_penalty(const ActiveSpace         &space,
                         const unsigned int         component,
                         const GhostPenaltyFactors &factors,
                         LinearSystem              &system,
                         const std::optional<Side>  side)
  {
    const unsigned int               k = space.get_degree(component);
    const double                     h = space.get_level().least_cell_size();
    const dealii::FullMatrix<double> stiffness =
      GhostPenalty::patch_matrix(k, GhostPenalty::Weighting::stiffness, h);
    const dealii::FullMatrix<double> mass =
      GhostPenalty::patch_matrix(k, GhostPenalty::Weighting::mass, h);

    std::map<std::pair<double, double>, LocalMatrix> matrices;
    const auto matrix_of = [&](const ActiveSpace::Face &face) {
      const std::pair<double, double> own    = factors(face);
      LocalMatrix                    &shared = matrices[own];
      if (!shared)
        {
          auto matrix = std::make_shared<dealii::FullMatrix<double>>(mass);
          *matrix *= own.second;
          matrix->add(own.first, stiffness);
          shared = matrix;
        }
      return shared;
    };
    space.add_on_faces(matrix_of, system, component, side);
  }

  void
  add_on_cells(const ActiveSpace               &space,
               const std::vector<unsigned int> &cells,
               const unsigned int               n_components,
               LocalMatrix                      matrix,
               LinearSystem                    &system)
  {
    std::vector<unsigned int> dofs;
    for (const unsigned int cell : cells)
      dofs.insert(dofs.end(),
                  space.cell_dofs(cell).begin(),
                  space.cell_dofs(cell).begin() +
                    space.get_offset(n_components));
    system.add(std::move(matrix), dofs, space.place_of(cells[0]));
  }

  void
  fix_on_axis(const ActiveSpace &space,
              const unsigned int component,
              LinearSystem      &system)
  {
    const TimeLevel &level = space.get_level();
    if (level.get_coordinates() == Coordinates::planar ||
        level.get_cut_grid().get_grid().lower_corner()[0] != 0)
      return;
    const unsigned int n = space.get_degree(component) + 1;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int j = 0; j < n && level.get_cells()[cell].i == 0; ++j)
        system.fix(space.cell_dofs(cell)[space.get_offset(component) + j * n]);
  }

  bool
  mass_is_lost_in_rounding(const TimeLevel &level,
                           const double     mass_factor,
                           const double     diffusion)
  {
    constexpr double greatest_ratio = 100;
    return diffusion > greatest_ratio * mass_factor * level.least_cell_size() *
                         level.least_cell_size();
  }
} // namespace marscut
