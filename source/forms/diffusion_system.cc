#include <marscut/base/phase_timer.h>
#include <marscut/forms/diffusion.h>
#include <marscut/forms/loads.h>

#include "border.h"

namespace marscut
{
  /** The matrix that some components share. */
  struct DiffusionSystem::Block
  {
    Block(const ActiveSpace &space, const SolverSettings &solver)
      : matrix(space.get_layout(), solver)
    {}

    /** Pin the bodies that no Dirichlet condition holds. */
    void
    pin_constants(const ActiveSpace &space, const Diffusion &form);

    /** Note what a @p cell's terms that do not vanish on constants make of one.
     */
    void
    note_products(const unsigned int                cell,
                  const dealii::FullMatrix<double> &terms);

    LinearSystem              matrix;
    std::vector<unsigned int> components;

    /** Only if the constants are unknowns of their own. */
    std::optional<internal::Bodies> bodies;
    internal::Border::Unknown       constant;
  };

  void
  DiffusionSystem::Block::pin_constants(const ActiveSpace &space,
                                        const Diffusion   &form)
  {
    bodies.emplace(space.get_level());
    for (unsigned int b = 0; b < bodies->size(); ++b)
      {
        constant.is_active.push_back(
          std::none_of(bodies->boundaries(b).begin(),
                       bodies->boundaries(b).end(),
                       [&](const unsigned int boundary) {
                         return entry_of(form.conditions, boundary).type ==
                                BoundaryCondition::Type::dirichlet;
                       }));
        if (constant.is_active[b] && bodies->anchor(b) != TimeLevel::no_cell)
          matrix.fix(space.cell_dofs(bodies->anchor(b))[0]);
      }
    constant.column = CellField(space.get_shared_level(), 1);
    constant.row = constant.mode = constant.column;
    std::fill(constant.mode.block(0),
              constant.mode.block(space.get_level().n_cells()),
              1.);
    constant.shape = constant.mode;
  }

  void
  DiffusionSystem::Block::note_products(const unsigned int                cell,
                                        const dealii::FullMatrix<double> &terms)
  {
    for (unsigned int i = 0; i < terms.m(); ++i)
      for (unsigned int j = 0; j < terms.n(); ++j)
        {
          constant.column.block(cell)[i] += terms(i, j);
          constant.row.block(cell)[j] += terms(i, j);
        }
  }



  DiffusionSystem::DiffusionSystem(const ActiveSpace &space,
                                   const Diffusion   &form,
                                   SolverSettings     solver)
    : space(space)
    , form(form)
    , solver(std::move(solver))
  {
    AssertThrow(space.n_components() == 1,
                dealii::ExcMessage("The space must be scalar."));
    AssertThrow(form.conditions.size() >=
                  space.get_level().get_boundary().n_boundary_ids(),
                dealii::ExcMessage("Each boundary id needs one condition."));
  }

  void
  DiffusionSystem::assemble(const double         mass_factor,
                            const ExtraTerms    &extra_terms,
                            const ExtraMatrices &extra_matrices)
  {
    const PhaseTimer::Scope scope("cell matrices");
    const TimeLevel        &level = space.get_level();
    const bool              all_differ =
      extra_terms || extra_matrices ||
      std::any_of(form.variations.begin(),
                  form.variations.end(),
                  [](const Variation &variation) { return bool(variation); }) ||
      std::any_of(form.conditions.begin(),
                  form.conditions.end(),
                  [](const BoundaryCondition &condition) {
                    return condition.type == BoundaryCondition::Type::robin &&
                           condition.robin_coefficient.n_components() > 1;
                  });

    blocks.clear();
    block_of_component.clear();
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
          blocks.push_back(std::make_shared<Block>(space, solver));
        Block &block = *blocks[entry->second];
        block.components.push_back(c);
        block_of_component.push_back(entry->second);
        if (!is_new)
          continue;

        if (form.is_radial(level, c))
          fix_on_axis(space, 0, block.matrix);
        else if (mass_is_lost_in_rounding(
                   level,
                   form.capacities[level.get_sides()[0]] * mass_factor,
                   form.greatest_coefficients(c)[level.get_sides()[0]]))
          block.pin_constants(space, form);
        const auto assemble_cell = [&](const unsigned int          cell,
                                       dealii::FullMatrix<double> &matrix) {
          form.assemble_boundary(level, cell, c, matrix);
          if (extra_terms)
            extra_terms(cell, c, matrix);
          if (block.bodies)
            block.note_products(cell, matrix);
          form.assemble_volume(level, cell, c, mass_factor, matrix);
        };
        assemble_cells(space,
                       assemble_cell,
                       !extra_terms && !form.variation(c),
                       block.matrix);
        if (extra_matrices)
          for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
            if (const LocalMatrix matrix = extra_matrices(cell, c))
              {
                block.matrix.add(matrix,
                                 space.cell_dofs(cell),
                                 space.place_of(cell));
                if (block.bodies)
                  block.note_products(cell, *matrix);
              }
        if (block.bodies)
          for (CellField *products :
               {&block.constant.column, &block.constant.row})
            Loads::add_mass(mass_factor,
                            form.capacities * block.constant.mode,
                            *products);
        form.assemble_couplings(space, c, 0, mass_factor, block.matrix);
        block.matrix.factorize();
      }
  }

  CellField
  DiffusionSystem::solve(const CellField &loads,
                         const CellField &applied_loads) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    AssertThrow(loads.n_components() == block_of_component.size(),
                dealii::ExcDimensionMismatch(loads.n_components(),
                                             block_of_component.size()));
    CellField solution(space.get_shared_level(), loads.n_components());
    for (const std::shared_ptr<Block> &block : blocks)
      {
        std::vector<CellField>                              sums;
        std::vector<std::vector<internal::Border::Numbers>> totals;
        for (const unsigned int c : block->components)
          {
            CellField &sum   = sums.emplace_back(loads.extract(c, 1));
            auto      &total = totals.emplace_back();
            if (block->bodies)
              total.push_back(block->bodies->test(sum, block->constant.mode));
            if (applied_loads.n_components() == 0)
              continue;
            sum.add(1, applied_loads, c, 0, 1);
            if (!block->bodies)
              continue;
            const auto net =
              block->bodies->test_above_rounding(applied_loads.extract(c, 1),
                                                 block->constant.mode);
            std::transform(net.begin(),
                           net.end(),
                           total[0].begin(),
                           total[0].begin(),
                           std::plus<>());
          }

        const std::vector<CellField> parts =
          block->bodies ? internal::Border(*block->bodies, {block->constant})
                            .solve(space, block->matrix, sums, totals) :
                          internal::solve_together(space, block->matrix, sums);
        for (std::size_t i = 0; i < parts.size(); ++i)
          solution.add(1, parts[i], 0, block->components[i], 1);
      }
    return solution;
  }

  const LinearSystem &
  DiffusionSystem::get_system(const unsigned int component) const
  {
    return blocks.at(block_of_component.at(component))->matrix;
  }
} // namespace marscut
