#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/threads.h>
#include <marscut/space/field_evaluator.h>
#include <marscut/space/filter.h>

#include "strays.h"
#include "transfer.h"

namespace marscut::internal
{
  namespace
  {
    /** A greater ghost penalty makes the transfer amplify slowly. */
    constexpr double greatest_transfer_penalty = 1e-4;

    /** The filter's full strength. A third of it does not stop all growth. */
    constexpr double full_filter_strength = 0.3;

    /** The displacement, in units of h / k^2, that needs the full strength. */
    constexpr double full_filter_displacement = 2;

    /** The greatest distance on this rank between points and their feet. */
    double
    greatest_displacement(const PointCloud &feet, const PointCloud &points)
    {
      double square = 0;
#pragma omp simd reduction(max : square)
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          const double dx = points.x[q] - feet.x[q];
          const double dy = points.y[q] - feet.y[q];
          square          = std::max(square, dx * dx + dy * dy);
        }
      return std::sqrt(square);
    }

    /**
     * Damp the modes that a transfer amplifies. Their growth is proportional to
     * a small @p displacement, and so is the damping: many short steps smear no
     * more than a few long ones.
     */
    CellField
    stabilize(const ActiveSpace &space,
              const double       displacement,
              Columns            vectors)
    {
      const TimeLevel &level = space.get_level();
      const double     node_spacing =
        level.least_cell_size() / (space.get_degree() * space.get_degree());
      const double fraction = level.get_communicator().max(displacement) /
                              (full_filter_displacement * node_spacing);
      filter_uncut_faces(space,
                         full_filter_strength * std::min(1., fraction),
                         vectors);
      return space.to_field(vectors);
    }

    /** Add the last step's displacement back to the last @p n_pairs pairs of
     * columns. */
    void
    add_way_back(const PointCloud  &feet,
                 const PointCloud  &points,
                 const unsigned int n_pairs,
                 Columns           &values)
    {
      parallel_for(2UL * n_pairs, [&](const std::size_t c) {
        double       *column = values[values.n_columns() - 2 * n_pairs + c];
        const double *from   = c % 2 == 0 ? points.x.data() : points.y.data();
        const double *to     = c % 2 == 0 ? feet.x.data() : feet.y.data();
        for (std::size_t q = 0; q < points.size(); ++q)
          column[q] += to[q] - from[q];
      });
    }

    /** Give the @p points whose @p feet lie beyond a wall's profile their past.
     */
    void
    impose_profiles(const Cargo      &cargo,
                    const Side        side,
                    const PointCloud &points,
                    const PointCloud &feet,
                    Columns          &values)
    {
      const auto &profiles = cargo.inflow.profiles;
      if (std::none_of(profiles.begin(),
                       profiles.end(),
                       std::mem_fn(&BatchFunction::n_components)))
        return;
      const TimeLevel           &level = cargo.fields.get_level();
      std::vector<Inflow::Entry> entries;
      level.get_communicator().all_or_none([&] {
        entries = cargo.inflow.find_entries(points,
                                            feet,
                                            side == Side::inside,
                                            cargo.times);
      });

      // On the wall itself, the condition would only give back the last Du/Dt.
      PointCloud probes;
      for (const Inflow::Entry &entry : entries)
        probes.push_back(entry.place +
                         level.least_cell_size() / 2 * entry.inward);
      const Columns past = FieldEvaluator(cargo.fields, side).evaluate(probes);

      const std::vector<double> &times    = cargo.times;
      const std::size_t          n_fields = cargo.n_fields();
      std::vector<double>        weights;
      if (times.size() > 2)
        {
          const TimeStep last(times[1], {times.begin() + 2, times.end()});
          for (const double a : last.a)
            weights.push_back(a / last.size);
        }
      for (std::size_t e = 0; e < entries.size(); ++e)
        for (std::size_t i = 0; i < entries[e].values.size(); ++i)
          {
            const std::size_t c    = n_fields - entries[e].values.size() + i;
            double            rate = 0;
            for (std::size_t m = 0; m < weights.size(); ++m)
              rate += weights[m] * past[m * n_fields + c][e];
            for (std::size_t m = 1; m < times.size(); ++m)
              values[(m - 1) * n_fields + c][entries[e].number] =
                entries[e].values[i] + (times[m] - entries[e].time) * rate;
          }
    }

    /** The cargo at @p points that were in the domain one step ago. */
    Columns
    sample_at_feet(const Cargo      &cargo,
                   const FlowMap    &flow_map,
                   const TimeLevel  &level,
                   const Side        side,
                   const PointCloud &points,
                   double           &displacement)
    {
      const PointCloud feet = flow_map.pull_back_on(side, points, level);
      FieldEvaluator   evaluator(cargo.fields, side);
      Columns          values = cargo.inflow.box.has_walls() ?
                                  evaluator.evaluate(cargo.inflow.confine(feet)) :
                                  evaluator.evaluate(feet);
      if (side == Side::inside)
        reclaim_stray_feet(
          cargo.fields, level, cargo.inflow.confine(feet), points, values);
      impose_profiles(cargo, side, points, feet, values);

      add_way_back(feet, points, cargo.n_displacements, values);
      displacement =
        std::max(displacement, greatest_displacement(feet, points));
      return values;
    }

    /** As above, for any @p points of the new domain. */
    Columns
    sample_with_inflow(const Cargo      &cargo,
                       const FlowMap    &flow_map,
                       const TimeLevel  &level,
                       const Side        side,
                       const PointCloud &points,
                       double           &displacement)
    {
      Inflow::Arrivals arrivals;
      level.get_communicator().all_or_none([&] {
        arrivals =
          cargo.inflow.find_arrivals(points, side == Side::inside, cargo.times);
      });
      if (!level.get_communicator().any(!arrivals.numbers.empty()))
        return sample_at_feet(
          cargo, flow_map, level, side, points, displacement);

      Columns           values(points.size(), cargo.fields.n_components());
      std::vector<bool> has_arrived(points.size());
      const std::size_t n_entries = cargo.times.size() - 1;
      const std::size_t n_fields  = cargo.n_fields();
      const std::size_t n_values  = n_entries * n_fields;

      // A field that a wall has no formula for takes its values on that wall.
      PointCloud feet;
      for (const std::vector<double> &past : arrivals.pasts)
        feet.push_back({past[0], past[1]});
      PointCloud arrived;
      for (const std::size_t q : arrivals.numbers)
        arrived.push_back(points[q]);
      Columns on_wall =
        FieldEvaluator(cargo.fields, side).evaluate(cargo.inflow.confine(feet));
      impose_profiles(cargo, side, arrived, feet, on_wall);

      for (std::size_t a = 0; a < arrivals.numbers.size(); ++a)
        for (std::size_t i = 0; i < n_entries; ++i)
          {
            const std::size_t q    = arrivals.numbers[a];
            const std::size_t size = arrivals.pasts[a].size() / n_entries;
            const double     *past = &arrivals.pasts[a][i * size];
            has_arrived[q]         = true;
            for (std::size_t c = 0; c < n_fields; ++c)
              values[i * n_fields + c][q] =
                2 + c < size ? past[2 + c] : on_wall[i * n_fields + c][a];
            for (std::size_t d = 0; d < 2 && i < cargo.n_displacements; ++d)
              values[n_values + 2 * i + d][q] = past[d] - points[q][d];
          }

      PointCloud others;
      for (std::size_t q = 0; q < points.size(); ++q)
        if (!has_arrived[q])
          others.push_back(points[q]);
      const Columns found =
        sample_at_feet(cargo, flow_map, level, side, others, displacement);
      for (unsigned int c = 0; c < values.n_columns(); ++c)
        for (std::size_t q = 0, other = 0; q < points.size(); ++q)
          if (!has_arrived[q])
            values[c][q] = found[c][other++];
      return values;
    }

    CellField
    carry_by_interpolation(const Cargo                      &cargo,
                           const FlowMap                    &flow_map,
                           const ActiveSpace                &space,
                           const Projection::AdditionalData &data)
    {
      double     displacement = 0;
      const auto sample       = [&](const PointCloud &points, const Side side) {
        return (cargo.inflow.box.has_walls() ? sample_with_inflow :
                                                     sample_at_feet)(
          cargo, flow_map, space.get_level(), side, points, displacement);
      };
      Columns vectors = Projection::interpolate_to_columns(space, sample, data);
      return stabilize(space, displacement, std::move(vectors));
    }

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

      const double area = level.least_cell_size() * level.least_cell_size();
      Projection::Samples rule{{}, {}, Columns()};
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (level.side(cell) == side && is_chosen(cell))
          {
            const bool                     is_cut = level.is_cut(cell);
            const NonMatching::VolumeRule &own =
              is_cut ? level.compressed_rule(cell) : dense_rule;
            level.append_points(cell, own.x, own.y, rule.points);
            for (const double weight : own.weights)
              rule.weights.push_back(
                weight * area *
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
      // A lesser way is the leak of a weak condition.
      constexpr double least_inflow = 1e-3;

      const double                    h = level.least_cell_size();
      std::array<double, n_walls + 1> ways{};
      for (std::size_t q = 0; q < feet.size(); ++q)
        {
          ways[n_walls] = std::max(ways[n_walls], points[q].distance(feet[q]));
          for (unsigned int wall = 0; wall < n_walls; ++wall)
            if (const double beyond = box.distance_beyond(wall, feet[q]);
                box.walls[wall] && beyond > -h / 8)
              ways[wall] =
                std::max(ways[wall],
                         beyond - box.distance_beyond(wall, points[q]));
        }
      level.get_communicator().reduce(dealii::make_array_view(ways.begin(),
                                                              ways.end()),
                                      MPI_MAX);

      Box covered = box;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (ways[wall] > least_inflow * ways[n_walls])
          (wall % 2 == 0 ? covered.lower : covered.upper)[wall / 2] +=
            (wall % 2 == 0 ? h : -h) * std::ceil(ways[wall] / h);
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

    CellField
    carry_by_projection(const Cargo                      &cargo,
                        const FlowMap                    &flow_map,
                        const ActiveSpace                &space,
                        const Projection::AdditionalData &data)
    {
      // The fit is a contraction in the norm of the pushed points. With k + 2
      // points each way, that is too far from the L2 norm, and Q4 amplifies.
      const unsigned int               n_points  = space.get_degree() + 4;
      const TimeLevel                 &level     = space.get_level();
      const TimeLevel                 &old_level = cargo.fields.get_level();
      std::vector<Projection::Samples> samples;
      double                           displacement = 0;
      for (const Side side : old_level.get_sides())
        {
          auto &[points, weights, values] = samples.emplace_back(sampling_rule(
            old_level, side, dealii::QGauss<2>(n_points), [](unsigned int) {
              return true;
            }));
          const PointCloud feet           = points;
          values = FieldEvaluator(cargo.fields, side).evaluate(feet);
          flow_map.push_forward_on(side, points, weights);
          if (side == Side::inside)
            drop_stray_points(old_level, level, feet, points, weights);
          if (old_level.get_coordinates() == Coordinates::axisymmetric)
            for (std::size_t q = 0; q < feet.size(); ++q)
              if (feet.x[q] > 0)
                weights[q] *= std::abs(points.x[q]) / feet.x[q];
          add_way_back(feet, points, cargo.n_displacements, values);
          displacement =
            std::max(displacement, greatest_displacement(feet, points));
          if (!cargo.inflow.box.has_walls())
            continue;

          // What has come in is pulled back, from the wall itself too.
          const Box covered =
            find_covered_box(cargo.inflow.box, level, feet, points);
          const double        h = level.least_cell_size();
          Projection::Samples entered =
            sampling_rule(level,
                          side,
                          dealii::QGaussLobatto<2>(n_points),
                          [&](const unsigned int cell) {
                            const Point middle =
                              level.get_cut_grid().get_grid().corner(
                                level.get_cells()[cell]) +
                              Point(h / 2, h / 2);
                            return covered.confine(middle) != middle ||
                                   covered.lower[0] > covered.upper[0] ||
                                   covered.lower[1] > covered.upper[1];
                          });
          entered.values = sample_with_inflow(
            cargo, flow_map, level, side, entered.points, displacement);
          samples.back() = join(samples.back(), covered, entered);
        }
      return stabilize(space,
                       displacement,
                       Projection::project_to_columns(space, samples, data));
    }
  } // namespace

  CellField
  transfer(const Cargo                   &cargo,
           const FlowMap                 &flow_map,
           const ActiveSpace             &space,
           const History::AdditionalData &data)
  {
    Projection::AdditionalData projection = data.projection;
    projection.ghost_penalty =
      std::min(projection.ghost_penalty, greatest_transfer_penalty);
    projection.ghost_penalty *=
      space.get_level().penalty_share(projection.ghost_penalty);
    return (data.project ?
              carry_by_projection :
              carry_by_interpolation)(cargo, flow_map, space, projection);
  }

} // namespace marscut::internal
