#include <marscut/base/phase_timer.h>
#include <marscut/forms/diffusion.h>
#include <marscut/forms/loads.h>

#include "border.h"

namespace marscut
{
  /** A matrix that some components share, or one that couples all. */
  struct DiffusionSystem::Block
  {
    /** A matrix for @p size components at once. */
    Block(const ActiveSpace    &scalar_space,
          const unsigned int    size,
          const SolverSettings &solver,
          const Extension      &extension)
      : extension(extension)
      , own_space(
          size == 1 && extension.n_unknowns == 0 ?
            nullptr :
            std::make_unique<ActiveSpace>(
              scalar_space.get_mesh(),
              scalar_space.get_shared_level(),
              std::vector<unsigned int>(size, scalar_space.get_degree()),
              extension.n_unknowns))
      , space(own_space ? *own_space : scalar_space)
      , matrix(space.get_layout(), solver)
    {}

    void
    factorize(const Diffusion     &form,
              const double         mass_factor,
              const CouplingTerms &terms,
              const ExtraMatrices &extra_matrices);

    /** Pin the block's component @p i in the bodies that no Dirichlet condition
     * holds. */
    void
    pin_constants(const Diffusion   &form,
                  const unsigned int i,
                  const double       mass_factor);

    /**
     * Add the row and column sums of a @p cell's @p terms, of component @p j in
     * equation @p i, to the borders of the pinned constants.
     */
    void
    add_to_border(const unsigned int                cell,
                  const unsigned int                i,
                  const unsigned int                j,
                  const dealii::FullMatrix<double> &terms);

    const Extension                         &extension;
    const std::unique_ptr<const ActiveSpace> own_space;
    const ActiveSpace                       &space;
    LinearSystem                             matrix;

    /** The first component of each right-hand side. */
    std::vector<unsigned int> components;

    /** The constants that are unknowns of their own, and their components. */
    std::optional<internal::Bodies>      bodies;
    std::vector<internal::BorderUnknown> constants;
    std::vector<unsigned int>            pinned;
  };

  void
  DiffusionSystem::Block::factorize(const Diffusion     &form,
                                    const double         mass_factor,
                                    const CouplingTerms &terms,
                                    const ExtraMatrices &extra_matrices)
  {
    const TimeLevel   &level = space.get_level();
    const Side         side  = level.get_sides()[0];
    const unsigned int first = components[0];
    const unsigned int size  = space.n_components();
    const unsigned int n     = space.get_offset(1);
    for (unsigned int i = 0; i < size; ++i)
      if (form.is_radial(level, first + i))
        space.fix_on_axis(matrix, i);
      else if (extension.n_unknowns == 0 &&
               mass_is_lost_in_rounding(level,
                                        form.capacities[side] * mass_factor,
                                        form.greatest_coefficients(first +
                                                                   i)[side]))
        pin_constants(form, i, mass_factor);

    const auto assemble_cell = [&](const unsigned int          cell,
                                   dealii::FullMatrix<double> &whole) {
      for (unsigned int i = 0; i < size; ++i)
        for (unsigned int j = 0; j < size; ++j)
          {
            dealii::FullMatrix<double> part(n);
            if (i == j)
              form.assemble_boundary(level, cell, first + i, part);
            if (terms)
              terms(cell, first + i, first + j, part);
            add_to_border(cell, i, j, part);
            if (i == j)
              form.assemble_volume(level, cell, first + i, mass_factor, part);
            whole.fill(part, i * n, j * n);
          }
    };
    assemble_cells(space,
                   assemble_cell,
                   !terms && !form.variation(first),
                   matrix);

    for (unsigned int i = 0; i < size; ++i)
      {
        for (unsigned int cell = 0; extra_matrices && cell < level.n_cells();
             ++cell)
          if (const LocalMatrix extra = extra_matrices(cell, first + i))
            {
              space.add_on_rows(extra, matrix, {{cell}, i, 1});
              add_to_border(cell, i, i, *extra);
            }
        form.assemble_couplings(space, first + i, i, mass_factor, matrix);
      }
    if (extension.n_unknowns > 0)
      extension.assemble(space, matrix);
    matrix.factorize();
  }

  void
  DiffusionSystem::Block::pin_constants(const Diffusion   &form,
                                        const unsigned int i,
                                        const double       mass_factor)
  {
    const TimeLevel &level = space.get_level();
    if (!bodies)
      bodies.emplace(level);
    pinned.push_back(i);
    internal::BorderUnknown &constant = constants.emplace_back();
    for (unsigned int b = 0; b < bodies->size(); ++b)
      {
        constant.is_active.push_back(
          std::none_of(bodies->boundaries(b).begin(),
                       bodies->boundaries(b).end(),
                       [&](const unsigned int boundary) {
                         return form.conditions.at(boundary).type ==
                                BoundaryCondition::Type::dirichlet;
                       }));
        if (constant.is_active[b] && bodies->anchor(b) != TimeLevel::no_cell)
          space.fix(matrix, bodies->anchor(b), i, 0);
      }
    constant.column = constant.mode =
      CellField(space.get_shared_level(), space.n_components());
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      std::fill_n(constant.mode.block(cell, i), level.get_basis().size(), 1.);
    Loads::add_mass(mass_factor,
                    form.capacities * constant.mode,
                    constant.column);
    constant.row   = constant.column;
    constant.shape = constant.mode;
  }

  void
  DiffusionSystem::Block::add_to_border(const unsigned int                cell,
                                        const unsigned int                i,
                                        const unsigned int                j,
                                        const dealii::FullMatrix<double> &terms)
  {
    for (std::size_t p = 0; p < pinned.size(); ++p)
      for (unsigned int a = 0; a < terms.m(); ++a)
        for (unsigned int b = 0; b < terms.n(); ++b)
          {
            if (pinned[p] == j)
              constants[p].column.block(cell, i)[a] += terms(a, b);
            if (pinned[p] == i)
              constants[p].row.block(cell, j)[b] += terms(a, b);
          }
  }



  DiffusionSystem::DiffusionSystem(const ActiveSpace &space,
                                   const Diffusion   &form,
                                   SolverSettings     solver,
                                   Extension          extension)
    : space(space)
    , form(form)
    , solver(std::move(solver))
    , extension(std::move(extension))
  {
    AssertThrow(space.n_components() == 1,
                dealii::ExcMessage("The space must be scalar."));
    for (const BoundaryId id : space.get_level().boundary_ids())
      AssertThrow(form.conditions.count(id) > 0,
                  dealii::ExcMessage("Each boundary id needs one condition."));
  }

  void
  DiffusionSystem::assemble(const double         mass_factor,
                            const CouplingTerms &terms,
                            const ExtraMatrices &extra_matrices)
  {
    const PhaseTimer::Scope scope("cell matrices");
    const TimeLevel        &level = space.get_level();
    const bool              all_differ =
      terms || extra_matrices ||
      std::any_of(form.variations.begin(),
                  form.variations.end(),
                  [](const Variation &variation) { return bool(variation); }) ||
      std::any_of(form.conditions.begin(),
                  form.conditions.end(),
                  [](const auto &entry) {
                    const BoundaryCondition &condition = entry.second;
                    return condition.type == BoundaryCondition::Type::robin &&
                           condition.robin_coefficient.n_components() > 1;
                  });

    blocks.clear();
    component_units.assign(form.coefficients.size(), 1);
    std::map<double, unsigned int> block_of_coefficient;
    for (unsigned int c = 0; c < form.coefficients.size(); ++c)
      {
        const double nu = form.coefficients[c];
        if (all_differ || form.is_radial(level, c) ||
            (c > 0 && form.is_radial(level, c - 1)))
          block_of_coefficient.clear();
        const auto [entry, is_new] =
          block_of_coefficient.emplace(nu, blocks.size());
        if (is_new)
          blocks.push_back(
            std::make_shared<Block>(space, 1, solver, extension));
        Block &block = *blocks[entry->second];
        block.components.push_back(c);
        if (is_new)
          block.factorize(form, mass_factor, terms, extra_matrices);
      }
  }

  void
  DiffusionSystem::assemble_coupled(const double         mass_factor,
                                    const CouplingTerms &terms,
                                    std::vector<double>  units,
                                    const ExtraMatrices &extra_matrices)
  {
    const PhaseTimer::Scope scope("cell matrices");
    blocks                  = {std::make_shared<Block>(
      space, form.coefficients.size(), solver, extension)};
    blocks[0]->components   = {0};
    component_units         = std::move(units);
    const auto scaled_terms = [&](const unsigned int          cell,
                                  const unsigned int          c,
                                  const unsigned int          d,
                                  dealii::FullMatrix<double> &matrix) {
      terms(cell, c, d, matrix);
      if (c != d)
        matrix *= component_units[d] / component_units[c];
    };
    blocks[0]->factorize(form, mass_factor, scaled_terms, extra_matrices);
  }

  CellField
  DiffusionSystem::solve(const CellField &loads,
                         const CellField &applied_loads) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    AssertThrow(loads.n_components() == component_units.size(),
                dealii::ExcDimensionMismatch(loads.n_components(),
                                             component_units.size()));
    CellField  solution(space.get_shared_level(), loads.n_components());
    const auto in_units = [&](const CellField   &field,
                              const unsigned int first,
                              const unsigned int size) {
      CellField part(space.get_shared_level(), size);
      for (unsigned int i = 0; i < size && field.n_components() > 0; ++i)
        part.add(1 / component_units[first + i], field, first + i, i, 1);
      return part;
    };
    for (const std::shared_ptr<Block> &block : blocks)
      {
        const unsigned int     size = block->space.n_components();
        std::vector<CellField> sums;
        std::vector<std::vector<internal::ByBody>> totals;
        for (const unsigned int c : block->components)
          {
            CellField      &sum = sums.emplace_back(in_units(loads, c, size));
            const CellField applied = in_units(applied_loads, c, size);
            totals.emplace_back();
            for (const internal::BorderUnknown &constant : block->constants)
              {
                auto &total = totals.back().emplace_back(
                  block->bodies->test(sum, constant.mode));
                const auto net =
                  block->bodies->test_above_rounding(applied, constant.mode);
                std::transform(net.begin(),
                               net.end(),
                               total.begin(),
                               total.begin(),
                               std::plus<>());
              }
            sum.add(1, applied);
          }

        const std::vector<CellField> parts =
          internal::solve_bordered(block->space,
                                   block->matrix,
                                   block->bodies ? &*block->bodies : nullptr,
                                   block->constants,
                                   std::move(sums),
                                   totals);
        for (std::size_t i = 0; i < parts.size(); ++i)
          for (unsigned int j = 0, c = block->components[i]; j < size; ++j, ++c)
            solution.add(component_units[c], parts[i], j, c, 1);
      }
    return solution;
  }

  CellField
  DiffusionSystem::solve_extended(const CellField &loads, Columns &extra) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    const Block            &block = *blocks.at(0);
    const Columns           vectors =
      block.matrix.solve(block.space.to_columns(loads, extra));
    extra = block.space.extra_values(vectors);
    return block.space.to_field(vectors);
  }

  const LinearSystem &
  DiffusionSystem::get_system() const
  {
    return blocks.at(0)->matrix;
  }
} // namespace marscut
