#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/space/integrals.h>

#include <algorithm>

#include "reaction_state.h"

namespace marscut
{
  namespace
  {
    /**
     * An update is not damped while the linearisation error is at most this
     * share of it.
     */
    constexpr double trusted_overshoot = 0.1;

    constexpr double rounded_share = 1e-13;

    constexpr int n_bisections = 40;

    FormulaArguments
    with_extras(FormulaArguments at, const std::vector<double> &extras)
    {
      at.extras = extras.data();
      return at;
    }

    /** Whether a @p field passes one of the @p poles within a cell. Collective.
     */
    bool
    straddles(const Poles &poles, const FormulaState &field)
    {
      const TimeLevel &level = field.get_level();
      bool             found = false;
      for (unsigned int cell = 0; cell < level.n_cells() && !found; ++cell)
        if (NonMatching::VolumeRule rule = level.volume_rule(cell);
            rule.size() > 0)
          {
            PointCloud             points, next_points;
            std::vector<double>    u, next_u;
            const FormulaArguments at = field.place(cell, rule, points, u);
            std::rotate(rule.x.begin(), rule.x.begin() + 1, rule.x.end());
            std::rotate(rule.y.begin(), rule.y.begin() + 1, rule.y.end());
            const std::vector<double> shares =
              poles.free_shares(at,
                                field.place(cell, rule, next_points, next_u),
                                field.extras.n_components());
            found = *std::min_element(shares.begin(), shares.end()) < 1;
          }
      return level.get_communicator().any(found);
    }

    /** The mean of a @p field over each region, as a field. Collective. */
    CellField
    means_of_regions(CellField field)
    {
      const TimeLevel  &level = field.get_level();
      const std::size_t m     = field.n_components();

      // For each region, the integrals and then the volume.
      std::vector<double> sums((m + 1) * level.n_regions());
      std::vector<double> u;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        {
          const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
          field.evaluate(cell, rule, u);
          u.resize((m + 1) * rule.size(), 1);
          for (std::size_t i = 0; i < u.size(); ++i)
            sums[(m + 1) * level.region(cell) + i / rule.size()] +=
              level.cell_area(cell) * rule.weights[i % rule.size()] * u[i];
        }
      level.get_communicator().reduce(sums, MPI_SUM);
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        for (unsigned int c = 0; c < m; ++c)
          {
            const double *own = &sums[(m + 1) * level.region(cell)];
            std::fill(field.block(cell, c),
                      field.block(cell, c + 1),
                      own[c] / own[m]);
          }
      return field;
    }
  } // namespace

  ReactionState::ReactionState(const Reaction  &reaction,
                               const CellField &guess,
                               const CellField &last)
    : reaction(reaction)
    , level(guess.get_level())
    , values_of_cells(level.n_cells())
  {
    const bool               has_poles = !reaction.poles.empty();
    std::optional<CellField> means;
    if (has_poles && straddles(reaction.poles, {last, reaction.fields}))
      means = means_of_regions(last);
    const CellField &first = !has_poles ? guess : means ? *means : last;
    parallel_for(values_of_cells.size(), [&](const std::size_t cell) {
      first.evaluate(cell, level.volume_rule(cell), values_of_cells[cell]);
      if (means)
        move_unless_barred(cell, last);
      if (has_poles)
        move_unless_barred(cell, guess);
    });
  }

  void
  ReactionState::move_unless_barred(const unsigned int cell,
                                    const CellField   &target)
  {
    std::vector<double>   &z = values_of_cells[cell];
    PointCloud             points;
    std::vector<double>    u;
    const FormulaArguments at =
      reaction.bind(target.place(cell, level.volume_rule(cell), points, u));
    const std::vector<double> shares =
      reaction.poles.free_shares(with_extras(at, z), at, target.n_components());
    for (std::size_t i = 0; i < z.size(); ++i)
      if (shares[i % shares.size()] == 1)
        z[i] = u[i];
  }

  const std::vector<double> &
  ReactionState::values(const unsigned int cell) const
  {
    return values_of_cells[cell];
  }

  std::vector<double>
  ReactionState::limit(const FormulaArguments    &at,
                       const std::vector<double> &u,
                       const unsigned int         c,
                       const double               stiffness) const
  {
    const std::size_t   n = at.n_points;
    const double *const z = at.extras + c * n;
    std::vector<double> trial(at.extras, at.extras + u.size());
    const auto          move_by = [&](const std::vector<double> &shares) {
      for (std::size_t q = 0; q < n; ++q)
        trial[c * n + q] =
          u[c * n + q] - (1 - shares[q]) * (u[c * n + q] - z[q]);
      return with_extras(at, trial);
    };

    // Only this component moves, so that no other's units matter.
    const Formula            &part   = reaction.parts_and_slopes[c];
    const std::vector<double> linear = part.evaluate_where_defined(at);
    std::vector<double>       found(2 * n);
    const auto overshoots = [&](const std::size_t q, const double share) {
      const double change = u[c * n + q] - z[q];
      const double error  = found[q] - linear[q] - linear[n + q] * change;
      return !(change * (error + (1 - share) * stiffness * change) >= 0);
    };

    std::vector<double> upper(n, 1);
    upper = reaction.poles.free_shares(at, move_by(upper), u.size() / n);
    part.evaluate(move_by(upper), found.data());
    std::vector<double> lower = upper;
    for (std::size_t q = 0; q < n; ++q)
      if (overshoots(q, upper[q] - trusted_overshoot))
        lower[q] = 0;

    std::vector<double> middle(n);
    for (int i = 0; i < n_bisections && lower != upper; ++i)
      {
        for (std::size_t q = 0; q < n; ++q)
          middle[q] = (lower[q] + upper[q]) / 2;
        part.evaluate(move_by(middle), found.data());
        for (std::size_t q = 0; q < n; ++q)
          (overshoots(q, middle[q]) ? upper : lower)[q] = middle[q];
      }

    // Step across a discontinuity of the source, unless it is not finite
    // beyond.
    part.evaluate(move_by(upper), found.data());
    for (std::size_t q = 0; q < n; ++q)
      if (!std::isfinite(found[q]))
        upper[q] = lower[q];
    move_by(upper);
    return {trial.begin() + c * n, trial.begin() + (c + 1) * n};
  }

  double
  ReactionState::advance(const CellField           &solution,
                         const std::vector<BySide> &stiffnesses)
  {
    const std::size_t  m         = solution.n_components();
    const unsigned int n_limited = reaction.parts_and_slopes.size();

    // By component, the squares of the distance and of the solution.
    const auto advance_cell = [&](const unsigned int cell, double *squares) {
      const NonMatching::VolumeRule &rule = level.volume_rule(cell);
      const std::size_t              n    = rule.size();
      PointCloud                     points;
      std::vector<double>            u;
      const FormulaArguments         at =
        with_extras(reaction.bind(solution.place(cell, rule, points, u)),
                    values_of_cells[cell]);
      std::vector<double> next = u;
      for (unsigned int c = 0; c < n_limited && n > 0; ++c)
        {
          const std::vector<double> own =
            limit(at, u, c, stiffnesses[c][level.side(cell)]);
          std::copy(own.begin(), own.end(), &next[c * n]);
        }

      // The joint update may cross a pole that no single component crosses.
      std::vector<double> &z = values_of_cells[cell];
      if (m > 1)
        {
          const std::vector<double> shares =
            reaction.poles.free_shares(at, with_extras(at, next), m);
          for (std::size_t i = 0; i < next.size(); ++i)
            if (shares[i % n] < 1)
              next[i] = z[i] + shares[i % n] / 2 * (next[i] - z[i]);
        }
      z = std::move(next);

      for (std::size_t i = 0; i < u.size(); ++i)
        {
          double      *sums   = &squares[2 * (i / n)];
          const double weight = level.cell_area(cell) * rule.weights[i % n];
          sums[0] += weight * (z[i] - u[i]) * (z[i] - u[i]);
          sums[1] += weight * u[i] * u[i];
        }
    };
    const std::vector<double> sums =
      reduce_over_cells(level, MPI_SUM, 2 * m, advance_cell);

    // A component that is mere rounding beside the others does not count.
    double all = 0;
    for (std::size_t c = 0; c < m; ++c)
      all += sums[2 * c + 1];
    double greatest = 0;
    for (std::size_t c = 0; c < m; ++c)
      if (sums[2 * c] > rounded_share * rounded_share * all)
        greatest = std::max(greatest, sums[2 * c] / sums[2 * c + 1]);
    return std::sqrt(greatest);
  }

  void
  ReactionState::require_no_pole(const FormulaArguments &from,
                                 const FormulaArguments &to) const
  {
    const std::vector<double> shares =
      reaction.poles.free_shares(reaction.bind(from),
                                 reaction.bind(to),
                                 reaction.source.n_components());
    for (std::size_t q = 0; q < shares.size(); ++q)
      if (shares[q] < 1)
        throw RunError(
          reaction.source.get_name() +
          " has a pole, which the solution runs into at " +
          to_text(Point(to.x[q], to.y[q])) +
          ". Keep its denominator from zero, as K + abs(u) does in the place of K + u.");
  }

  void
  ReactionState::require_branch_of(const CellField &solution) const
  {
    level.get_communicator().all_or_none([&] {
      PointCloud          points;
      std::vector<double> u;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        {
          const FormulaArguments at =
            solution.place(cell, level.volume_rule(cell), points, u);
          require_no_pole(with_extras(at, values(cell)), at);
        }
    });
  }

  void
  ReactionState::require_branch_of(const BoundaryConditions &conditions) const
  {
    if (reaction.poles.empty())
      return;
    const unsigned int m = reaction.source.n_components();
    level.get_communicator().all_or_none([&] {
      PointCloud          inner, outer;
      std::vector<double> z(m), g(m);
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (const NonMatching::VolumeRule &rule = level.volume_rule(cell);
            rule.size() > 0)
          {
            // The cell's first point selects the branch.
            FormulaArguments from =
              with_extras(level.place(cell, rule, inner), z);
            from.n_points = 1;
            const BoundaryValues boundary(conditions, m, level, cell);
            for (unsigned int q = 0; q < boundary.rule.size(); ++q)
              if (boundary.dirichlet_weights[q] > 0)
                {
                  for (std::size_t c = 0; c < m; ++c)
                    {
                      z[c] = values(cell)[c * rule.size()];
                      g[c] = boundary.g[c * boundary.rule.size() + q];
                    }
                  require_no_pole(
                    from,
                    with_extras(
                      level.place(cell, boundary.rule.slice(q, 1), outer), g));
                }
          }
    });
  }
} // namespace marscut
