#include <marscut/characteristics/inflow.h>

namespace marscut
{
  namespace
  {
    /** A step's way into the box, over the box's size, that is only rounding.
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
      evaluate(const BatchFunction &function,
               const PointCloud    &points,
               const double         time) const
      {
        const std::size_t         n = points.size();
        const std::vector<double> zeros(n);
        const std::vector<double> signs(n, wall % 2 == 0 ? -1 : 1);
        std::vector<double>       values(n * function.n_components());
        function.evaluate({n,
                           points.x.data(),
                           points.y.data(),
                           time,
                           (wall < 2 ? signs : zeros).data(),
                           (wall < 2 ? zeros : signs).data(),
                           inside},
                          values.data());
        return values;
      }

      PointCloud
      velocities(const PointCloud &points, const double time) const
      {
        const std::vector<double> values =
          evaluate(inflow.flow ? inflow.flow : inflow.values[wall],
                   points,
                   time);
        const std::size_t n = points.size();
        const auto        first =
          values.begin() + (inflow.flow ? 0 : inflow.velocity * n);
        PointCloud result;
        result.x.assign(first, first + n);
        result.y.assign(first + n, first + 2 * n);
        return result;
      }

      /** By the classical Runge-Kutta scheme. */
      void
      trace(PointCloud &points, const double from, const double to) const
      {
        const auto moved =
          [](PointCloud start, const double step, const PointCloud &slope) {
            for (std::size_t q = 0; q < start.size(); ++q)
              {
                start.x[q] += step * slope.x[q];
                start.y[q] += step * slope.y[q];
              }
            return start;
          };
        const double step = (to - from) / n_substeps;
        for (unsigned int s = 0; s < n_substeps; ++s)
          {
            const double     t   = from + s * step;
            const double     end = s + 1 == n_substeps ? to : t + step;
            const PointCloud a   = velocities(points, t);
            const PointCloud b =
              velocities(moved(points, step / 2, a), t + step / 2);
            const PointCloud c =
              velocities(moved(points, step / 2, b), t + step / 2);
            const PointCloud d = velocities(moved(points, step, c), end);
            points             = moved(moved(points, step / 6, a), step / 3, b);
            points             = moved(moved(points, step / 3, c), step / 6, d);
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
      const PointCloud velocities = upstream.velocities(on_wall, time);

      std::vector<std::size_t> candidates;
      for (std::size_t q = 0; q < points.size(); ++q)
        if (const double entry =
              (wall % 2 == 0 ? step : -step) * velocities[q][wall / 2];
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
        if (!values[wall])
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
            for (const BatchFunction *known :
                 {&values[wall], &further_values[wall]})
              if (*known)
                {
                  const std::vector<double> fields =
                    upstream.evaluate(*known, entered, times[m]);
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
      for (std::size_t q = 0; q < feet.size() && profiles[wall]; ++q)
        if (const double beyond = box.distance_beyond(wall, feet[q]);
            beyond > least_entry * box.lower.distance(box.upper))
          {
            const double depth =
              std::max(0., -box.distance_beyond(wall, points[q]));
            const double share = depth / (depth + beyond);
            const double time  = times[0] + share * (times[1] - times[0]);
            PointCloud   place;
            place.push_back(points[q] + share * (feet[q] - points[q]));
            place = confine(std::move(place));
            entries.push_back(
              {q,
               time,
               place[0],
               (wall % 2 == 0 ? 1. : -1.) * Point::unit_vector(wall / 2),
               Upstream{*this, wall, inside}.evaluate(profiles[wall],
                                                      place,
                                                      time)});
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
