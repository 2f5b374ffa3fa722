#include <algorithm>

#include "joined_sets.h"
#include "part_table.h"

namespace marscut::NonMatching::internal
{
  PartTable::PartTable(const CellTable &cells)
    : cells(cells)
    , data(cells.get_cells().size())
  {
    for (std::size_t c = 0; c < data.size(); ++c)
      if (const CutCell cell = cells.cut_cell(cells.get_cells()[c]);
          cell.n_arcs > 0)
        {
          data[c].piece_of_arc.resize(cell.n_arcs);
          data[c].pieces = find_connected_pieces(cell,
                                                 cells.side,
                                                 data[c].piece_of_arc.data());
        }
    for (std::size_t c = 0; c < data.size(); ++c)
      make_parts(cells.get_cells()[c], data[c]);
    find_regions();
  }



  ShortList<PartTable::PartData, 1>
  PartTable::connect_window(const CellIndex cell) const
  {
    ShortList<PieceId, 16>                ids;
    ShortList<const ConnectedPiece *, 16> pieces;
    for (int j = cell.j - 1; j <= cell.j + 1; ++j)
      for (int i = cell.i - 1; i <= cell.i + 1; ++i)
        if (const auto [index, winding] = cells.find({i, j}); index >= 0)
          for (unsigned int p = 0; p < data[index].pieces.size(); ++p)
            {
              ids.push_back({{i, j}, p});
              pieces.push_back(&data[index].pieces[p]);
            }
        else if (cells.covers(winding))
          {
            ids.push_back({{i, j}, 0});
            pieces.push_back(&whole_cell());
          }

    JoinedSets sets(ids.size());
    for (unsigned int a = 0; a < ids.size(); ++a)
      for (unsigned int b = a + 1; b < ids.size(); ++b)
        for (const unsigned int face : {1, 3})
          if (ids[b].cell == Grid::neighbor(ids[a].cell, face) &&
              pieces[a]->meets(*pieces[b], face))
            sets.join(a, b);

    ShortList<PartData, 1> connected(sets.number());
    for (unsigned int a = 0; a < ids.size(); ++a)
      connected[sets[a]].reach.push_back(ids[a]);
    return connected;
  }



  bool
  PartTable::extends(const CellIndex cell,
                     const PartData &part,
                     const bool      is_alone) const
  {
    // Across a vertex, a strip cell in between must carry the join.
    const auto is_strip = [&](const CellIndex between) {
      const CellData *found = find(between);
      return found != nullptr && found->pieces.empty();
    };
    const auto is_beside = [&](const PieceId &piece) {
      return piece.cell.i == cell.i || piece.cell.j == cell.j;
    };
    const bool has_face =
      std::any_of(part.reach.begin(), part.reach.end(), is_beside);
    if (has_face && is_alone)
      return true;

    for (const PieceId &piece : part.reach)
      if (has_face || is_strip({cell.i, piece.cell.j}) ||
          is_strip({piece.cell.i, cell.j}))
        {
          const CutCell cut = cells.cut_cell(piece.cell);
          const Point   lower(cell.i - piece.cell.i, cell.j - piece.cell.j);
          for (int a = 0; a < cut.n_arcs; ++a)
            if (find(piece.cell)->piece_of_arc[a] == piece.number &&
                comes_within(cut.arcs[a].curve,
                             lower,
                             lower + Point(1, 1),
                             cells.strip_width))
              return true;
        }
    return false;
  }



  void
  PartTable::make_parts(const CellIndex cell, CellData &cell_data)
  {
    auto &parts           = cell_data.parts;
    parts                 = connect_window(cell);
    const bool is_alone   = parts.size() == 1;
    const auto is_foreign = [&](const PartData &part) {
      if (cell_data.pieces.empty())
        return !extends(cell, part, is_alone);
      return std::none_of(part.reach.begin(),
                          part.reach.end(),
                          [&](const PieceId &piece) {
                            return piece.cell == cell;
                          });
    };
    parts.erase(std::remove_if(parts.begin(), parts.end(), is_foreign),
                parts.end());
    cell_data.is_near_gap = !is_alone;
    has_gaps              = has_gaps || !is_alone;
    max_parts             = std::max<unsigned int>(max_parts, parts.size());
    if (parts.size() < 2)
      return;

    const CutCell whole = cells.cut_cell(cell);
    for (PartData &part : parts)
      {
        bool holds_corner = false;
        for (unsigned int p = 0; p < cell_data.pieces.size(); ++p)
          holds_corner = holds_corner || (cell_data.pieces[p].holds_corner &&
                                          part.reaches({cell, p}));
        part.winding = winding_of_pieces(holds_corner, cells.side);
        for (int a = 0; a < whole.n_arcs; ++a)
          if (part.reaches({cell, cell_data.piece_of_arc[a]}))
            part.arcs.push_back(whole.arcs[a]);
      }
  }



  void
  PartTable::find_regions()
  {
    cells.for_each_active_run([&](const int j, const int begin, int end) {
      if (begin < end && find({end - 1, j}) != nullptr)
        --end;
      if (begin < end)
        runs.push_back({{begin, j}, end});
    });
    unsigned int n_nodes = runs.size();
    for (CellData &cell_data : data)
      for (PartData &part : cell_data.parts)
        part.node = n_nodes++;

    JoinedSets sets(n_nodes);
    for (unsigned int r = 0, below = 0; r < runs.size(); ++r)
      {
        const CellIndex from{runs[r].first.i, runs[r].first.j - 1};
        const CellIndex to{runs[r].end, from.j};
        while (CellIndex{runs[below].end - 1, runs[below].first.j} < from)
          ++below;
        for (unsigned int s = below; runs[s].first < to; ++s)
          sets.join(r, s);
      }

    for (std::size_t c = 0; c < data.size(); ++c)
      for (unsigned int face = 0; face < 4; ++face)
        {
          const CellIndex    cell = cells.get_cells()[c];
          const CellIndex    next = Grid::neighbor(cell, face);
          const unsigned int n    = n_parts(next);
          for (unsigned int p = 0; p < data[c].parts.size(); ++p)
            for (unsigned int q = 0; q < n; ++q)
              {
                const bool joined = are_joined({cell, p}, {next, q});
                if (joined)
                  sets.join(data[c].parts[p].node, node({next, q}));
                if (!joined || p > 0 || q > 0)
                  data[c].is_joined_all_round = false;
              }
        }

    region_sizes.resize(sets.number());
    for (unsigned int n = 0; n < n_nodes; ++n)
      region_of_node.push_back(sets[n]);
    for (unsigned int r = 0; r < runs.size(); ++r)
      region_sizes[sets[r]] = 1;
    for (std::size_t c = 0; c < data.size(); ++c)
      for (unsigned int p = 0; p < data[c].parts.size(); ++p)
        if (double &size = region_sizes[sets[data[c].parts[p].node]]; size < 1)
          size =
            std::min(1.,
                     size + area_fraction(cut_cell({cells.get_cells()[c], p}),
                                          cells.side));
  }



  unsigned int
  PartTable::node(const Part &part) const
  {
    if (const CellData *cell_data = find(part.cell))
      return cell_data->parts[part.number].node;
    return std::partition_point(runs.begin(),
                                runs.end(),
                                [&](const Run &run) {
                                  return !(part.cell < run.first);
                                }) -
           runs.begin() - 1;
  }



  unsigned int
  PartTable::n_parts(const CellIndex cell) const
  {
    const auto [index, winding] = cells.find(cell);
    if (index >= 0)
      return data[index].parts.size();
    return cells.covers(winding) ? 1 : 0;
  }



  bool
  PartTable::are_joined(const Part &a, const Part &b) const
  {
    const CellData *cell_a = find(a.cell);
    const CellData *cell_b = find(b.cell);
    if (cell_a == nullptr)
      return cell_b == nullptr || cell_b->parts[b.number].reaches(a);
    const PartData &part_a = cell_a->parts[a.number];
    if (cell_b == nullptr)
      return part_a.reaches(b);
    return std::any_of(part_a.reach.begin(),
                       part_a.reach.end(),
                       [&](const PieceId &piece) {
                         return cell_b->parts[b.number].reaches(piece);
                       });
  }



  unsigned int
  PartTable::part_reaching(const CellIndex cell, const PieceId &piece) const
  {
    const auto &parts = find(cell)->parts;
    return std::find_if(parts.begin(),
                        parts.end(),
                        [&](const PartData &part) {
                          return part.reaches(piece);
                        }) -
           parts.begin();
  }



  CutCell
  PartTable::cut_cell(const Part &part) const
  {
    const CellData *cell_data = find(part.cell);
    if (cell_data == nullptr || cell_data->parts.size() < 2)
      return cells.cut_cell(part.cell);
    const PartData &own = cell_data->parts[part.number];
    return {own.arcs.data(), static_cast<int>(own.arcs.size()), own.winding};
  }
} // namespace marscut::NonMatching::internal
