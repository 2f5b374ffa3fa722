#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>

#include "conservation.h"

namespace marscut::internal
{
  namespace
  {
    /** A lesser relative change of a volume is rounding. */
    constexpr double volume_rounding = 1e-8;

    /** What a region, or a family of them, holds of one component. */
    struct Content
    {
      double volume   = 0;
      double integral = 0;
      double least    = HUGE_VAL;
      double greatest = -HUGE_VAL;

      void
      add(const Content &other)
      {
        volume += other.volume;
        integral += other.integral;
        least    = std::min(least, other.least);
        greatest = std::max(greatest, other.greatest);
      }
    };

    /** The content of component @p c in each region of one @p side. */
    std::vector<Content>
    measure_regions(const CellField   &field,
                    const unsigned int c,
                    const Side         side)
    {
      const TimeLevel              &level = field.get_level();
      const NonMatching::CellParts &parts = level.get_parts(side);
      const std::size_t             n     = parts.n_regions();

      std::vector<double> sums(2 * n);
      std::vector<double> maxima(2 * n, -HUGE_VAL);
      std::vector<double> values;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (level.side(cell) == side)
          {
            const NonMatching::VolumeRule &rule = level.volume_rule(cell);
            const unsigned int             r = parts.region(level.part(cell));
            field.evaluate(cell, rule, values);
            for (std::size_t q = 0; q < rule.size(); ++q)
              {
                const double value  = values[c * rule.size() + q];
                const double weight = level.cell_area(cell) * rule.weights[q];
                sums[r] += weight;
                sums[n + r] += weight * value;
                maxima[r]     = std::max(maxima[r], -value);
                maxima[n + r] = std::max(maxima[n + r], value);
              }
          }
      level.get_communicator().reduce(sums, MPI_SUM);
      level.get_communicator().reduce(maxima, MPI_MAX);

      std::vector<Content> contents(n);
      for (std::size_t r = 0; r < n; ++r)
        contents[r] = {sums[r], sums[n + r], -maxima[r], maxima[n + r]};
      return contents;
    }

    /** The regions of one side, before and after, that have exchanged material.
     */
    class Families
    {
    public:
      /** Regions are related if they lie along the same piece of boundary. */
      Families(const TimeLevel &before, const TimeLevel &after, const Side side)
        : n_old(before.get_parts(side).n_regions())
        , n_all(n_old + after.get_parts(side).n_regions())
        , sets(n_all)
      {
        const auto region = [&](const TimeLevel &level, const Point &point) {
          return std::size_t(level.get_parts(side).region_at(point));
        };
        for (const Boundary *boundary :
             {&before.get_boundary(), &after.get_boundary()})
          for (const Boundary::Stretch &stretch : boundary->stretches())
            for (unsigned int i = stretch.begin;
                 i < stretch.end && !is_wall(stretch.id);
                 ++i)
              {
                const Point point =
                  boundary->loop(stretch.loop).segment(i).value(0.5);
                sets.union_set(region(before, point),
                               n_old + region(after, point));
              }
      }

      /** The family of a @p region, before the events or else after them. */
      std::size_t
      of(const std::size_t region, const bool is_old)
      {
        return sets.find_set(is_old ? region : n_old + region);
      }

      /** The @p contents of the regions, summed by family. */
      std::vector<Content>
      sum(const std::vector<Content> &contents, const bool are_old)
      {
        std::vector<Content> sums(n_all);
        for (std::size_t r = 0; r < contents.size(); ++r)
          sums[of(r, are_old)].add(contents[r]);
        return sums;
      }

      /**
       * Join the families that have passed volume to each other, as those of a
       * speck do, and return the result if there are any.
       */
      std::optional<std::size_t>
      join_unbalanced(const std::vector<Content> &before,
                      const std::vector<Content> &after)
      {
        const std::vector<Content> had = sum(before, true);
        const std::vector<Content> has = sum(after, false);
        std::optional<std::size_t> joined;
        for (std::size_t f = 0; f < n_all; ++f)
          if (std::abs(has[f].volume - had[f].volume) >
              volume_rounding * had[f].volume)
            {
              sets.union_set(joined.value_or(f), f);
              joined = sets.find_set(f);
            }
        return joined;
      }

    private:
      std::size_t                         n_old, n_all;
      boost::disjoint_sets_with_storage<> sets;
    };

    /** The change $u \to u + a + b u$. */
    struct Correction
    {
      double a = 0, b = 0;
    };

    /**
     * The correction that leads from the mean that a family @p has to the one
     * that it @p had. A constant would push a concentration below zero, so a
     * scalar moves by a share of its way to the bound that it had. A velocity
     * gets the constant, which strains nothing.
     */
    Correction
    find_correction(const Content &had,
                    const Content &has,
                    const bool     is_velocity)
    {
      if (!(had.volume > 0 && has.volume > 0))
        return {};
      const double mean   = has.integral / has.volume;
      const double defect = had.integral / had.volume - mean;
      const double bound  = defect > 0 ? had.greatest : had.least;
      if (is_velocity || std::abs(bound - mean) <= std::abs(defect))
        return {defect, 0};
      const double share = defect / (bound - mean);
      return {share * bound, -share};
    }

    void
    restore_component(const CellField   &old,
                      const unsigned int c,
                      const Side         side,
                      const bool         is_velocity,
                      const bool         has_left,
                      Families          &families,
                      CellField         &field)
    {
      const std::vector<Content>       before = measure_regions(old, c, side);
      const std::vector<Content>       after  = measure_regions(field, c, side);
      const std::optional<std::size_t> unbalanced =
        families.join_unbalanced(before, after);
      const std::vector<Content> had = families.sum(before, true);
      const std::vector<Content> has = families.sum(after, false);

      const TimeLevel &level = field.get_level();
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (level.side(cell) == side)
          {
            const std::size_t f =
              families.of(level.get_parts(side).region(level.part(cell)),
                          false);
            if (has_left && f == unbalanced)
              continue;
            const auto [a, b] = find_correction(had[f], has[f], is_velocity);
            for (double *u = field.block(cell, c);
                 u != field.block(cell, c + 1);
                 ++u)
              *u += a + b * *u;
          }
    }
  } // namespace

  void
  restore_integrals(const CellField &old,
                    const Fields    &fields,
                    const bool       has_left,
                    CellField       &field)
  {
    const TimeLevel &level = field.get_level();
    for (const Side side : level.get_sides())
      {
        Families families(old.get_level(), level, side);
        for (const Field &each : fields)
          {
            if (!each.is_carried())
              continue;

            // A radial velocity carries no momentum.
            const bool is_velocity = each.role == Field::Role::moves_domain;
            const bool is_radial   = is_velocity && level.get_coordinates() ==
                                                    Coordinates::axisymmetric;
            for (unsigned int i = is_radial ? 1 : 0; i < each.n_components; ++i)
              restore_component(old,
                                each.first_in_history + i,
                                side,
                                is_velocity,
                                has_left,
                                families,
                                field);
          }
      }
  }
} // namespace marscut::internal
