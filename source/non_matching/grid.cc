#include <marscut/base/exceptions.h>
#include <marscut/non_matching/grid.h>

#include <cmath>

namespace marscut::NonMatching
{
  Grid::Grid(const Point               &lower_corner,
             const double               h,
             const unsigned int         n_x,
             const unsigned int         n_y,
             const std::array<bool, 2> &periodic)
    : origin(lower_corner)
    , h(h)
    , inverse_h(1 / h)
    , counts{{n_x, n_y}}
    , periodic(periodic)
  {
    if (!(h > 0 && std::isfinite(h)))
      throw InputError("The cell size must be positive and finite, not " +
                       to_text(h) + ".");
    if (std::min(n_x, n_y) == 0 || std::max(n_x, n_y) >= 1000000000)
      throw InputError(
        "A grid must have at least 1 cell, and fewer than 1e9, in each direction.");
    if (!(h > 1e-14 * std::max(origin.norm(), upper_corner().norm())))
      throw InputError("Cells of size " + to_text(h) + " at " +
                       to_text(origin) +
                       " are lost in the rounding of their coordinates.");
    for (unsigned int d = 0; d < 2; ++d)
      if (periodic[d] && counts[d] < least_period)
        throw InputError("A period needs at least " +
                         std::to_string(least_period) +
                         " cells. Lower Mesh/Cell size.");
    while ((1U << root_levels) < std::max(n_x, n_y))
      ++root_levels;
  }

  Grid
  Grid::with_splits(const std::vector<CellIndex> &cells) const
  {
    for (const CellIndex cell : cells)
      AssertThrow(
        cell.level >= 0 && cell.level < max_level() && contains(cell),
        dealii::ExcMessage(
          "A cell that is to be split is off the grid, or too small."));
    Grid result = *this;
    result.tree =
      cells.empty() ?
        nullptr :
        std::make_shared<const Quadtree>(counts, root_levels, cells);
    result.depth = cells.empty() ? 0 : result.tree->depth();
    if (!is_periodic())
      return result;

    // Each split at a periodic side is repeated at the other, until the balance
    // needs no more.
    std::vector<CellIndex> all = result.get_splits();
    for (const CellIndex cell : result.get_splits())
      for (unsigned int face = 0; face < 4; ++face)
        if (const CellIndex next = neighbor(cell, face);
            wrap(next) != next && !result.is_split(wrap(next)))
          all.push_back(wrap(next));
    return all.size() > result.get_splits().size() ? with_splits(all) : result;
  }

  const std::vector<CellIndex> &
  Grid::get_splits() const
  {
    static const std::vector<CellIndex> none;
    return tree ? tree->get_splits() : none;
  }

  CellIndex
  Grid::image_near(const CellIndex cell, const CellIndex other) const
  {
    if (!is_periodic())
      return cell;
    const auto shift =
      (image_near(center(cell), center(other)) - center(cell)) /
      cell_size(cell.level);
    return shifted(cell,
                   {static_cast<int>(std::lround(shift[0])),
                    static_cast<int>(std::lround(shift[1]))});
  }

  std::optional<unsigned int>
  Grid::face_toward(const CellIndex a, const CellIndex b) const
  {
    if (a.level < b.level)
      {
        const std::optional<unsigned int> back = face_toward(b, a);
        return back ? std::optional(*back ^ 1U) : std::nullopt;
      }
    for (unsigned int face = 0; face < 4; ++face)
      if (wrap(neighbor(a, face)).ancestor(b.level) == b)
        return face;
    return {};
  }

  void
  Grid::append_leaves(const CellIndex cell,
                      const CellIndex first,
                      const CellIndex last,
                      Cells          &leaves) const
  {
    if (!is_split(cell))
      return leaves.push_back(cell);
    for (int c = 0; c < 4; ++c)
      {
        const CellIndex child = cell.child(c);
        const int       level = std::min(child.level, first.level);
        const CellIndex own   = child.ancestor(level),
                        low   = first.ancestor(level),
                        high  = last.ancestor(level);
        if (low.i <= own.i && own.i <= high.i && low.j <= own.j &&
            own.j <= high.j)
          append_leaves(child, first, last, leaves);
      }
  }

  void
  Grid::append_leaves(const CellIndex low,
                      const CellIndex high,
                      Cells          &leaves) const
  {
    if (clamp(low).i > high.i || clamp(low).j > high.j ||
        clamp(high).i < low.i || clamp(high).j < low.j)
      return;

    // The search starts at the finest level on which all cells are in the tree.
    int level = std::min(low.level, depth);
    for (const CellIndex cell : {low, high})
      if (level > 0)
        level = std::min(level, tree->leaf_level(clamp(cell)));
    for (bool is_whole = false; level > 0 && !is_whole;
         level -= is_whole ? 0 : 1)
      {
        const Cells parents = cells_between(clamp(low).ancestor(level - 1),
                                            clamp(high).ancestor(level - 1));
        is_whole            = std::all_of(parents.begin(),
                               parents.end(),
                               [this](const CellIndex parent) {
                                 return is_split(parent);
                               });
      }
    const CellIndex from = clamp(low).ancestor(level),
                    to   = clamp(high).ancestor(level);
    for (int j = from.j; j <= to.j; ++j)
      for (int i = from.i; i <= to.i; ++i)
        append_leaves({i, j, level}, low, high, leaves);
  }

  Cells
  Grid::leaves_between(const CellIndex first,
                       const CellIndex last,
                       const int       margin) const
  {
    const CellIndex low  = shifted(first, {-margin, -margin});
    const CellIndex high = shifted(last, {margin, margin});
    Cells           leaves;
    if (!is_periodic())
      append_leaves(low, high, leaves);
    else
      {
        // The rectangle starts on the grid, and goes on beyond its upper sides.
        const CellIndex from = wrap(low);
        const CellIndex to   = shifted(from, {high.i - low.i, high.j - low.j});
        for (int j = 0; j <= (periodic[1] ? 1 : 0); ++j)
          for (int i = 0; i <= (periodic[0] ? 1 : 0); ++i)
            {
              const CellIndex back{-i *
                                     static_cast<int>(counts[0] << low.level),
                                   -j *
                                     static_cast<int>(counts[1] << low.level)};
              append_leaves(shifted(from, back), shifted(to, back), leaves);
            }
      }
    if (depth > 0 || is_periodic())
      std::sort(leaves.begin(), leaves.end());
    if (is_periodic())
      leaves.erase(std::unique(leaves.begin(), leaves.end()), leaves.end());
    return leaves;
  }

  Cells
  Grid::leaves_between(const Point &lower, const Point &upper) const
  {
    return leaves_between(locate(lower, depth), locate(upper, depth));
  }

  boost::container::small_vector<CellIndex, 2>
  Grid::leaves_beyond(const CellIndex leaf, const unsigned int face) const
  {
    const CellIndex next = wrap(neighbor(leaf, face));
    if (!contains(next))
      return {};
    const int level = depth == 0 ? 0 : tree->leaf_level(next);
    if (level <= next.level)
      return {next.ancestor(level)};
    const int across = face < 2 ? 1 : 2;
    const int first  = face % 2 == 0 ? across : 0;
    return {next.child(first), next.child(first + 3 - across)};
  }

  std::uint64_t
  Grid::morton_key(const CellIndex cell) const
  {
    const auto spread = [](std::uint64_t bits) {
      bits = (bits | bits << 16U) & 0x0000ffff0000ffffU;
      bits = (bits | bits << 8U) & 0x00ff00ff00ff00ffU;
      bits = (bits | bits << 4U) & 0x0f0f0f0f0f0f0f0fU;
      bits = (bits | bits << 2U) & 0x3333333333333333U;
      return (bits | bits << 1U) & 0x5555555555555555U;
    };
    return (spread(std::max(cell.i, 0)) | spread(std::max(cell.j, 0)) << 1U) *
           n_keys(cell.level);
  }
} // namespace marscut::NonMatching
