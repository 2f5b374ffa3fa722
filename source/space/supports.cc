#include "supports.h"

namespace marscut::internal
{
  using NonMatching::CellParts;
  using NonMatching::Part;

  namespace
  {
    /** A part that fills this share of its cell controls its own polynomial. */
    constexpr double large_fill = 0.4;

    /** The strength at a cut cell on a wall. With less, the markers ripple
     * there. */
    constexpr double wall_strength = 1. / 3;

    /** The neighbour that holds the most, and how much. A finer one counts
     * half. */
    std::pair<Part, double>
    fullest_neighbor(const CellParts &parts, const Part &part)
    {
      std::pair<Part, double> best{part, -1};
      for (unsigned int face = 0; face < 4; ++face)
        for (const Part &next : parts.neighbors(part, face))
          if (const double fill = parts.area_fraction(next) *
                                  (next.cell.level > part.cell.level ? 0.5 : 1);
              fill > best.second + 1e-9)
            best = {next, fill};
      return best;
    }

    /** The weight of the face of a @p part towards an @p other. */
    double
    weight_of(const CellParts &parts, const Part &part, const Part &other)
    {
      const double fill = parts.area_fraction(part);
      if (fill >= large_fill)
        return 1;
      const auto [next, next_fill] = fullest_neighbor(parts, part);
      const double reach           = next_fill >= large_fill ?
                                       next_fill :
                                       fullest_neighbor(parts, next).second;

      // In a thread that is thinner than its cells, the penalty would outweigh
      // the fluid.
      if (reach < large_fill || next_fill <= fill)
        return std::pow(
          std::min(1., std::max({fill, next_fill, reach, 1e-6}) / large_fill),
          2);
      return fill > 0 || other == next ? 1 : 0;
    }
  } // namespace

  ActiveSpace::Need
  find_need(const CellParts   &parts,
            const Coordinates  coordinates,
            const unsigned int degree,
            const Part        &a,
            const Part        &b)
  {
    const NonMatching::Grid &grid       = parts.get_cut_grid().get_grid();
    const auto               is_on_axis = [&](const Part &part) {
      return coordinates == Coordinates::axisymmetric &&
             grid.corner(part.cell)[0] == 0;
    };
    const auto is_cut_at_wall = [&](const Part &part) {
      return parts.area_fraction(part) < 1 &&
             !(grid.contains(
                 grid.wrap(NonMatching::Grid::shifted(part.cell, {-1, -1}))) &&
               grid.contains(
                 grid.wrap(NonMatching::Grid::shifted(part.cell, {1, 1}))));
    };
    const double weight =
      std::max(weight_of(parts, a, b), weight_of(parts, b, a));

    // The penalty continues each polynomial to the next cell, which magnifies
    // its square about thirty times for each degree.
    const double of_degree = std::clamp((4. - degree) / 2, 0., 1.);
    return {std::max(of_degree,
                     is_cut_at_wall(a) || is_cut_at_wall(b) ? wall_strength :
                                                              0),
            is_on_axis(a) || is_on_axis(b) || weight == 0 ? weight : 1};
  }
} // namespace marscut::internal
