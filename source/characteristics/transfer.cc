#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/characteristics/history.h>

#include "../space/field_evaluator.h"
#include "strays.h"

namespace marscut
{
  namespace
  {
    /** With a greater ghost penalty, the transfer is weakly unstable. */
    constexpr double greatest_transfer_penalty = 1e-4;

    /** The filter's full strength. A third of it does not stop all growth. */
    constexpr double full_filter_strength = 0.3;

    /** The displacement, in units of h / k^2, that needs the full strength. */
    constexpr double full_filter_displacement = 2;

    /** A dense rule on the cells of one @p side that are @p chosen, without the
     * values. */
    Projection::Samples
    sampling_rule(const TimeLevel                         &level,
                  const Side                               side,
                  const dealii::Quadrature<2>             &quadrature,
                  const std::function<bool(unsigned int)> &is_chosen)
    {
      NonMatching::VolumeRule dense_rule{{}, {}, quadrature.get_weights()};
      for (const Point &point : quadrature.get_points())
        {
          dense_rule.x.push_back(point[0]);
          dense_rule.y.push_back(point[1]);
        }

      Projection::Samples rule{{}, {}, Columns()};
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (level.side(cell) == side && is_chosen(cell))
          {
            const double                   h      = level.cell_size(cell);
            const bool                     is_cut = level.is_cut(cell);
            const NonMatching::VolumeRule &own =
              is_cut ? level.compressed_rule(cell) : dense_rule;
            level.append_points(cell, own.x, own.y, rule.points);
            for (const double weight : own.weights)
              rule.weights.push_back(
                weight * h * h *
                (is_cut ? 1 :
                          measure_factor(level.get_coordinates(),
                                         rule.points.x[rule.weights.size()])));
          }
      return rule;
    }

    /**
     * The part of the box that pushed points cover: all but the rows of cells
     * into which the flow has come through a wall. Collective.
     */
    Box
    find_covered_box(const Box        &box,
                     const TimeLevel  &level,
                     const PointCloud &feet,
                     const PointCloud &points)
    {
      // A smaller relative inflow is the error of a weakly imposed condition.
      constexpr double least_inflow = 1e-3;

      const double                    h = level.least_cell_size();
      std::array<double, n_walls + 1> depths{};
      for (std::size_t q = 0; q < feet.size(); ++q)
        {
          depths[n_walls] =
            std::max(depths[n_walls], points[q].distance(feet[q]));
          for (unsigned int wall = 0; wall < n_walls; ++wall)
            if (const double beyond = box.distance_beyond(wall, feet[q]);
                box.walls[wall] && beyond > -h / 8)
              depths[wall] =
                std::max(depths[wall],
                         beyond - box.distance_beyond(wall, points[q]));
        }
      level.get_communicator().reduce(dealii::make_array_view(depths.begin(),
                                                              depths.end()),
                                      MPI_MAX);

      Box covered = box;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (depths[wall] > least_inflow * depths[n_walls])
          (wall % 2 == 0 ? covered.lower : covered.upper)[wall / 2] +=
            (wall % 2 == 0 ? h : -h) * std::ceil(depths[wall] / h);
      return covered;
    }

    /** The @p pushed samples within a @p box, and then all @p others. */
    Projection::Samples
    join(const Projection::Samples &pushed,
         const Box                 &box,
         const Projection::Samples &others)
    {
      std::vector<std::pair<const Projection::Samples *, std::size_t>> kept;
      for (std::size_t q = 0; q < pushed.points.size(); ++q)
        if (box.confine(pushed.points[q]) == pushed.points[q])
          kept.emplace_back(&pushed, q);
      for (std::size_t q = 0; q < others.points.size(); ++q)
        kept.emplace_back(&others, q);

      Projection::Samples all{{},
                              {},
                              Columns(kept.size(), pushed.values.n_columns())};
      for (const auto &[samples, q] : kept)
        {
          for (unsigned int c = 0; c < all.values.n_columns(); ++c)
            all.values[c][all.weights.size()] = samples->values[c][q];
          all.points.push_back(samples->points[q]);
          all.weights.push_back(samples->weights[q]);
        }
      return all;
    }

    /** The transfer of all entries of a History to the level of a scalar space.
     */
    struct Transfer
    {
      /** The values of all entries, and then the first entries' displacements.
       */
      const CellField &fields;

      /** The number of fields in an entry, and of entries with a displacement.
       */
      const std::size_t  n_fields;
      const unsigned int n_displacements;

      /** The new time, and then those of the entries. */
      const std::vector<double> &times;

      const Inflow      &inflow;
      const FlowMap     &flow_map;
      const ActiveSpace &space;
      const TimeLevel   &level = space.get_level();

      /** The greatest distance so far between a point and its foot. */
      double displacement = 0;

      /** Add foot - point to the displacements among the @p values. */
      void
      add_displacement(const PointCloud &feet,
                       const PointCloud &points,
                       Columns          &values)
      {
        parallel_for(2UL * n_displacements, [&](const std::size_t c) {
          double       *column = values[(times.size() - 1) * n_fields + c];
          const double *from   = c % 2 == 0 ? points.x.data() : points.y.data();
          const double *to     = c % 2 == 0 ? feet.x.data() : feet.y.data();
          for (std::size_t q = 0; q < points.size(); ++q)
            column[q] += to[q] - from[q];
        });

        double square = 0;
#pragma omp simd reduction(max : square)
        for (std::size_t q = 0; q < points.size(); ++q)
          {
            const double dx = points.x[q] - feet.x[q];
            const double dy = points.y[q] - feet.y[q];
            square          = std::max(square, dx * dx + dy * dy);
          }
        displacement = std::max(displacement, std::sqrt(square));
      }

      /**
       * Damp the modes that a transfer amplifies. Their growth is proportional
       * to a small displacement, and so is the damping: many short steps smear
       * no more than a few long ones.
       */
      CellField
      stabilize(Columns vectors) const
      {
        // Cells up to this size get the full strength.
        const double size = level.get_communicator().max(displacement) *
                            space.get_degree() * space.get_degree() /
                            full_filter_displacement;
        if (size > 0)
          space.filter_uncut_faces(
            [&](const unsigned int cell) {
              return full_filter_strength *
                     std::min(1., size / level.cell_size(cell));
            },
            vectors);
        return space.to_field(vectors);
      }

      /**
       * Set the history of the @p points that entered through a wall whose
       * values are known only on it.
       */
      void
      impose_profiles(const Side        side,
                      const PointCloud &points,
                      const PointCloud &feet,
                      Columns          &values)
      {
        const auto &profiles = inflow.profiles;
        if (std::all_of(profiles.begin(),
                        profiles.end(),
                        [](const auto &known) { return known.empty(); }))
          return;

        std::vector<Inflow::Entry> entries;
        level.get_communicator().all_or_none([&] {
          entries =
            inflow.find_entries(points, feet, side == Side::inside, times);
        });

        // Du/Dt is taken half a cell inside. On the wall, the boundary
        // condition fixes it at its last value.
        PointCloud probes;
        for (const Inflow::Entry &entry : entries)
          probes.push_back(entry.place +
                           level.get_grid().cell_size_at(entry.place) / 2 *
                             entry.inward);
        const Columns past = FieldEvaluator(fields, side).evaluate(probes);



        std::vector<double> weights;
        if (times.size() > 2)
          {
            const TimeStep last(times[1], {times.begin() + 2, times.end()});
            for (const double a : last.a)
              weights.push_back(a / last.size);
          }
        for (std::size_t e = 0; e < entries.size(); ++e)
          for (std::size_t i = 0; i < entries[e].values.size(); ++i)
            {
              const std::size_t c    = entries[e].first_component + i;
              double            rate = 0;
              for (std::size_t m = 0; m < weights.size(); ++m)
                rate += weights[m] * past[m * n_fields + c][e];
              for (std::size_t m = 1; m < times.size(); ++m)
                values[(m - 1) * n_fields + c][entries[e].number] =
                  entries[e].values[i] + (times[m] - entries[e].time) * rate;
            }
      }

      /** The fields at @p points that were in the domain one step ago. */
      Columns
      sample_at_feet(const Side side, const PointCloud &points)
      {
        const PointCloud feet = flow_map.pull_back_on(side, points, level);
        FieldEvaluator   evaluator(fields, side);
        Columns          values = inflow.box.has_walls() ?
                                    evaluator.evaluate(inflow.confine(feet)) :
                                    evaluator.evaluate(feet);
        if (side == Side::inside)
          internal::reclaim_stray_feet(
            fields, level, inflow.confine(feet), points, values);
        impose_profiles(side, points, feet, values);

        add_displacement(feet, points, values);
        return values;
      }

      /** As above, for any @p points of the new domain. */
      Columns
      sample_with_inflow(const Side side, const PointCloud &points)
      {
        if (!inflow.box.has_walls())
          return sample_at_feet(side, points);
        Inflow::Arrivals arrivals;
        level.get_communicator().all_or_none([&] {
          arrivals = inflow.find_arrivals(points, side == Side::inside, times);
        });
        if (!level.get_communicator().any(!arrivals.numbers.empty()))
          return sample_at_feet(side, points);

        Columns           values(points.size(), fields.n_components());
        std::vector<bool> has_arrived(points.size());
        const std::size_t n_entries = times.size() - 1;

        const std::size_t n_values = n_entries * n_fields;

        // A field that a wall has no formula for takes its values on that wall.
        PointCloud feet;
        for (const std::vector<double> &past : arrivals.pasts)
          feet.push_back({past[0], past[1]});
        PointCloud arrived;
        for (const std::size_t q : arrivals.numbers)
          arrived.push_back(points[q]);
        Columns on_wall =
          FieldEvaluator(fields, side).evaluate(inflow.confine(feet));
        impose_profiles(side, arrived, feet, on_wall);

        for (std::size_t a = 0; a < arrivals.numbers.size(); ++a)
          for (std::size_t i = 0; i < n_entries; ++i)
            {
              const std::size_t q    = arrivals.numbers[a];
              const std::size_t size = arrivals.pasts[a].size() / n_entries;
              const double     *past = &arrivals.pasts[a][i * size];
              has_arrived[q]         = true;
              for (std::size_t c = 0; c < n_fields; ++c)
                values[i * n_fields + c][q] =
                  2 + c < size && !std::isnan(past[2 + c]) ?
                    past[2 + c] :
                    on_wall[i * n_fields + c][a];
              for (std::size_t d = 0; d < 2 && i < n_displacements; ++d)
                values[n_values + 2 * i + d][q] = past[d] - points[q][d];
            }

        PointCloud others;
        for (std::size_t q = 0; q < points.size(); ++q)
          if (!has_arrived[q])
            others.push_back(points[q]);
        const Columns found = sample_at_feet(side, others);
        for (unsigned int c = 0; c < values.n_columns(); ++c)
          for (std::size_t q = 0, other = 0; q < points.size(); ++q)
            if (!has_arrived[q])
              values[c][q] = found[c][other++];
        return values;
      }

      Columns
      carry_by_projection(const Projection::AdditionalData &data)
      {
        // The fit is a contraction in the norm of the pushed points. With k + 2
        // points each way, that is too far from the L2 norm, and Q4 amplifies.
        const unsigned int n_points = space.get_degree() + 4;

        const TimeLevel                 &old_level = fields.get_level();
        std::vector<Projection::Samples> samples;

        for (const Side side : old_level.get_sides())
          {
            // Pushed points would be too few for the finer cells that they
            // enter.
            if (!old_level.get_grid().is_uniform() ||
                !level.get_grid().is_uniform())
              {
                auto &pulled  = samples.emplace_back(sampling_rule(
                  level, side, dealii::QGauss<2>(n_points), [](unsigned int) {
                    return true;
                  }));
                pulled.values = sample_with_inflow(side, pulled.points);
                continue;
              }

            auto &[points, weights, values] = samples.emplace_back(
              sampling_rule(old_level,
                            side,
                            dealii::QGauss<2>(n_points),
                            [](unsigned int) { return true; }));
            const PointCloud feet = points;
            values                = FieldEvaluator(fields, side).evaluate(feet);
            flow_map.push_forward_on(side, points, weights);
            if (side == Side::inside)
              internal::drop_stray_points(
                old_level, level, feet, points, weights);
            if (old_level.get_coordinates() == Coordinates::axisymmetric)
              for (std::size_t q = 0; q < feet.size(); ++q)
                if (feet.x[q] > 0)
                  weights[q] *= std::abs(points.x[q]) / feet.x[q];
            add_displacement(feet, points, values);
            if (!inflow.box.has_walls())
              continue;

            // Cells that the inflow has filled are sampled by pulling back, at
            // Gauss-Lobatto points that include the wall.
            const Box covered =
              find_covered_box(inflow.box, level, feet, points);

            Projection::Samples entered =
              sampling_rule(level,
                            side,
                            dealii::QGaussLobatto<2>(n_points),
                            [&](const unsigned int cell) {
                              const Point middle = level.center(cell);
                              return covered.confine(middle) != middle ||
                                     covered.lower[0] > covered.upper[0] ||
                                     covered.lower[1] > covered.upper[1];
                            });
            entered.values = sample_with_inflow(side, entered.points);
            samples.back() = join(samples.back(), covered, entered);
          }
        return Projection::project_to_columns(space, samples, data);
      }
    };
  } // namespace

  History
  History::carry(const FlowMap &flow_map, const ActiveSpace &space) const
  {
    const PhaseTimer::Scope scope("history");

    // All fields share one projection, with the displacements last.
    const unsigned int n_entries = entries.size();
    const unsigned int n_fields  = entries.at(0).value.n_components();
    const unsigned int n_values  = n_entries * n_fields;
    const unsigned int n_displacements =
      data.drives_flow ?
        std::min(n_entries, data.order - (data.allows_implicit_steps ? 0 : 1)) :
        0;
    CellField fields(entries[0].value.get_shared_level(),
                     n_values + 2 * n_displacements);
    parallel_for(n_entries, [&](const std::size_t i) {
      fields.add(1, entries[i].value, 0, i * n_fields, n_fields);
      if (i < n_displacements && entries[i].displacement.n_components() > 0)
        fields.add(1, entries[i].displacement, 0, n_values + 2 * i, 2);
    });

    std::vector<double> times = get_times(n_entries);
    times.insert(times.begin(), space.get_level().get_time());

    Projection::AdditionalData projection = data.projection;
    projection.ghost_penalty =
      std::min(projection.ghost_penalty, greatest_transfer_penalty);
    projection.follows_travel = true;
    Transfer transfer{
      fields, n_fields, n_displacements, times, data.inflow, flow_map, space};
    const auto sample = [&](const PointCloud &points, const Side side) {
      return transfer.sample_with_inflow(side, points);
    };
    fields = transfer.stabilize(
      data.project ?
        transfer.carry_by_projection(projection) :
        Projection::interpolate_to_columns(space, sample, projection));

    std::vector<Entry> carried(n_entries);
    parallel_for(n_entries, [&](const std::size_t i) {
      carried[i] = {entries[i].time,
                    fields.extract(i * n_fields, n_fields),
                    i < n_displacements ? fields.extract(n_values + 2 * i, 2) :
                                          CellField()};
    });
    return History(data, std::move(carried));
  }
} // namespace marscut
