#include <marscut/non_matching/quadtree.h>

#include <p4est.h>

#include <memory>

namespace marscut::NonMatching
{
  namespace
  {
    /** The cell of a @p quadrant. Those above the coarsest cells have negative
     * levels. */
    CellIndex
    cell_of(const p4est_quadrant_t &quadrant, const int n_root_levels)
    {
      const int shift = P4EST_MAXLEVEL - quadrant.level;
      return {quadrant.x >> shift,
              quadrant.y >> shift,
              quadrant.level - n_root_levels};
    }
  } // namespace

  Quadtree::Quadtree(const std::array<unsigned int, 2> &n_cells,
                     const int                          n_root_levels,
                     const std::vector<CellIndex>      &cells)
    : n_root_levels(n_root_levels)
    , nodes(1)
  {
    for (const CellIndex cell : cells)
      insert(cell);

    const std::unique_ptr<p4est_connectivity_t,
                          void (*)(p4est_connectivity_t *)>
      square(p4est_connectivity_new_unitsquare(), p4est_connectivity_destroy);
    const std::unique_ptr<p4est_t, void (*)(p4est_t *)> forest(
      p4est_new(MPI_COMM_SELF, square.get(), 0, nullptr, this), p4est_destroy);
    const auto is_split =
      [](p4est_t *own, p4est_topidx_t, p4est_quadrant_t *quadrant) -> int {
      const auto     &tree = *static_cast<const Quadtree *>(own->user_pointer);
      const CellIndex cell = cell_of(*quadrant, tree.n_root_levels);
      unsigned int    node = 0;
      for (int shift = quadrant->level - 1; shift >= 0; --shift)
        node = tree.nodes[node][child_number(cell, shift)];
      return quadrant->level == 0 || node != 0 ? 1 : 0;
    };
    p4est_refine(forest.get(), /*refine_recursive=*/1, is_split, nullptr);
    p4est_balance(forest.get(), P4EST_CONNECT_FULL, nullptr);

    sc_array_t &leaves = p4est_tree_array_index(forest->trees, 0)->quadrants;
    for (std::size_t q = 0; q < leaves.elem_count; ++q)
      if (const CellIndex leaf =
            cell_of(*p4est_quadrant_array_index(&leaves, q), n_root_levels);
          leaf.level > 0 && unsigned(leaf.ancestor(0).i) < n_cells[0] &&
          unsigned(leaf.ancestor(0).j) < n_cells[1])
        insert(leaf.ancestor(leaf.level - 1));
    std::sort(splits.begin(), splits.end());
  }

  void
  Quadtree::insert(const CellIndex cell)
  {
    unsigned int node = 0;
    for (int shift = n_root_levels + cell.level - 1; shift >= 0; --shift)
      {
        const int child = child_number(cell, shift);
        if (nodes[node][child] == 0)
          {
            nodes[node][child] = nodes.size();
            nodes.emplace_back();
            if (shift <= cell.level)
              splits.push_back(cell.ancestor(cell.level - shift));
          }
        node = nodes[node][child];
      }
  }
} // namespace marscut::NonMatching
