#include <marscut/characteristics/given_flow_map.h>
#include <marscut/characteristics/inflow.h>

namespace marscut
{
  namespace
  {
    /** A displacement into the box below this fraction of its size is rounding.
     */
    constexpr double least_entry = 1e-12;

    /** The speed inside may exceed that on the wall by this factor. */
    constexpr double reach_factor = 2;

    /** Runge-Kutta steps for each time step. */
    constexpr unsigned int n_substeps = 2;

    /** Evaluates the formulas of one wall. */
    struct Upstream
    {
      std::vector<double>
      evaluate(const BatchFunction &function, FormulaArguments at) const
      {
        const std::vector<double> normal(at.n_points, wall % 2 == 0 ? -1 : 1);
        (wall < 2 ? at.nx : at.ny) = normal.data();
        at.inside                  = inside;
        std::vector<double> values(at.n_points * function.n_components());
        function.evaluate(at, values.data());
        return values;
      }

      /** See internal::BatchVelocity. */
      void
      operator()(const FormulaArguments &at, double *velocities) const
      {
        const std::vector<double> values =
          evaluate(inflow.flow ? inflow.flow : inflow.values[wall][0].function,
                   at);
        std::copy(values.begin(), values.end(), velocities);
      }

      void
      trace(PointCloud &points, const double from, const double to) const
      {
        for (std::size_t batch = 0; batch < points.n_batches(); ++batch)
          {
            const auto [first, n] = points.batch_range(batch);
            internal::trace_batch(*this,
                                  n,
                                  &points.x[first],
                                  &points.y[first],
                                  from,
                                  to,
                                  n_substeps);
          }
      }

      const Inflow &inflow;
      unsigned int  wall;
      bool          inside;
    };

    /** The numbers of the points that the flow at a wall could have brought. */
    std::vector<std::size_t>
    find_candidates(const Upstream          &upstream,
                    const PointCloud        &points,
                    const double             time,
                    const double             step,
                    const std::vector<bool> &is_taken)
    {
      const Box         &box     = upstream.inflow.box;
      const unsigned int wall    = upstream.wall;
      PointCloud         on_wall = points;
      (wall < 2 ? on_wall.x : on_wall.y)
        .assign(points.size(), box.position(wall));
      const std::size_t   n = points.size();
      std::vector<double> velocities(2 * n);
      upstream({n, on_wall.x.data(), on_wall.y.data(), time},
               velocities.data());

      std::vector<std::size_t> candidates;
      for (std::size_t q = 0; q < points.size(); ++q)
        if (const double entry =
              (wall % 2 == 0 ? step : -step) * velocities[wall / 2 * n + q];
            !is_taken[q] &&
            entry > least_entry * box.lower.distance(box.upper) &&
            -box.distance_beyond(wall, points[q]) < reach_factor * entry)
          candidates.push_back(q);
      return candidates;
    }
  } // namespace

  Inflow::Arrivals
  Inflow::find_arrivals(const PointCloud          &points,
                        const bool                 inside,
                        const std::vector<double> &times) const
  {
    Arrivals          arrivals;
    std::vector<bool> is_taken(points.size());
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      {
        if (values[wall].empty())
          continue;
        const Upstream                 upstream{*this, wall, inside};
        const std::vector<std::size_t> candidates = find_candidates(
          upstream, points, times[0], times[0] - times[1], is_taken);
        PointCloud feet;
        for (const std::size_t q : candidates)
          feet.push_back(points[q]);
        upstream.trace(feet, times[0], times[1]);

        const std::size_t first = arrivals.numbers.size();
        PointCloud        entered;
        for (std::size_t i = 0; i < candidates.size(); ++i)
          if (box.distance_beyond(wall, feet[i]) > 0)
            {
              arrivals.numbers.push_back(candidates[i]);
              is_taken[candidates[i]] = true;
              entered.push_back(feet[i]);
            }
        arrivals.pasts.resize(arrivals.numbers.size());

        const std::size_t n = entered.size();
        for (std::size_t m = 1; m < times.size(); ++m)
          {
            if (m > 1)
              upstream.trace(entered, times[m - 1], times[m]);
            for (std::size_t q = 0; q < n; ++q)
              arrivals.pasts[first + q].insert(arrivals.pasts[first + q].end(),
                                               {entered.x[q], entered.y[q]});
            const std::size_t start = n > 0 ? arrivals.pasts[first].size() : 0;
            for (const Known &known : values[wall])
              {
                const std::vector<double> fields = upstream.evaluate(
                  known.function,
                  {n, entered.x.data(), entered.y.data(), times[m]});
                for (std::size_t q = 0; q < n; ++q)
                  arrivals.pasts[first + q].resize(start +
                                                     known.first_component,
                                                   NAN);
                for (std::size_t i = 0; i < fields.size(); ++i)
                  arrivals.pasts[first + i % n].push_back(fields[i]);
              }
          }
      }
    return arrivals;
  }

  std::vector<Inflow::Entry>
  Inflow::find_entries(const PointCloud          &points,
                       const PointCloud          &feet,
                       const bool                 inside,
                       const std::vector<double> &times) const
  {
    std::vector<Entry> entries;
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      for (std::size_t q = 0; q < feet.size() && !profiles[wall].empty(); ++q)
        if (const double beyond = box.distance_beyond(wall, feet[q]);
            beyond > least_entry * box.lower.distance(box.upper))
          {
            const double depth =
              std::max(0., -box.distance_beyond(wall, points[q]));
            const double share = depth / (depth + beyond);
            const double time  = times[0] + share * (times[1] - times[0]);
            Point        place =
              box.confine(points[q] + share * (feet[q] - points[q]));
            for (const Known &known : profiles[wall])
              entries.push_back(
                {q,
                 time,
                 place,
                 (wall % 2 == 0 ? 1. : -1.) * Point::unit_vector(wall / 2),
                 known.first_component,
                 Upstream{*this, wall, inside}.evaluate(
                   known.function, {1, &place[0], &place[1], time})});
          }
    return entries;
  }

  PointCloud
  Inflow::confine(PointCloud points) const
  {
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        const Point inside = box.confine(points[q]);
        points.x[q]        = inside[0];
        points.y[q]        = inside[1];
      }

    return points;
  }
} // namespace marscut
