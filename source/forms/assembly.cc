#include <marscut/base/compat.h>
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
          space.get_offset(space.n_components()));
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
        space.add_on_cell(matrix,
                          system,
                          cell,
                          is_alike(cell) &&
                            level.surface_rule(cell).size() == 0);
  }

  void
  assemble_ghost_penalty(
    const ActiveSpace &space,
    const unsigned int component,
    const double       gamma,
    const std::function<GhostPenaltyFactors(const ActiveSpace::Face &)>
                             &factors,
    LinearSystem             &system,
    const std::optional<Side> side)
  {
    const unsigned int k = space.get_degree(component);

    const dealii::FullMatrix<double> stiffness =
      GhostPenalty::patch_matrix(k, GhostPenalty::Weighting::stiffness, 1);
    const dealii::FullMatrix<double> mass =
      GhostPenalty::patch_matrix(k, GhostPenalty::Weighting::mass, 1);

    std::map<std::pair<double, double>, LocalMatrix> matrices;
    const auto matrix_of = [&](const ActiveSpace::Face &face) -> LocalMatrix {
      if (face.need.weight == 0)
        return nullptr;


      // In two dimensions, only the mass weighting scales with h.
      const GhostPenaltyFactors own = factors(face);
      const double              h   = space.get_level().cell_size(face.cell);
      const ActiveSpace::Need   need{
        std::max(face.need.strength, own.least_strength)};
      const ActiveSpace::Need inertial{
        std::max(need.strength, own.least_mass_strength)};
      const double                    weight = gamma * face.need.weight;
      const std::pair<double, double> key(weight * need.share(gamma) *
                                            own.stiffness,
                                          weight * inertial.share(gamma) * h *
                                            h * own.mass);
      LocalMatrix                    &shared = matrices[key];
      if (!shared)
        {
          auto matrix = std::make_shared<dealii::FullMatrix<double>>(mass);
          *matrix *= key.second;
          matrix->add(key.first, stiffness);
          shared = matrix;
        }
      return shared;
    };
    space.add_on_faces(matrix_of, system, component, side);
  }


  MARSCUT_VECTOR_CLONES void
  add_block(const double                      factor,
            const dealii::FullMatrix<double> &block,
            const std::size_t                 row,
            const std::size_t                 column,
            dealii::FullMatrix<double>       &matrix) noexcept
  {
    for (std::size_t i = 0, n = block.n(); i < block.m(); ++i)
      {
        const double *from = &block(i, 0);
        double       *to   = &matrix(row + i, column);
#pragma omp simd
        for (std::size_t j = 0; j < n; ++j)
          to[j] += factor * from[j];
      }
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
