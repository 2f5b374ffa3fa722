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
          cell.n_arcs > 0 && !cells.grid.is_split(cells.get_cells()[c]))
        {
          data[c].piece_of_arc.resize(cell.n_arcs);
          data[c].pieces = find_connected_pieces(cell,
                                                 cells.side,
                                                 data[c].piece_of_arc.data());
        }
    for (std::size_t c = 0; c < data.size(); ++c)
      if (!cells.grid.is_split(cells.get_cells()[c]))
        make_parts(cells.get_cells()[c], data[c]);
    find_regions();
  }



  ShortList<PartTable::PartData, 1>
  PartTable::connect_window(const CellIndex cell) const
  {
    ShortList<PieceId, 16>                ids;
    ShortList<const ConnectedPiece *, 16> pieces;
    for (const CellIndex near : cells.grid.leaves_around(cell))
      if (const auto [index, winding] = cells.find(near); index >= 0)
        for (unsigned int p = 0; p < data[index].pieces.size(); ++p)
          {
            ids.push_back({near, p});
            pieces.push_back(&data[index].pieces[p]);
          }
      else if (cells.covers(winding))
        {
          ids.push_back({near, 0});
          pieces.push_back(&whole_cell());
        }

    JoinedSets sets(ids.size());
    for (unsigned int a = 0; a < ids.size(); ++a)
      for (unsigned int b = a + 1; b < ids.size(); ++b)
        if (const auto face = cells.grid.face_toward(ids[a].cell, ids[b].cell);
            face &&
            pieces[a]->meets(ids[a].cell, *pieces[b], ids[b].cell, *face))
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
    // Across a vertex, a strip cell in between must carry the join. A finer one
    // may have too narrow a strip for that.
    const Grid &grid        = cells.grid;
    const auto  has_carrier = [&](const PieceId &piece) {
      for (unsigned int face = 0; face < 4; ++face)
        for (const CellIndex between : grid.leaves_beyond(cell, face))
          if (const CellData *found = find(between);
              found != nullptr && found->pieces.empty() &&
              between.level <= cell.level &&
              grid.face_toward(between, piece.cell))
            return true;
      return false;
    };
    const auto is_beside = [&](const PieceId &piece) {
      return grid.face_toward(cell, piece.cell).has_value();
    };

    const bool has_face =
      std::any_of(part.reach.begin(), part.reach.end(), is_beside);
    if (has_face && is_alone)
      return true;

    for (const PieceId &piece : part.reach)
      if (has_face || has_carrier(piece))
        {
          const CutCell   cut  = cells.cut_cell(piece.cell);
          const double    size = std::ldexp(1., piece.cell.level - cell.level);
          const CellIndex near = grid.image_near(cell, piece.cell);
          const Point     lower(size * near.i - piece.cell.i,
                            size * near.j - piece.cell.j);
          for (int a = 0; a < cut.n_arcs; ++a)
            if (find(piece.cell)->piece_of_arc[a] == piece.number &&
                comes_within(cut.arcs[a].curve,
                             lower,
                             lower + Point(size, size),
                             size * cells.strip_width))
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
    for (const CellIndex cell : cells.get_active_fine_cells())
      if (find(cell) == nullptr && find(cell.ancestor(0)) != nullptr)
        uncut_leaves.push_back(cell);
    unsigned int n_nodes = runs.size() + uncut_leaves.size();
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

    const auto is_in_run = [&](const CellIndex cell) {
      return find(cell) == nullptr && n_parts(cell) > 0;
    };
    for (unsigned int d = 0; d < 2; ++d)
      for (int k = 0; cells.grid.is_periodic(d) &&
                      k < static_cast<int>(cells.grid.n_cells(1 - d));
           ++k)
        {
          const CellIndex cell = d == 0 ? CellIndex{0, k} : CellIndex{k, 0};
          const CellIndex next = cells.grid.wrap(Grid::neighbor(cell, 2 * d));
          if (is_in_run(cell) && is_in_run(next))
            sets.join(node({cell, 0}), node({next, 0}));
        }

    for (const CellIndex cell : uncut_leaves)
      for (unsigned int face = 0; face < 4; ++face)
        for (const CellIndex next : cells.grid.leaves_beyond(cell, face))
          if (find(next) == nullptr && n_parts(next) > 0)
            sets.join(node({cell, 0}), node({next, 0}));

    for (std::size_t c = 0; c < data.size(); ++c)
      for (unsigned int face = 0; face < 4 && !data[c].parts.empty(); ++face)
        {
          const CellIndex cell = cells.get_cells()[c];
          for (const CellIndex next : cells.grid.leaves_beyond(cell, face))
            for (unsigned int p = 0, n = n_parts(next);
                 p < data[c].parts.size();
                 ++p)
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
    for (unsigned int n = 0; n < runs.size() + uncut_leaves.size(); ++n)
      region_sizes[sets[n]] = 1;
    for (std::size_t c = 0; c < data.size(); ++c)
      for (unsigned int p = 0; p < data[c].parts.size(); ++p)
        {
          PartData &part = data[c].parts[p];
          part.fill =
            area_fraction(cut_cell({cells.get_cells()[c], p}), cells.side);
          double &size = region_sizes[sets[part.node]];
          size         = std::min(1., size + part.fill);
        }
  }



  unsigned int
  PartTable::node(const Part &part) const
  {
    if (const CellData *cell_data = find(part.cell))
      return cell_data->parts[part.number].node;
    const CellIndex root = part.cell.ancestor(0);
    if (part.cell.level > 0 && find(root) != nullptr)
      return runs.size() + (std::lower_bound(uncut_leaves.begin(),
                                             uncut_leaves.end(),
                                             part.cell) -
                            uncut_leaves.begin());
    return std::partition_point(runs.begin(),
                                runs.end(),
                                [&](const Run &run) {
                                  return !(root < run.first);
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
