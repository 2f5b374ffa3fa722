#ifndef marscut_characteristics_seeds_h
#define marscut_characteristics_seeds_h

#include <marscut/space/cell_field.h>

#include <unordered_map>

namespace marscut::internal
{
  /** Throw the RunError for a flow map that folds at @p place. */
  [[noreturn]] void
  report_fold(const Point &place);

  /**
   * First guesses for inverting y + w(y): a point of each old cell, with its
   * image and the inverse Jacobian, listed under the new cells near the image.
   */
  class Seeds
  {
  public:
    /** Collective. The seeds of one @p side go to the owners of the new cells.
     */
    Seeds(const CellField &displacement,
          const Side       side,
          const TimeLevel &new_level);

    /** Guess the feet of @p n points. */
    void
    guess(const std::size_t n,
          const double     *x,
          const double     *y,
          double           *foot_x,
          double           *foot_y) const;

    /** The guesses of the seeds near @p point, with their parts, best first. */
    std::vector<std::pair<Point, NonMatching::Part>>
    all_guesses(const Point &point) const;

  private:
    struct Seed
    {
      double foot[2], image[2], inverse[2][2];

      /** How far the old cell's image may reach from that point. */
      double reach[2];

      NonMatching::Part part;

      /** The leaves of a @p grid within the reach . */
      NonMatching::Cells
      leaves_in_reach(const NonMatching::Grid &grid) const
      {
        const Point center(image[0], image[1]), half(reach[0], reach[1]);
        return grid.leaves_between(Point(center - half), center + half);
      }

      Point
      guess(const NonMatching::Grid &grid, const Point &point) const
      {
        const Point  near = grid.image_near(point, Point(image[0], image[1]));
        const double dx   = near[0] - image[0];
        const double dy   = near[1] - image[1];
        return Point(foot[0] + inverse[0][0] * dx + inverse[0][1] * dy,
                     foot[1] + inverse[1][0] * dx + inverse[1][1] * dy) +
               (point - near);
      }
    };

    static Seed
    make_seed(const CellField &displacement, const unsigned int cell);

    using Candidates = boost::container::small_vector<const Seed *, 9>;

    /** The seeds listed under a @p cell, or all if there are none. */
    const Candidates &
    find_candidates(const NonMatching::CellIndex cell) const;

    /** That of the new level. */
    NonMatching::Grid grid;
    std::vector<Seed> seeds;

    Candidates all_seeds;
    std::
      unordered_map<NonMatching::CellIndex, Candidates, NonMatching::CellHash>
        seeds_of_cells;
  };
} // namespace marscut::internal

#endif
