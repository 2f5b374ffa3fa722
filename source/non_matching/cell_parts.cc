#include <marscut/non_matching/cell_parts.h>

#include <algorithm>
#include <cmath>

#include "box_cutter.h"
#include "joined_sets.h"
#include "part_table.h"

namespace marscut::NonMatching
{
  using internal::PartTable;

  namespace
  {
    /** The distance, in cells, from a point to the arcs of some pieces. */
    struct NearestPiece
    {
      void
      consider(const PartTable::PieceId &candidate)
      {
        const internal::CutCell cut  = table.cells.cut_cell(candidate.cell);
        const auto             *data = table.find(candidate.cell);
        const Point unit = table.cells.grid.to_unit(candidate.cell, point);
        for (int a = 0; a < cut.n_arcs; ++a)
          if (data->piece_of_arc[a] == candidate.number)
            if (const double d =
                  internal::distance_to_arc(cut.arcs[a], unit, distance);
                d < distance)
              {
                distance = d;
                piece    = candidate;
              }
      }

      const PartTable   &table;
      const Point       &point;
      double             distance = HUGE_VAL;
      PartTable::PieceId piece    = {};
    };

    /** The cell with a part that holds @p point, or else the nearest. */
    CellIndex
    nearest_cell(const PartTable &table, const Grid &grid, const Point &point)
    {
      const CellIndex home = grid.locate(point);
      if (table.n_parts(home) > 0)
        return home;

      CellIndex  nearest  = home;
      double     least    = HUGE_VAL;
      const auto consider = [&](const CellIndex cell) {
        const double distance = point.distance_square(grid.center(cell));
        if ((distance < least || nearest == home) && table.n_parts(cell) > 0)
          std::tie(least, nearest) = std::pair(distance, cell);
      };
      const CellIndex on_grid = grid.clamp(home);
      for (const CellIndex cell : Grid::cells_between(on_grid, on_grid, 1))
        consider(cell);
      if (nearest == home)
        for (const CellIndex cell : table.cells.get_cells())
          consider(cell);
      AssertThrow(nearest != home, dealii::ExcMessage("No cell is active."));
      return nearest;
    }

    /** The class of @p part among the parts of a block of up to 2 by 2 cells.
     */
    unsigned int
    class_in_block(const PartTable &table,
                   const Part      &part,
                   const CellIndex  other)
    {
      // Uncut cells come first, so that theirs is class zero.
      internal::ShortList<Part, 8> parts;
      unsigned int                 n_uncut = 0;
      const auto [left, right]             = std::minmax(part.cell.i, other.i);
      const auto [bottom, top]             = std::minmax(part.cell.j, other.j);
      for (const CellIndex cell :
           Grid::cells_between({left, bottom}, {right, top}))
        for (unsigned int p = 0; p < table.n_parts(cell); ++p)
          parts.insert(table.find(cell) == nullptr ? parts.begin() + n_uncut++ :
                                                     parts.end(),
                       Part{cell, p});

      internal::JoinedSets sets(parts.size());
      for (unsigned int b = 0; b < parts.size(); ++b)
        for (unsigned int a = 0; a < b; ++a)
          if (b < n_uncut || (std::abs(parts[a].cell.i - parts[b].cell.i) +
                                  std::abs(parts[a].cell.j - parts[b].cell.j) ==
                                1 &&
                              table.are_joined(parts[a], parts[b])))
            sets.join(a, b);
      sets.number();
      return sets[std::find(parts.begin(), parts.end(), part) - parts.begin()];
    }
  } // namespace



  CellParts::CellParts(const CutGrid &cut_grid)
    : cut_grid(cut_grid)
    , table(std::make_shared<const PartTable>(*cut_grid.table))
  {}



  const CutGrid &
  CellParts::get_cut_grid() const
  {
    return cut_grid;
  }



  unsigned int
  CellParts::n_parts(const CellIndex cell) const
  {
    return table->n_parts(cell);
  }



  unsigned int
  CellParts::max_parts() const
  {
    return table->max_parts;
  }



  bool
  CellParts::is_near_gap(const CellIndex cell) const
  {
    const auto *data = table->has_gaps ? table->find(cell) : nullptr;
    return data != nullptr && data->is_near_gap;
  }



  bool
  CellParts::has_gaps() const
  {
    return table->has_gaps;
  }



  Parts
  CellParts::neighbors(const Part &part, const unsigned int face) const
  {
    const CellIndex next = Grid::neighbor(part.cell, face);
    Parts           joined;
    for (unsigned int p = 0, n = n_parts(next); p < n; ++p)
      if (table->are_joined(part, {next, p}))
        joined.push_back({next, p});
    return joined;
  }

  std::array<unsigned int, 9>
  CellParts::classes(const Part &part) const
  {
    std::array<unsigned int, 9> result{};
    if (table->find(part.cell) == nullptr)
      return result;

    std::array<bool, 9> is_active{};
    bool                is_plain = true;
    const auto          neighbor = [&](const int n) {
      return CellIndex{part.cell.i + n % 3 - 1, part.cell.j + n / 3 - 1};
    };
    for (int n = 0; n < 9; ++n)
      {
        const auto [index, winding] = table->cells.find(neighbor(n));
        const auto *data            = index < 0 ? nullptr : &table->data[index];
        is_active[n] =
          data != nullptr ? !data->parts.empty() : table->cells.covers(winding);
        is_plain = is_plain && (data == nullptr || (data->is_joined_all_round &&
                                                    data->parts.size() < 2));
      }
    for (int n = 0; n < 9; ++n)
      if (!is_plain ||
          (is_active[n] && !is_active[3 + n % 3] && !is_active[n - n % 3 + 1]))
        result[n] = class_in_block(*table, part, neighbor(n));
    return result;
  }



  unsigned int
  CellParts::n_regions() const
  {
    return table->region_sizes.size();
  }



  unsigned int
  CellParts::region(const Part &part) const
  {
    return table->region(part);
  }



  double
  CellParts::region_size(const unsigned int region) const
  {
    return table->region_sizes[region];
  }



  Part
  CellParts::locate(const Point &point) const
  {
    const CellIndex cell = nearest_cell(*table, cut_grid.get_grid(), point);
    if (!is_near_gap(cell))
      return {cell, 0};

    // The way to the nearest arc crosses no other, so it stays in one part.
    NearestPiece nearest{*table, point};
    for (const int j : {cell.j, cell.j - 1, cell.j + 1})
      for (const int i : {cell.i, cell.i - 1, cell.i + 1})
        if (const auto *data = table->find({i, j}))
          for (unsigned int p = 0; p < data->pieces.size(); ++p)
            nearest.consider({{i, j}, p});
    if (std::isinf(nearest.distance))
      return {cell, 0};
    if (const unsigned int number = table->part_reaching(cell, nearest.piece);
        number < n_parts(cell))
      return {cell, number};
    return {nearest.piece.cell,
            table->part_reaching(nearest.piece.cell, nearest.piece)};
  }



  Part
  CellParts::follow(Part part, const Point &point) const
  {
    const CellIndex goal = cut_grid.get_grid().locate(point);
    const auto      step = [&](const unsigned int face) {
      // At the tip of a slit, the parts on both its sides are joined.
      const Parts joined = neighbors(part, face);
      if (!joined.empty())
        part =
          *std::min_element(joined.begin(),
                            joined.end(),
                            [&](const Part &a, const Part &b) {
                              return distance(a, point) < distance(b, point);
                            });
      return !joined.empty();
    };
    while ((part.cell.i != goal.i && step(part.cell.i < goal.i ? 1 : 0)) ||
           (part.cell.j != goal.j && step(part.cell.j < goal.j ? 3 : 2)))
      {}
    return part;
  }



  double
  CellParts::distance(const Part &part, const Point &point) const
  {
    const Grid &grid = cut_grid.get_grid();
    const Point unit = grid.to_unit(part.cell, point);
    const Point in_cell(std::clamp(unit[0], 0., 1.),
                        std::clamp(unit[1], 0., 1.));

    NearestPiece nearest{*table, point};
    if (internal::side_at(table->cut_cell(part), in_cell) ==
        cut_grid.get_side())
      nearest.distance = unit.distance(in_cell);
    if (const auto *data = table->find(part.cell);
        data != nullptr && nearest.distance > 0)
      for (const PartTable::PieceId &piece : data->parts[part.number].reach)
        nearest.consider(piece);
    return nearest.distance * grid.cell_size();
  }



  std::vector<unsigned int>
  CellParts::parts_of_arcs(const CellIndex cell) const
  {
    std::vector<unsigned int> numbers;
    if (const auto *data = table->find(cell))
      for (const unsigned int piece : data->piece_of_arc)
        numbers.push_back(table->part_reaching(cell, {cell, piece}));
    return numbers;
  }



  double
  CellParts::area_fraction(const Part &part) const
  {
    return internal::area_fraction(table->cut_cell(part), cut_grid.get_side());
  }



  std::vector<Patch>
  CellParts::patches(const Part &part) const
  {
    return internal::merged_patches(internal::tile(table->cut_cell(part),
                                                   cut_grid.get_side(),
                                                   internal::Fewest::runs));
  }



  void
  CellParts::volume_rule(const Part        &part,
                         const unsigned int n_along,
                         const unsigned int n_across,
                         VolumeRule        &rule) const
  {
    internal::make_volume_rule(internal::tile(table->cut_cell(part),
                                              cut_grid.get_side()),
                               internal::gauss_rule(n_along),
                               internal::gauss_rule(n_across),
                               rule);
  }



  void
  CellParts::compressed_rule(const Part        &part,
                             const unsigned int n_along,
                             const unsigned int n_across,
                             VolumeRule        &rule) const
  {
    internal::make_compressed_rule(internal::tile(table->cut_cell(part),
                                                  cut_grid.get_side(),
                                                  internal::Fewest::runs),
                                   internal::gauss_rule(n_along),
                                   internal::gauss_rule(n_across),
                                   rule);
  }



  void
  CellParts::surface_rule(const Part        &part,
                          const unsigned int n_points_per_arc,
                          SurfaceRule       &rule) const
  {
    internal::make_surface_rule(table->cut_cell(part),
                                cut_grid.get_boundary(),
                                internal::gauss_rule(n_points_per_arc),
                                rule,
                                cut_grid.get_side());
  }



  std::vector<std::pair<double, double>>
  CellParts::face_intervals(const Part &part, const unsigned int face) const
  {
    std::vector<std::pair<double, double>> intervals;
    for (const auto &piece : internal::face_parts(table->cut_cell(part), face))
      if (piece.is_inside == (cut_grid.get_side() == Side::inside))
        intervals.emplace_back(piece.from, piece.to);
    return intervals;
  }
} // namespace marscut::NonMatching
