#include <marscut/forms/loads.h>

#include "diffusion_block.h"

namespace marscut::internal
{
  DiffusionBlock::DiffusionBlock(const DiffusionSystem &system,
                                 const unsigned int     first,
                                 const unsigned int     size)
    : starts{first}
    , n_extra(
        system.extension.component == first ? system.extension.n_unknowns : 0)
    , own_space(size == 1 && n_extra == 0 ?
                  nullptr :
                  std::make_unique<ActiveSpace>(
                    system.space.get_mesh(),
                    system.space.get_shared_level(),
                    std::vector<unsigned int>(size, system.space.get_degree()),
                    n_extra))
    , space(own_space ? *own_space : system.space)
    , units(size == 1 ? std::vector<double>{1} : system.terms.units)
    , matrix(space.get_layout(), system.solver)
  {
    for (unsigned int i = 0; i < size; ++i)
      scales.emplace_back(units[i],
                          units[i] /
                            system.components[first + i].form->partition);
    factorize(system);
  }

  void
  DiffusionBlock::factorize(const DiffusionSystem &system)
  {
    const TimeLevel              &level       = space.get_level();
    const Side                    side        = level.get_sides()[0];
    const unsigned int            first       = starts[0];
    const unsigned int            size        = space.n_components();
    const unsigned int            n           = space.get_offset(1);
    const double                  mass_factor = system.mass_factor;
    const DiffusionSystem::Terms &terms       = system.terms;

    std::vector<Diffusion> forms;
    const auto             number = [&](const unsigned int i) {
      return system.components[first + i].number;
    };
    for (unsigned int i = 0; i < size; ++i)
      {
        Diffusion &form =
          forms.emplace_back(*system.components[first + i].form);
        form.capacities.outside /= form.partition;
        form.conductivities.outside /= std::exchange(form.partition, 1);
        if (form.is_radial(level, number(i)))
          space.fix_on_axis(matrix, i);
        else if (n_extra == 0 && mass_is_lost_in_rounding(
                                   level,
                                   form.capacities[side] * mass_factor,
                                   form.greatest_coefficients(number(i))[side]))
          pin_constants(form, i, mass_factor);
      }

    const auto assemble_cell = [&](const unsigned int          cell,
                                   dealii::FullMatrix<double> &all) {
      for (unsigned int i = 0; i < size; ++i)
        for (unsigned int j = 0; j < size; ++j)
          {
            dealii::FullMatrix<double> part(n);
            if (terms.add)
              {
                terms.add(cell, first + i, first + j, part);
                part *= scales[j][level.side(cell)] / units[i];
              }
            if (i == j)
              forms[i].assemble_boundary(level, cell, number(i), part);
            add_to_border(cell, i, j, part);
            if (i == j)
              forms[i].assemble_volume(
                level, cell, number(i), mass_factor, part);
            add_block(1, part, std::size_t(i) * n, std::size_t(j) * n, all);
          }
    };
    assemble_cells(space,
                   assemble_cell,
                   size == 1 && !forms[0].variation(number(0)) &&
                     (!terms.add ||
                      (terms.are_uniform[first] && pinned.empty())),
                   matrix);

    for (unsigned int i = 0; i < size; ++i)
      {
        for (unsigned int cell = 0;
             system.extra_matrices && cell < level.n_cells();
             ++cell)
          if (const LocalMatrix extra = system.extra_matrices(cell, first + i))
            {
              const auto scaled =
                std::make_shared<dealii::FullMatrix<double>>(*extra);
              *scaled *= scales[i][level.side(cell)] / units[i];
              space.add_on_rows(scaled, matrix, {{cell}, i, 1});
              add_to_border(cell, i, i, *scaled);
            }
        forms[i].assemble_couplings(space, number(i), i, mass_factor, matrix);
      }
    if (n_extra > 0)
      system.extension.assemble(space, matrix);
    matrix.factorize();
  }

  void
  DiffusionBlock::pin_constants(const Diffusion   &form,
                                const unsigned int i,
                                const double       mass_factor)
  {
    const TimeLevel &level = space.get_level();
    if (!bodies)
      bodies.emplace(level);
    pinned.push_back(i);
    BorderUnknown &constant = constants.emplace_back();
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
  DiffusionBlock::add_to_border(const unsigned int                cell,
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

  void
  DiffusionBlock::solve(const CellField &loads,
                        const CellField &applied_loads,
                        CellField       &solution,
                        Columns         *extra) const
  {
    const unsigned int size     = space.n_components();
    const auto         in_units = [&](const CellField   &field,
                              const unsigned int first) {
      CellField part(space.get_shared_level(), size);
      for (unsigned int i = 0; i < size && field.n_components() > 0; ++i)
        part.add(1 / units[i], field, first + i, i, 1);
      return part;
    };

    std::vector<CellField>           parts;
    std::vector<std::vector<ByBody>> totals;
    for (const unsigned int first : starts)
      {
        CellField      &sum     = parts.emplace_back(in_units(loads, first));
        const CellField applied = in_units(applied_loads, first);
        totals.emplace_back();
        for (const BorderUnknown &constant : constants)
          {
            auto &total =
              totals.back().emplace_back(bodies->test(sum, constant.mode));
            const auto net =
              bodies->test_above_rounding(applied, constant.mode);
            std::transform(net.begin(),
                           net.end(),
                           total.begin(),
                           total.begin(),
                           std::plus<>());
          }
        sum.add(1, applied);
      }

    if (n_extra > 0)
      {
        const Columns vectors = matrix.solve(
          space.to_columns(parts[0], extra != nullptr ? *extra : Columns()));
        if (extra != nullptr)
          *extra = space.extra_values(vectors);
        parts[0] = space.to_field(vectors);
      }
    else
      parts = solve_bordered(space,
                             matrix,
                             bodies ? &*bodies : nullptr,
                             constants,
                             std::move(parts),
                             totals);
    for (std::size_t s = 0; s < parts.size(); ++s)
      for (unsigned int i = 0; i < size; ++i)
        solution.set(starts[s] + i, scales[i] * parts[s].extract(i, 1));
  }
} // namespace marscut::internal
