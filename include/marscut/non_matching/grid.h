#ifndef marscut_non_matching_grid_h
#define marscut_non_matching_grid_h

#include <marscut/geometry/cubic.h>
#include <marscut/non_matching/quadtree.h>

#include <memory>
#include <optional>

namespace marscut::NonMatching
{
  /**
   * A grid of square cells, which a Quadtree may split further. The cells that
   * are not split are its leaves. Other modules leave all arithmetic on a
   * CellIndex to it. Copies are cheap.
   *
   * In a periodic direction, leaves at one side touch those at the other, and
   * have their level. Functions that return leaves then wrap them onto the
   * grid, and those that compare places take the nearest image.
   */
  class Grid
  {
  public:
    /** @p n_x by @p n_y cells of size @p h. Throws InputError if empty. */
    Grid(const Point               &lower_corner,
         const double               h,
         const unsigned int         n_x,
         const unsigned int         n_y,
         const std::array<bool, 2> &periodic = {});

    /** The fewest coarsest cells in a periodic direction. */
    static constexpr unsigned int least_period = 4;

    /** The same coarsest cells, with the fewest splits that include those of
     * these @p cells and keep the tree balanced. */
    Grid
    with_splits(const std::vector<CellIndex> &cells) const;

    /** The cells that are split, sorted. */
    const std::vector<CellIndex> &
    get_splits() const;

    /** Whether no cell is split. */
    bool
    is_uniform() const
    {
      return depth == 0;
    }

    /** Whether a @p direction is periodic. */
    bool
    is_periodic(const unsigned int direction) const
    {
      return periodic[direction];
    }

    /** Whether any is. */
    bool
    is_periodic() const
    {
      return periodic[0] || periodic[1];
    }

    /** The image of a @p cell that is not beyond a periodic side. */
    CellIndex
    wrap(const CellIndex cell) const
    {
      return is_periodic() ? CellIndex{wrap(cell.i, 0, cell.level),
                                       wrap(cell.j, 1, cell.level),
                                       cell.level} :
                             cell;
    }

    /** The image of a @p cell that is nearest to an @p other. */
    CellIndex
    image_near(const CellIndex cell, const CellIndex other) const;

    /** The image of a @p point that is nearest to an @p other. */
    Point
    image_near(Point point, const Point &other) const
    {
      for (unsigned int d = 0; d < 2; ++d)
        if (periodic[d])
          point[d] -=
            h * counts[d] * std::round((point[d] - other[d]) / (h * counts[d]));
      return point;
    }

    /** The levels above the coarsest cells, in the square that p4est divides.
     */
    int
    n_root_levels() const
    {
      return root_levels;
    }

    /** The greatest level that a leaf may have. */
    int
    max_level() const
    {
      return std::max(0, most_levels - root_levels);
    }

    /** The side of the cells of a @p level. */
    double
    cell_size(const int level = 0) const
    {
      return level == 0 ? h : h / (1 << level);
    }

    /** The side of the leaf that is nearest to a finite @p point. */
    double
    cell_size_at(const Point &point) const
    {
      return cell_size(nearest(point).level);
    }

    /** The side of the smallest leaves. */
    double
    least_cell_size() const
    {
      return cell_size(depth);
    }

    /** The number of the coarsest cells along x (0) or y (1). */
    unsigned int
    n_cells(const unsigned int direction) const
    {
      return counts[direction];
    }

    /** The grid's lower left corner. */
    Point
    lower_corner() const
    {
      return origin;
    }

    /** The grid's upper right corner. */
    Point
    upper_corner() const
    {
      return corner({static_cast<int>(counts[0]), static_cast<int>(counts[1])});
    }

    /** The lower left corner of @p cell. */
    Point
    corner(const CellIndex cell) const
    {
      const double side = cell_size(cell.level);
      return {origin[0] + side * cell.i, origin[1] + side * cell.j};
    }

    /** The center of @p cell. */
    Point
    center(const CellIndex cell) const
    {
      return corner(cell) + cell_size(cell.level) * Point(0.5, 0.5);
    }

    /** The cell of the same level that is @p offset columns and rows from @p
     * cell. */
    static CellIndex
    shifted(const CellIndex cell, const CellIndex offset)
    {
      return {cell.i + offset.i, cell.j + offset.j, cell.level};
    }

    /** The cell of the same level beyond a @p face of @p cell, numbered as in
     * deal.II. */
    static CellIndex
    neighbor(const CellIndex cell, const unsigned int face)
    {
      const int step = face % 2 == 0 ? -1 : 1;
      return shifted(cell, face < 2 ? CellIndex{step, 0} : CellIndex{0, step});
    }

    /** The face of leaf @p a beyond which leaf @p b lies, if there is one. */
    std::optional<unsigned int>
    face_toward(const CellIndex a, const CellIndex b) const;

    /**
     * The cells of the rectangle from @p first to @p last, which have one
     * level, widened by @p margin cells all round, row by row. They may lie off
     * the grid.
     */
    static Cells
    cells_between(const CellIndex first,
                  const CellIndex last,
                  const int       margin = 0)
    {
      Cells cells;
      for (int j = first.j - margin; j <= last.j + margin; ++j)
        for (int i = first.i - margin; i <= last.i + margin; ++i)
          cells.push_back({i, j, first.level});
      return cells;
    }

    /** The leaves that overlap such a rectangle, sorted. */
    Cells
    leaves_between(const CellIndex first,
                   const CellIndex last,
                   const int       margin = 0) const;

    /** The leaves that meet the box from @p lower to @p upper, sorted. */
    Cells
    leaves_between(const Point &lower, const Point &upper) const;

    /** The leaves that touch a @p leaf, with itself, sorted. */
    Cells
    leaves_around(const CellIndex leaf) const
    {
      return leaves_between(leaf.child(0), leaf.child(3), 1);
    }

    /** The leaves beyond a @p face of a @p leaf: none, one or two. */
    boost::container::small_vector<CellIndex, 2>
    leaves_beyond(const CellIndex leaf, const unsigned int face) const;

    /** Whether a @p cell on the grid is split. */
    bool
    is_split(const CellIndex cell) const
    {
      return cell.level < depth && tree->leaf_level(cell) > cell.level;
    }

    /** Whether the neighbour beyond a @p face of a @p leaf is coarser. */
    bool
    is_hanging(const CellIndex leaf, const unsigned int face) const
    {
      const CellIndex next = neighbor(leaf, face);
      return leaf.level > 0 && contains(next) &&
             tree->leaf_level(next) < leaf.level;
    }

    /** The place on the Morton curve of the first cell of max_level() in @p
     * cell. Negative indices count as 0. */
    std::uint64_t
    morton_key(const CellIndex cell) const;

    /** The number of those keys in a cell of a @p level, which may be negative.
     */
    std::uint64_t
    n_keys(const int level) const
    {
      return std::uint64_t(1) << (2 * (max_level() - level));
    }

    /** The cell of the same level on the grid that is nearest to @p cell. */
    CellIndex
    clamp(const CellIndex cell) const
    {
      return {std::clamp<int>(cell.i, 0, (counts[0] << cell.level) - 1),
              std::clamp<int>(cell.j, 0, (counts[1] << cell.level) - 1),
              cell.level};
    }

    /** The coordinates of @p point on the unit cell of @p cell. */
    Point
    to_unit(const CellIndex cell, const Point &point) const
    {
      return Point((image_near(point, center(cell)) - corner(cell)) /
                   cell_size(cell.level));
    }

    /** The column and the row of @p cell. */
    static std::array<int, 2>
    position(const CellIndex cell)
    {
      return {{cell.i, cell.j}};
    }

    /**
     * The cell of a @p level that holds @p point. It may lie off the grid, and
     * does if the point is not finite.
     */
    CellIndex
    locate(const Point &point, const int level) const
    {
      const double scale = inverse_h * (1 << level);
      return {to_index((point[0] - origin[0]) * scale),
              to_index((point[1] - origin[1]) * scale),
              level};
    }

    /** The leaf that holds @p point, or else a coarsest cell off the grid. */
    CellIndex
    locate(const Point &point) const
    {
      const CellIndex finest = wrap(locate(point, depth));
      return depth == 0 ?
               finest :
               finest.ancestor(contains(finest) ? tree->leaf_level(finest) : 0);
    }

    /** The leaf that is nearest to @p point. */
    CellIndex
    nearest(const Point &point) const
    {
      const CellIndex finest = clamp(wrap(locate(point, depth)));
      return depth == 0 ? finest : finest.ancestor(tree->leaf_level(finest));
    }

    /** Whether @p cell is on the grid. */
    bool
    contains(const CellIndex cell) const
    {
      return static_cast<unsigned int>(cell.i >> cell.level) < counts[0] &&
             static_cast<unsigned int>(cell.j >> cell.level) < counts[1];
    }

  private:
    /** p4est has one level more, which is needed to name a leaf's children. */
    static constexpr int most_levels = 28;

    /** Round down, within the range of an int. */
    static int
    to_index(const double coordinate)
    {
      const double bounded   = std::min(1e9, std::max(-1e9, coordinate));
      const int    truncated = static_cast<int>(bounded);
      return truncated - (bounded < truncated ? 1 : 0);
    }

    int
    wrap(const int index, const unsigned int d, const int level) const
    {
      const int n = static_cast<int>(counts[d]) << level;
      return periodic[d] ? (index % n + n) % n : index;
    }

    /** Append the leaves that overlap the part of a rectangle that is on the
     * grid. */
    void
    append_leaves(const CellIndex low,
                  const CellIndex high,
                  Cells          &leaves) const;

    void
    append_leaves(const CellIndex cell,
                  const CellIndex first,
                  const CellIndex last,
                  Cells          &leaves) const;

    Point                       origin;
    double                      h;
    double                      inverse_h;
    std::array<unsigned int, 2> counts;
    std::array<bool, 2>         periodic;
    int                         root_levels = 2;
    int                         depth       = 0;

    /** Null if the grid is uniform. */
    std::shared_ptr<const Quadtree> tree;
  };
} // namespace marscut::NonMatching

#endif
