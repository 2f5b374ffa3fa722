#include <marscut/base/exceptions.h>

#include "../space/field_evaluator.h"
#include "strays.h"

namespace marscut::internal
{
  namespace
  {
    struct Stray
    {
      std::size_t number;

      /** The old region of the body that its new point lies in. */
      unsigned int home;
    };

    std::vector<Stray>
    find_strays(const TimeLevel  &old_level,
                const TimeLevel  &level,
                const PointCloud &feet,
                const PointCloud &points)
    {
      const NonMatching::CellParts &before  = old_level.get_parts(Side::inside);
      const NonMatching::CellParts &after   = level.get_parts(Side::inside);
      const unsigned int            n_loops = level.get_boundary().n_loops();
      if (after.n_regions() < 2 || before.n_regions() != after.n_regions() ||
          old_level.get_boundary().n_loops() != n_loops)
        return {};

      // A step keeps the numbers of the loops, but not those of the regions.
      std::vector<unsigned int> homes(after.n_regions());

      for (unsigned int loop = 0; loop < n_loops; ++loop)
        homes[after.region_at(
          level.get_boundary().loop(loop).segment(0).value(0.5))] =
          before.region_at(
            old_level.get_boundary().loop(loop).segment(0).value(0.5));

      std::vector<Stray> strays;
      for (std::size_t q = 0; q < points.size(); ++q)
        if (const unsigned int home = homes[after.region_at(points[q])];
            home != before.region_at(feet[q]))
          strays.push_back({q, home});
      return strays;
    }

    /** The part of a @p region that is nearest to @p point, if one is near. */
    std::optional<NonMatching::Part>
    nearest_part(const NonMatching::CellParts &parts,
                 const unsigned int            region,
                 const Point                  &point)
    {
      constexpr int reach = 2;

      const NonMatching::Grid         &grid = parts.get_cut_grid().get_grid();
      const NonMatching::CellIndex     home = grid.locate(point);
      std::optional<NonMatching::Part> nearest;
      double                           least = HUGE_VAL;
      for (const auto cell : grid.leaves_between(home, home, reach))
        for (unsigned int p = 0; p < parts.n_parts(cell); ++p)
          if (const NonMatching::Part part{cell, p};
              parts.region(part) == region &&
              parts.distance(part, point) < least)
            {
              least   = parts.distance(part, point);
              nearest = part;
            }
      return nearest;
    }
  } // namespace

  void
  reclaim_stray_feet(const CellField  &old,
                     const TimeLevel  &level,
                     const PointCloud &feet,
                     const PointCloud &points,
                     Columns          &values)
  {
    const TimeLevel              &old_level = old.get_level();
    const NonMatching::CellParts &parts     = old_level.get_parts(Side::inside);
    if (parts.n_regions() < 2)
      return;

    const std::vector<Stray> strays =
      find_strays(old_level, level, feet, points);

    FieldEvaluator evaluator(old, Side::inside);
    evaluator.for_each_batch(strays.size(), [&](const std::size_t s) {
      const auto [q, home] = strays[s];
      const auto part      = nearest_part(parts, home, feet[q]);
      if (!part)
        throw RunError(
          "The boundary near " + to_text(points[q]) +
          " outruns the flow by several cells in one step. Shorten Time stepping/Time step.");
      std::vector<double> own(old.n_components());
      if (!evaluator.try_evaluate(*part, feet[q], own.data()))
        return false;
      for (unsigned int c = 0; c < own.size(); ++c)
        values[c][q] = own[c];
      return true;
    });
  }

  void
  drop_stray_points(const TimeLevel     &old_level,
                    const TimeLevel     &level,
                    const PointCloud    &feet,
                    const PointCloud    &points,
                    std::vector<double> &weights)
  {
    for (const Stray &stray : find_strays(old_level, level, feet, points))
      weights[stray.number] = 0;
  }
} // namespace marscut::internal
