#include <marscut/base/exceptions.h>
#include <marscut/space/integrals.h>

#include "watchdog.h"

namespace marscut::internal
{
  namespace
  {
    /** The relative rounding error of a flux. */
    constexpr double flux_rounding = 1e-11;

    /** The share of a run in which defects count less than in full. */
    constexpr double youth = 0.05;

    /** One entry in an Account. */
    struct Booking
    {
      double amount;
      double scale;

      /** The rate that the scheme meets exactly, and its rounding error. */
      double rate = 0, rate_rounding = 0;

      /** The rate that it meets only to its order. */
      double geometric_rate = 0;

      /** The sum of the sizes of the rate's parts. */
      double turnover = 0;
    };

    /** Book source @p i of a @p budget, and the @p fluxes of component @p c. */
    void
    add_rates(const Budget                           &budget,
              const unsigned int                      i,
              const std::vector<std::vector<double>> &fluxes,
              const unsigned int                      c,
              Booking                                &booking)
    {
      booking.rate          = budget.sources[i] / budget.capacity;
      booking.turnover      = budget.turnover / budget.capacity;
      booking.rate_rounding = flux_rounding * budget.stiffness * booking.scale;
      for (const std::vector<double> &flux : fluxes)
        {
          booking.rate -= flux[c] / budget.capacity;
          booking.rate_rounding +=
            flux_rounding * std::abs(flux[c]) / budget.capacity;
        }
    }

    /** Make the entry, and return the relative defect. */
    double
    enter(const Booking     &booking,
          const TimeStep    *step,
          Watchdog::Account &account)
    {
      constexpr std::size_t highest_order = 5;

      double expected = booking.amount;
      if (step != nullptr && account.expected.size() >= step->order)
        {
          expected = step->size * (booking.rate + booking.geometric_rate);
          for (unsigned int i = 1; i <= step->order; ++i)
            expected -= step->a[i] * account.expected[i - 1];
          expected /= step->a[0];
          account.scale += step->size * booking.turnover;
          account.allowance +=
            step->size *
            (booking.rate_rounding +
             std::abs(booking.geometric_rate - account.geometric_rate));
        }
      account.geometric_rate = booking.geometric_rate;
      account.scale          = std::max(account.scale, booking.scale);
      account.expected.insert(account.expected.begin(), expected);
      account.expected.resize(std::min(account.expected.size(), highest_order));

      const double defect =
        std::abs(booking.amount - expected) - account.allowance;
      return defect > 0 && account.scale > 0 ? defect / account.scale : 0;
    }

    /** The integrals of u div(w), or nothing if the flow has no gradient. */
    std::optional<std::vector<double>>
    dilation(const Problem &problem, const CellField &value)
    {
      const unsigned int n_components = value.n_components();
      const Formula     *flow         = problem.flow.get_formula();
      if (problem.flow && flow == nullptr)
        return std::nullopt;

      const TimeLevel       &level = value.get_level();
      std::optional<Formula> divergence;
      if (flow != nullptr)
        divergence.emplace(
          std::vector<Expression>{problem.divergence(flow->get_expressions())});
      if (problem.is_incompressible ||
          (divergence && divergence->get_expressions()[0].is_zero()))
        return std::vector<double>(n_components);

      return integrate(
        level,
        &TimeLevel::compressed_rule,
        n_components,
        [&](const unsigned int cell, double *products) {
          static thread_local PointCloud          points;
          static thread_local std::vector<double> u, gradients, rate;
          const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
          const FormulaArguments         at   = level.place(cell, rule, points);
          const std::size_t              n    = rule.size();
          rate.resize(n);
          if (divergence)
            {
              value.evaluate(cell, rule, u);
              divergence->evaluate(at, rate.data());
            }
          else
            {
              value.evaluate(cell, rule, u, gradients);
              const std::size_t c = problem.fields.velocity()->first_component;
              rate                = divergence_at(at,
                                   level.get_coordinates(),
                                   &u[c * n],
                                   &gradients[2 * c * n]);
            }
          for (std::size_t c = 0; c < n_components; ++c)
            for (std::size_t q = 0; q < n; ++q)
              products[c * n + q] = u[c * n + q] * rate[q];
        },
        level.get_sides()[0]);
    }

    /**
     * What the flow carries out through the walls: of each component, and then
     * of the volume of each region on the first side.
     */
    std::vector<double>
    outflows(const Problem &problem, const CellField &value)
    {
      const TimeLevel    &level = value.get_level();
      std::vector<double> sums(value.n_components() + level.n_regions());
      if (!level.has_walls())
        return sums;

      level.get_communicator().all_or_none([&] {
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          {
            const NonMatching::SurfaceRule &all = level.surface_rule(cell);
            const unsigned int n = all.size() - all.n_points_off_walls();
            if (n == 0 || level.side(cell) != level.get_sides()[0])
              continue;
            const NonMatching::SurfaceRule rule = all.slice(all.size() - n, n);
            PointCloud                     points;
            std::vector<double>            u;
            std::vector<double>            w(2 * std::size_t(n));
            value.evaluate(cell, rule, u);
            if (problem.flow)
              problem.flow.evaluate(level.place(cell, rule, points), w.data());
            else
              std::copy_n(&u[problem.fields.velocity()->first_component * n],
                          2 * n,
                          w.begin());
            for (unsigned int q = 0; q < n; ++q)
              {
                const double flow =
                  rule.weights[q] * (w[q] * rule.nx[q] + w[n + q] * rule.ny[q]);
                for (unsigned int c = 0; c < value.n_components(); ++c)
                  sums[c] += flow * u[c * n + q];
                sums[value.n_components() + level.region(cell)] += flow;
              }
          }
      });
      level.get_communicator().reduce(dealii::make_array_view(sums), MPI_SUM);
      return sums;
    }
  } // namespace

  Watchdog::Findings
  Watchdog::book(const Problem                          &problem,
                 const CellField                        &value,
                 const std::vector<double>              &measured_integrals,
                 const std::vector<std::vector<double>> &fluxes,
                 const std::vector<double>              &norm_scales,
                 const std::optional<SolvedStep>        &solved)
  {
    const Boundary   &boundary    = value.get_level().get_boundary();
    const Coordinates coordinates = problem.settings.mesh.coordinates;
    const TimeStep   *step        = solved ? &solved->step : nullptr;
    Findings          findings;

    const std::vector<double> leaving = outflows(problem, value);
    if (problem.is_incompressible)
      {
        const auto bodies = boundary.bodies();
        volumes.resize(bodies.size());
        for (std::size_t b = 0; b < bodies.size(); ++b)
          {
            const Boundary body   = boundary.subset(bodies[b]);
            const double   volume = body.volume(coordinates);

            // What seeps through a weak condition changes no domain at rest.
            const double outflow =
              body.touches_walls() && !problem.domain_is_at_rest ?
                leaving[value.n_components() +
                        value.get_level().region_at({bodies[b][0], 0, 0.5},
                                                    Side::inside)] :
                0;
            if (const double size =
                  enter({volume, volume, -outflow}, step, volumes[b]);
                size > findings.volume.size)
              findings.volume = {size,
                                 "the body around " + to_text(body.centroid())};
          }
        greatest["area_drift"] =
          std::max(greatest["area_drift"], findings.volume.size);
      }

    const auto is_watched = [&](const std::size_t field) {
      return !solved || (field < solved->budgets.size() &&
                         !solved->budgets[field].sources.empty());
    };
    const std::vector<Fields::Field> fields = problem.fields.carried().get();
    bool                             watches_any = false;
    for (std::size_t f = 0; f < fields.size(); ++f)
      watches_any = watches_any || is_watched(f);
    if (!watches_any)
      return findings;
    const std::optional<std::vector<double>> dilations =
      dilation(problem, value);
    if (!dilations)
      return findings;

    // A solution that has only just left zero is no measure of a defect.
    const double maturity =
      std::min(1.,
               value.get_level().get_time() /
                 (youth * problem.settings.time_stepping.end_time));
    integrals.resize(value.n_components());
    for (std::size_t f = 0; f < fields.size(); ++f)
      for (unsigned int i = 0; i < fields[f].n_components && is_watched(f); ++i)
        {
          // By Cauchy and Schwarz, the scale bounds the integral of |u|.
          const unsigned int c = fields[f].first_component + i;
          Booking            booking{measured_integrals[c],
                          f < norm_scales.size() ?
                                       norm_scales[f] *
                              std::sqrt(boundary.volume(coordinates)) :
                                       0};
          booking.geometric_rate = (*dilations)[c] - leaving[c];
          if (solved)
            add_rates(solved->budgets[f], i, fluxes, c, booking);
          if (const double size = maturity * enter(booking, step, integrals[c]);
              size > findings.balance.size)
            findings.balance = {size,
                                f > 0 ? fields[f].name :
                                fields[f].n_components == 1 ?
                                        "the solution" :
                                        "component " + std::to_string(c + 1)};
        }
    if (solved)
      greatest["balance"] =
        std::max(greatest["balance"], findings.balance.size);
    return findings;
  }
} // namespace marscut::internal
