#include <numeric>

#include "hanging_nodes.h"
#include "mesh_dofs.h"
#include "supports.h"

// How an ActiveSpace finds and numbers its unknowns.

namespace marscut
{
  void
  ActiveSpace::get_mesh_dofs(const internal::MeshDoFs &mesh_dofs,
                             const NonMatching::Part  &part,
                             const Side                side,
                             unsigned int             *dofs) const
  {
    std::copy_n(mesh_dofs.of_cell(part.cell), offsets.back(), dofs);

    const std::vector<Side> &sides   = level->get_sides();
    const auto               classes = level->get_parts(side).classes(part);
    if (side == sides[0] && classes == std::array<unsigned int, 9>{})
      return;
    for (const unsigned int k : degrees)
      {
        const auto third = [k](const unsigned int i) {
          return i == 0 ? 0 : i < k ? 1 : 2;
        };
        for (unsigned int j = 0; j <= k; ++j)
          for (unsigned int i = 0; i <= k; ++i)
            *dofs++ += mesh_dofs.get_layout().n_local() *
                       (classes[3 * third(j) + third(i)] * sides.size() +
                        (side == sides[0] ? 0 : 1));
      }
  }

  void
  ActiveSpace::collect_dofs(const internal::MeshDoFs &mesh_dofs)
  {
    dofs_of_cells.resize(std::size_t(level->n_cells()) * offsets.back());
    hanging.resize(level->n_cells());
    std::vector<unsigned int> coarse_dofs(offsets.back());
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      {
        const NonMatching::Part part = level->part(cell);
        const Side              side = level->side(cell);
        unsigned int *const     dofs =
          &dofs_of_cells[std::size_t(cell) * offsets.back()];
        get_mesh_dofs(mesh_dofs, part, side, dofs);
        hanging[cell].child = part.cell.child_number();
        for (unsigned int face = 0; face < 4 && part.cell.level > 0; ++face)
          if (const auto coarse =
                level->get_parts(side).coarser_neighbor(part, face))
            {
              hanging[cell].faces |= 1U << face;
              get_mesh_dofs(mesh_dofs, *coarse, side, coarse_dofs.data());
              for (unsigned int c = 0; c < degrees.size(); ++c)
                {
                  const auto &nodes = internal::HangingNodes::get(degrees[c]);
                  for (unsigned int t = 0; t <= degrees[c]; ++t)
                    if (t != degrees[c] * hanging[cell].half(face))
                      dofs[offsets[c] + nodes.face_node(face, t)] =
                        coarse_dofs[offsets[c] + nodes.face_node(face ^ 1U, t)];
                }
            }
      }
  }

  bool
  ActiveSpace::is_substituted(const unsigned int cell,
                              const unsigned int row) const
  {
    const std::size_t c =
      std::upper_bound(offsets.begin(), offsets.end(), row) - offsets.begin() -
      1;
    return internal::HangingNodes::get(degrees[c])
      .is_substituted(hanging[cell], row - offsets[c]);
  }

  struct ActiveSpace::SeamNode
  {
    std::array<std::uint64_t, 3> key;
    unsigned int                 image;
    unsigned int                 dof;

    bool
    operator<(const SeamNode &other) const
    {
      return std::tie(key, image) < std::tie(other.key, other.image);
    }
  };

  std::vector<ActiveSpace::SeamNode>
  ActiveSpace::find_seam_nodes(const unsigned int n_local) const
  {
    const NonMatching::Grid &grid = level->get_grid();
    std::vector<SeamNode>    nodes;
    for (unsigned int cell = 0; cell < level->n_cells() && grid.is_periodic();
         ++cell)
      {
        const NonMatching::CellIndex index = level->get_cells()[cell];
        const auto                   stays = [&](const int step) {
          const auto next = NonMatching::Grid::shifted(index, {step, step});
          return grid.wrap(next) == next;
        };
        if (stays(-1) && stays(1))
          continue;
        for (unsigned int c = 0; c < degrees.size(); ++c)
          for (unsigned int row = offsets[c]; row < offsets[c + 1]; ++row)
            {
              const unsigned int  node = row - offsets[c];
              const std::uint64_t k    = degrees[c];
              const unsigned int  dof  = cell_dofs(cell)[row];

              // Leaves at both sides have one level, so their nodes are counted
              // alike.
              SeamNode found{{{index.i * k + node % (k + 1),
                               index.j * k + node / (k + 1),
                               dof / n_local * degrees.size() + c}},
                             0,
                             dof};
              bool     is_on_seam = false;
              for (unsigned int d = 0; d < 2; ++d)
                {
                  found.key[d] <<= grid.max_level() - index.level;
                  if (grid.is_periodic(d) &&
                      found.key[d] == grid.n_cells(d) * k << grid.max_level())
                    {
                      found.key[d] = 0;
                      found.image |= 1U << d;
                    }
                  is_on_seam =
                    is_on_seam || (grid.is_periodic(d) && found.key[d] == 0);
                }
              if (is_on_seam &&
                  (hanging[cell].faces == 0 || !is_substituted(cell, row)))
                nodes.push_back(found);
            }
      }
    return nodes;
  }

  std::vector<unsigned int>
  ActiveSpace::renumber(const DoFLayout &mesh_layout)
  {
    // An unknown belongs to the first rank that has it at a node of an active
    // cell.
    const Communicator &communicator = level->get_communicator();
    const double        claim    = communicator.n_ranks() - communicator.rank();
    unsigned int        n_copies = 1;
    for (const unsigned int dof : dofs_of_cells)
      while (dof >= n_copies * mesh_layout.n_local())
        ++n_copies;
    n_copies = static_cast<unsigned int>(communicator.max(n_copies));
    Columns       shared(mesh_layout.n_local(), n_copies);
    double *const marks = shared[0];
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (unsigned int row = 0; row < offsets.back(); ++row)
        if (hanging[cell].faces == 0 || !is_substituted(cell, row))
          marks[cell_dofs(cell)[row]] = claim;
    mesh_layout.spread_maximum(shared);

    // Of the images of a node on periodic sides, the first stands for all.
    std::vector<SeamNode> seam = find_seam_nodes(mesh_layout.n_local());
    seam.erase(std::remove_if(seam.begin(),
                              seam.end(),
                              [&](const SeamNode &node) {
                                return marks[node.dof] != claim;
                              }),
               seam.end());
    const auto gather = [&](const std::vector<SeamNode> &own) {
      std::vector<SeamNode> all;
      if (level->get_grid().is_periodic())
        for (const auto &of_rank :
             communicator.exchange(std::vector(communicator.n_ranks(), own)))
          all.insert(all.end(), of_rank.begin(), of_rank.end());
      std::sort(all.begin(), all.end());
      return all;
    };
    const auto first_image = [](const std::vector<SeamNode> &all,
                                const SeamNode              &node) {
      return *std::lower_bound(all.begin(),
                               all.end(),
                               SeamNode{node.key, 0, 0});
    };
    const std::vector<SeamNode> all_images = gather(seam);
    for (const SeamNode &node : seam)
      if (first_image(all_images, node).image != node.image)
        marks[node.dof] = 0;

    constexpr unsigned int    unnumbered = -1;
    std::vector<unsigned int> numbers(shared.n_rows() * n_copies, unnumbered);
    unsigned int              n_owned = 0;
    for (const unsigned int dof : dofs_of_cells)
      if (marks[dof] == claim && numbers[dof] == unnumbered)
        numbers[dof] = n_owned++;

    // The first rank owns the extra unknowns, after those of its cells.
    if (communicator.rank() == 0)
      n_owned += extra_dofs.size();

    // The marks now carry the global indices from the owners to the others.
    const std::vector<unsigned int> counts = communicator.all_gather(n_owned);
    const double                    first =
      std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.);
    std::transform(numbers.begin(),
                   numbers.end(),
                   marks,
                   [first](const unsigned int number) {
                     return number == unnumbered ? 0 : first + number;
                   });
    std::vector<SeamNode> numbered = seam;
    for (SeamNode &node : numbered)
      node.dof = static_cast<unsigned int>(marks[node.dof]);
    numbered = gather(numbered);
    for (const SeamNode &node : seam)
      marks[node.dof] = first_image(numbered, node).dof;
    mesh_layout.spread_maximum(shared);

    for (unsigned int &dof : dofs_of_cells)
      dof = static_cast<unsigned int>(marks[dof]);
    return counts;
  }

  void
  ActiveSpace::find_faces()
  {
    struct Request
    {
      NonMatching::Part part;
      Side              side;
    };
    const Communicator               &ranks = level->get_communicator();
    std::vector<std::vector<Request>> requests(ranks.n_ranks());
    std::vector<unsigned int>         halo_owners;
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (unsigned int number = 0; number < 4; ++number)
        if (number % 2 == 1 || hanging[cell].has(number))
          for (const NonMatching::Part &next : level->neighbors(cell, number))
            {
              const int own_level = level->get_cells()[cell].level;
              if (next.cell.level > own_level)
                continue;
              const Side   side     = level->side(cell);
              unsigned int neighbor = level->find_part(next, side);
              const bool   is_halo  = neighbor == TimeLevel::no_cell;
              const bool   is_cut =
                level->is_cut(cell) ||
                (is_halo ? !level->get_cut_grid(side).is_interior(next.cell) :
                           level->is_cut(neighbor));
              if (is_halo)
                {
                  neighbor = level->n_cells() + halo_owners.size();
                  halo_owners.push_back(
                    level->get_partition().owner(next.cell));
                  requests[halo_owners.back()].push_back({next, side});
                }
              (is_cut ? penalized_faces : faces_of_uncut_cells)
                .push_back(
                  {cell,
                   neighbor,
                   number,
                   next.cell.level < own_level,
                   is_cut ? internal::find_need(level->get_parts(side),
                                                level->get_coordinates(),
                                                level->get_basis().get_degree(),
                                                level->part(cell),
                                                next) :
                            Need()});
            }

    // A halo cell may hang on one that is beyond this rank's ghost layer, so
    // its owner is asked.
    requests = ranks.exchange(std::move(requests));
    std::vector<std::vector<unsigned int>> answers(ranks.n_ranks());
    for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
      for (const auto &[part, side] : requests[rank])
        {
          const unsigned int cell = level->find_part(part, side);
          answers[rank].insert(answers[rank].end(),
                               {hanging[cell].faces, hanging[cell].child});
          answers[rank].insert(answers[rank].end(),
                               cell_dofs(cell),
                               cell_dofs(cell + 1));
        }
    answers = ranks.exchange(std::move(answers));
    std::vector<std::size_t> n_read(ranks.n_ranks());
    for (const unsigned int rank : halo_owners)
      {
        const unsigned int *answer = &answers[rank][n_read[rank]];
        hanging.push_back({static_cast<unsigned char>(answer[0]),
                           static_cast<unsigned char>(answer[1])});
        dofs_of_cells.insert(dofs_of_cells.end(),
                             answer + 2,
                             answer + 2 + offsets.back());
        n_read[rank] += 2 + offsets.back();
      }
  }

  void
  ActiveSpace::make_layout(const std::vector<unsigned int> &counts)
  {
    const Communicator &ranks   = level->get_communicator();
    const unsigned int  n_owned = counts[ranks.rank()];
    const unsigned int  first =
      std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 0U);
    std::iota(extra_dofs.begin(),
              extra_dofs.end(),
              counts[0] - extra_dofs.size());

    std::vector<unsigned int *>                  places;
    std::vector<dealii::types::global_dof_index> ghosts;
    for (std::vector<unsigned int> *dofs : {&dofs_of_cells, &extra_dofs})
      for (unsigned int &dof : *dofs)
        if (dof - first < n_owned)
          dof -= first;
        else
          {
            places.push_back(&dof);
            ghosts.push_back(dof);
          }
    layout = DoFLayout(ranks, n_owned, std::move(ghosts));
    for (unsigned int *dof : places)
      *dof = layout.to_local(*dof);
  }
} // namespace marscut
