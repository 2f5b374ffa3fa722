#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/threads.h>
#include <marscut/space/field_evaluator.h>
#include <marscut/space/filter.h>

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
        level.cell_size() / (space.get_degree() * space.get_degree());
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
        probes.push_back(entry.place + level.cell_size() / 2 * entry.inward);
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

    /** A quadrature rule of one @p side, without the values. */
    Projection::Samples
    points_to_push(const TimeLevel &level, const Side side)
    {
      // The fit is a contraction in the norm of the pushed points. With k + 2
      // points each way, that is too far from the L2 norm, and Q4 amplifies.
      const dealii::QGauss<2> gauss(level.get_basis().get_degree() + 4);
      NonMatching::VolumeRule dense_rule{{}, {}, gauss.get_weights()};
      for (const Point &point : gauss.get_points())
        {
          dense_rule.x.push_back(point[0]);
          dense_rule.y.push_back(point[1]);
        }

      const double        area = level.cell_size() * level.cell_size();
      Projection::Samples rule{{}, {}, Columns()};
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (level.side(cell) == side)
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

    CellField
    carry_by_projection(const Cargo                      &cargo,
                        const FlowMap                    &flow_map,
                        const ActiveSpace                &space,
                        const Projection::AdditionalData &data)
    {
      const TimeLevel                 &old_level = cargo.fields.get_level();
      std::vector<Projection::Samples> samples;
      double                           displacement = 0;
      for (const Side side : old_level.get_sides())
        {
          auto &[points, weights, values] =
            samples.emplace_back(points_to_push(old_level, side));
          const PointCloud feet = points;
          values = FieldEvaluator(cargo.fields, side).evaluate(feet);
          flow_map.push_forward_on(side, points, weights);
          if (old_level.get_coordinates() == Coordinates::axisymmetric)
            for (std::size_t q = 0; q < feet.size(); ++q)
              if (feet.x[q] > 0)
                weights[q] *= std::abs(points.x[q]) / feet.x[q];
          add_way_back(feet, points, cargo.n_displacements, values);
          displacement =
            std::max(displacement, greatest_displacement(feet, points));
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
