#include <marscut/base/exceptions.h>
#include <marscut/space/integrals.h>

#include <numeric>
#include <utility>

#include "watchdog.h"

namespace marscut::internal
{
  namespace
  {
    /** The share of a run in which defects count less than in full. */
    constexpr double youth = 0.05;

    /** One entry in an Account. */
    struct Booking
    {
      double amount;
      double scale;

      /** The rate that the scheme meets exactly. */
      double rate = 0;

      /** The rate that it meets only to its order. */
      double geometric_rate = 0;

      /** The sum of the sizes of the rate's parts. */
      double turnover = 0;
    };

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
          account.allowance += step->size * std::abs(booking.geometric_rate -
                                                     account.geometric_rate);
        }
      account.geometric_rate = booking.geometric_rate;
      account.scale          = std::max(account.scale, booking.scale);
      account.expected.insert(account.expected.begin(), expected);
      account.expected.resize(std::min(account.expected.size(), highest_order));

      const double defect =
        std::abs(booking.amount - expected) - account.allowance;
      return defect > 0 && account.scale > 0 ? defect / account.scale : 0;
    }

    /** The divergence of a given @p flow, by differences unless it is a
     * formula. */
    std::vector<double>
    divergence_of(const BatchFunction    &flow,
                  const TimeLevel        &level,
                  const unsigned int      cell,
                  const FormulaArguments &at)
    {
      const std::size_t   n = at.n_points;
      std::vector<double> w(2 * n);
      std::vector<double> gradients(4 * n);
      flow.evaluate(at,
                    w.data(),
                    flow.get_formula() != nullptr ? gradients.data() : nullptr);
      const double shift = 1e-6 * level.cell_size(cell);
      for (std::size_t d = 0; d < 2 && flow.get_formula() == nullptr; ++d)
        {
          FormulaArguments    moved       = at;
          const double      *&coordinates = d == 0 ? moved.x : moved.y;
          std::vector<double> shifted(coordinates, coordinates + n);
          std::vector<double> other(2 * n);
          for (double &coordinate : shifted)
            coordinate += shift;
          coordinates = shifted.data();
          flow.evaluate(moved, other.data());
          for (std::size_t q = 0; q < n; ++q)
            gradients[3 * d * n + q] =
              (other[d * n + q] - w[d * n + q]) / shift;
        }
      return divergence_at(at,
                           level.get_coordinates(),
                           w.data(),
                           gradients.data());
    }

    /** Integrals over each side of each component, and then over each region of
     * the number one. */
    class Totals
    {
    public:
      explicit Totals(const CellField &value)
        : level(value.get_level())
        , n_components(value.n_components())
        , sums(2 * n_components + level.n_regions())
      {}

      /** Add the values @p u on a @p cell with these @p weights. */
      void
      add(const unsigned int         cell,
          const std::vector<double> &u,
          const std::vector<double> &weights)
      {
        for (std::size_t c = 0; c < n_components; ++c)
          sums[place(c, level.side(cell))] += std::inner_product(
            weights.begin(), weights.end(), &u[c * weights.size()], 0.);
        sums[2 * n_components + level.region(cell)] +=
          std::accumulate(weights.begin(), weights.end(), 0.);
      }

      /** Collective. */
      void
      compress()
      {
        level.get_communicator().reduce(dealii::make_array_view(sums), MPI_SUM);
      }

      /** The number of a component on a side. The first side comes first. */
      std::size_t
      place(const std::size_t component, const Side side) const
      {
        return component + (side == level.get_sides()[0] ? 0 : n_components);
      }

      double
      operator[](const std::size_t place) const
      {
        return sums[place];
      }

      double
      of_region(const unsigned int region) const
      {
        return sums[2 * n_components + region];
      }

      double
      of_side(const Side side) const
      {
        double sum = 0;
        for (unsigned int region = 0; region < level.n_regions(); ++region)
          sum += level.side_of_region(region) == side ? of_region(region) : 0;
        return sum;
      }

    private:
      const TimeLevel    &level;
      std::size_t         n_components;
      std::vector<double> sums;
    };

    /** The integrals of u, of u div(w), and of u w.n over the walls. */
    struct Inventory
    {
      /** Collective. Without @p with_dilation, that is left at zero. */
      Inventory(const Problem   &problem,
                const CellField &value,
                const bool       with_dilation)
        : amounts(value)
        , dilation(value)
        , outflow(value)
      {
        const TimeLevel &level = value.get_level();
        level.get_communicator().all_or_none([&] {
          for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
            {
              add_cell(problem, value, cell, with_dilation);
              add_walls(problem, value, cell);
            }
        });
        for (Totals *totals : {&amounts, &dilation, &outflow})
          totals->compress();
      }

      void
      add_cell(const Problem     &problem,
               const CellField   &value,
               const unsigned int cell,
               const bool         with_dilation)
      {
        const TimeLevel               &level = value.get_level();
        const NonMatching::VolumeRule &rule  = level.compressed_rule(cell);
        const std::size_t              n     = rule.size();
        if (n == 0)
          return;
        if (with_dilation && !problem.flow)
          value.evaluate(cell, rule, u, gradients);
        else
          value.evaluate(cell, rule, u);
        weights = rule.weights;
        for (double &weight : weights)
          weight *= level.cell_size(cell) * level.cell_size(cell);
        amounts.add(cell, u, weights);
        if (!with_dilation)
          return;

        const FormulaArguments at = level.place(cell, rule, points);
        const std::size_t      c =
          problem.flow ? 0 : problem.fields.velocity()->first_component;
        const std::vector<double> divergence =
          problem.flow ? divergence_of(problem.flow, level, cell, at) :
                         divergence_at(at,
                                       level.get_coordinates(),
                                       &u[c * n],
                                       &gradients[2 * c * n]);
        for (std::size_t q = 0; q < n; ++q)
          weights[q] *= divergence[q];
        dilation.add(cell, u, weights);
      }

      void
      add_walls(const Problem     &problem,
                const CellField   &value,
                const unsigned int cell)
      {
        const TimeLevel                &level = value.get_level();
        const NonMatching::SurfaceRule &all   = level.surface_rule(cell);
        const std::size_t n = all.size() - all.n_points_off_walls();
        if (n == 0)
          return;
        const NonMatching::SurfaceRule rule = all.slice(all.size() - n, n);
        std::vector<double>            w(2 * n);
        value.evaluate(cell, rule, u);
        if (problem.flow)
          problem.flow.evaluate(level.place(cell, rule, points), w.data());
        else
          std::copy_n(&u[problem.fields.velocity()->first_component * n],
                      2 * n,
                      w.begin());
        weights = rule.weights;
        for (std::size_t q = 0; q < n; ++q)
          weights[q] *= w[q] * rule.nx[q] + w[n + q] * rule.ny[q];
        outflow.add(cell, u, weights);
      }

      Totals amounts, dilation, outflow;

      /** Scratch space. */
      PointCloud          points;
      std::vector<double> u, gradients, weights;
    };

    /** Whether the flow is free of divergence, by its formula or its equation.
     */
    bool
    is_solenoidal(const Problem &problem)
    {
      if (const Formula *flow = problem.flow.get_formula())
        return problem.divergence(flow->get_expressions()).is_zero();
      return problem.is_incompressible && !problem.may_dilate;
    }

    /**
     * Whether a @p component is the velocity in a full, closed vessel. There
     * incompressibility fixes its integral, and any defect is the walls'.
     */
    bool
    is_enclosed_velocity(const Problem &problem, const unsigned int component)
    {
      const Fields::Field *velocity = problem.fields.velocity();
      bool is_enclosed = problem.is_incompressible && problem.domain_is_at_rest;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (is_enclosed && problem.settings.tracking.box.walls[wall])
          {
            const ConditionKind kind =
              problem.conditions.at(wall_id(wall)).type;
            is_enclosed =
              kind == ConditionKind::dirichlet || kind == ConditionKind::slip;
          }
      return is_enclosed && component < velocity->first_component + 2;
    }

    std::string
    name_of(const Problem &problem, const Watchdog::Change &change)
    {
      const Fields fields = problem.fields.carried();
      std::string  name   = fields.n_components() == 1 ?
                              "the solution" :
                              "component " + std::to_string(change.component + 1);
      for (const Fields::Field &field : fields.get())
        if (field.first_component == change.component && change.component > 0)
          name = field.name;
      return name + (change.side == Side::outside ? " outside" : "");
    }

  } // namespace

  void
  Watchdog::set_outflow(const double volume)
  {
    enter({volume, 0}, nullptr, outflow);
  }

  void
  Watchdog::infer_outflow(const Problem &problem, const Boundary &boundary)
  {
    const Coordinates coordinates = problem.settings.mesh.coordinates;
    set_outflow(problem.initial_boundary.volume(coordinates) -
                boundary.volume(coordinates));
  }

  double
  Watchdog::volume_drift(const Problem &problem, const Boundary &boundary) const
  {
    const Coordinates coordinates = problem.settings.mesh.coordinates;
    const double      initial = problem.initial_boundary.volume(coordinates);
    return (boundary.volume(coordinates) + outflow.expected[0] - initial) /
           std::max(initial, outflow.scale);
  }

  Watchdog::Findings
  Watchdog::book(const Problem                   &problem,
                 const CellField                 &value,
                 const bool                       is_eulerian,
                 const std::optional<SolvedStep> &solved)
  {
    const TimeLevel  &level       = value.get_level();
    const Boundary   &boundary    = level.get_boundary();
    const Coordinates coordinates = problem.settings.mesh.coordinates;
    const TimeStep   *step        = solved ? &solved->step : nullptr;
    Findings          findings;

    const bool      dilates = !is_solenoidal(problem);
    const Inventory inventory(problem, value, dilates || is_eulerian);
    if ((problem.flow && !dilates) ||
        (solved && outflow.expected.size() < step->order))
      infer_outflow(problem, boundary);
    else if (solved && !problem.domain_is_at_rest)
      enter({outflow.expected[0],
             boundary.volume(coordinates),
             inventory.outflow.of_side(Side::inside)},
            step,
            outflow);
    if (problem.is_incompressible)
      {
        const double before =
          std::exchange(drift, dilates ? 0 : volume_drift(problem, boundary));
        drift_change    = solved ? drift - before : 0;
        findings.volume = {std::abs(drift), "the fluid"};

        const auto bodies = boundary.bodies();
        volumes.resize(bodies.size());
        for (std::size_t b = 0; b < bodies.size(); ++b)
          {
            const Boundary     body = boundary.subset(bodies[b]);
            const unsigned int region =
              level.region_at({bodies[b][0], 0, 0.5}, Side::inside);

            // What seeps through a weak condition changes no domain at rest.
            Booking booking{body.volume(coordinates),
                            boundary.volume(coordinates)};
            if (!problem.domain_is_at_rest)
              booking.rate =
                (dilates ? inventory.dilation.of_region(region) : 0) -
                inventory.outflow.of_region(region);
            if (const double size = enter(booking, step, volumes[b]);
                size > findings.volume.size)
              findings.volume = {size,
                                 "the body around " + to_text(body.centroid())};
          }
        greatest["area_drift"] =
          std::max(greatest["area_drift"], findings.volume.size);
      }

    // An Eulerian step has the convection in its rate, but for u div(w).
    const auto booking_of = [&](const std::size_t i) {
      return Booking{inventory.amounts[i],
                     0,
                     0,
                     is_eulerian ?
                       -inventory.dilation[i] :
                       inventory.dilation[i] - inventory.outflow[i]};
    };
    integrals.resize(level.get_sides().size() * value.n_components());
    if (!solved)
      {
        for (std::size_t i = 0; i < integrals.size(); ++i)
          enter(booking_of(i), nullptr, integrals[i]);
        return findings;
      }

    // A solution that has only just left zero is no measure of a defect.
    const double maturity = std::min(
      1., level.get_time() / (youth * problem.settings.time_stepping.end_time));
    for (const Change &change : solved->changes)
      {
        if (is_enclosed_velocity(problem, change.component))
          continue;

        // By Cauchy and Schwarz, the scale bounds the integral of |u|.
        const std::size_t i =
          inventory.amounts.place(change.component, change.side);
        const double volume  = inventory.amounts.of_side(change.side);
        Booking      booking = booking_of(i);
        booking.scale        = volume * change.size;
        booking.rate         = volume * change.rate;
        booking.turnover     = volume * change.rate_size;
        if (const double size = maturity * enter(booking, step, integrals[i]);
            size > findings.balance.size)
          findings.balance = {size, name_of(problem, change)};
        greatest["balance"] =
          std::max(greatest["balance"], findings.balance.size);
      }
    return findings;
  }
} // namespace marscut::internal
