#include <marscut/base/exceptions.h>

#include "checkpoint_part.h"

namespace marscut::internal
{
  namespace
  {
    /** A stored cell, an owned one, and the step from the first to it. */
    struct Copy
    {
      std::size_t  source;
      unsigned int cell;
      int          di, dj;
    };

    /** The rating of a cell as its own source, above any area fraction. */
    constexpr double cell_itself = 2;

    /** A cell with less of the domain only touches it. */
    constexpr double touching_fraction = 1e-8;

    /** Append the copies for which @p from is the best source so far. */
    void
    offer(const TimeLevel         &level,
          const std::size_t        source,
          const NonMatching::Part &from,
          const Side               side,
          std::vector<Copy>       &copies,
          std::vector<double>     &best_source)
    {
      const NonMatching::CellParts &parts = level.get_parts(side);
      for (int dj = -1; dj <= 1; ++dj)
        for (int di = -1; di <= 1; ++di)
          {
            const NonMatching::CellIndex next =
              NonMatching::Grid::shifted(from.cell, {di, dj});
            const NonMatching::Part to =
              parts.follow(from, parts.get_cut_grid().get_grid().center(next));
            const unsigned int cell = level.find_part(to, side);
            if (to.cell != next || cell == TimeLevel::no_cell ||
                best_source[cell] == cell_itself)
              continue;
            if (next != from.cell &&
                !(level.is_cut(cell) &&
                  parts.area_fraction(to) < touching_fraction))
              continue;
            const double rating =
              next == from.cell ? cell_itself : parts.area_fraction(from);
            if (rating > best_source[cell])
              {
                best_source[cell] = rating;
                copies.push_back({source, cell, di, dj});
              }
          }
    }

    void
    fill(CellField &field, const Copy &copy, const double *block)
    {
      const TensorBasis &basis = field.get_level().get_basis();
      if (copy.di == 0 && copy.dj == 0)
        {
          std::copy_n(block,
                      field.n_components() * basis.size(),
                      field.block(copy.cell));
          return;
        }
      std::vector<double> x = basis.get_node_coordinates(0);
      std::vector<double> y = basis.get_node_coordinates(1);
      for (std::size_t node = 0; node < x.size(); ++node)
        {
          x[node] += copy.di;
          y[node] += copy.dj;
        }
      basis.evaluate(block,
                     field.n_components(),
                     x.size(),
                     x.data(),
                     y.data(),
                     field.block(copy.cell));
    }
  } // namespace

  CheckpointRecord
  write_cells(const std::vector<NonMatching::CellIndex> &cells)
  {
    std::vector<std::int32_t> positions, levels;
    for (const NonMatching::CellIndex cell : cells)
      {
        positions.insert(positions.end(), {cell.i, cell.j});
        levels.push_back(cell.level);
      }
    return {{"cells", to_blob(positions)}, {"cell_levels", to_blob(levels)}};
  }

  std::vector<NonMatching::CellIndex>
  read_cells(const CheckpointRecord &record, const NonMatching::CellIndex shift)
  {
    const auto positions = from_blob<std::int32_t>(record.at("cells"));
    const auto levels    = record.contains("cell_levels") ?
                             from_blob<std::int32_t>(record["cell_levels"]) :
                             std::vector<std::int32_t>(positions.size() / 2);
    std::vector<NonMatching::CellIndex> cells;
    for (std::size_t c = 0; c < levels.size(); ++c)
      cells.push_back({positions.at(2 * c) + shift.i * (1 << levels[c]),
                       positions.at(2 * c + 1) + shift.j * (1 << levels[c]),
                       levels[c]});
    return cells;
  }

  CheckpointRecord
  write_part(const TimeLevel                                &level,
             const std::map<std::string, const CellField *> &fields)
  {
    CheckpointRecord part = write_cells(level.get_cells());

    std::vector<std::int32_t> labels;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      labels.insert(labels.end(),
                    {level.side(cell) == Side::inside ? 0 : 1,
                     std::int32_t(level.part(cell).number),
                     std::int32_t(level.get_parts(level.side(cell))
                                    .n_parts(level.get_cells()[cell]))});
    part["cell_parts"] = to_blob(labels);
    for (const auto &[name, field] : fields)
      if (field->n_components() > 0)
        part["fields"][name] = to_blob(
          std::vector<double>(field->block(0), field->block(level.n_cells())));
    return part;
  }

  void
  read_part(const CheckpointRecord      &part,
            const NonMatching::CellIndex shift,
            NamedFields                 &fields,
            std::vector<double>         &best_source)
  {
    const TimeLevel &level = fields.at("solution").get_level();
    const auto       cells = read_cells(part, shift);

    // A stored cell without labels stands for all its inside parts.
    const auto labels =
      from_blob<std::int32_t>(part.value("cell_parts", to_blob(std::string())));
    std::vector<Copy> copies;
    for (std::size_t source = 0; source < cells.size(); ++source)
      {
        const NonMatching::CellIndex from = cells[source];
        const Side side = labels.empty() || labels.at(3 * source) == 0 ?
                            Side::inside :
                            Side::outside;
        if (side != level.get_sides().front() &&
            side != level.get_sides().back())
          continue;
        const int n_parts = level.get_parts(side).n_parts(from);
        for (int p = 0; p < n_parts; ++p)
          if (labels.empty() || (labels.at(3 * source + 1) == p &&
                                 labels.at(3 * source + 2) == n_parts))
            offer(level,
                  source,
                  {from, static_cast<unsigned int>(p)},
                  side,
                  copies,
                  best_source);
      }

    for (auto &[name, field] : fields)
      if (field.n_components() > 0 && !copies.empty())
        {
          const auto values = from_blob<double>(part.at("fields").at(name));
          const std::size_t size =
            std::size_t(field.n_components()) * level.get_basis().size();
          if (values.size() != size * cells.size())
            throw InputError("The checkpoint has elements of another "
                             "Finite element/Degree.");
          for (const Copy &copy : copies)
            fill(field, copy, &values[copy.source * size]);
        }
  }
} // namespace marscut::internal
