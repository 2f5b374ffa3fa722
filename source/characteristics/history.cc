#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/characteristics/history.h>
#include <marscut/space/field_evaluator.h>
#include <marscut/space/filter.h>

namespace marscut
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

    CellField
    carry_by_interpolation(const CellField                  &fields,
                           const unsigned int                n_displacements,
                           const FlowMap                    &flow_map,
                           const ActiveSpace                &space,
                           const Projection::AdditionalData &data)
    {
      double     displacement = 0;
      const auto sample       = [&](const PointCloud &points, const Side side) {
        const PointCloud feet =
          flow_map.pull_back_on(side, points, space.get_level());
        Columns values = FieldEvaluator(fields, side).evaluate(feet);
        add_way_back(feet, points, n_displacements, values);
        displacement =
          std::max(displacement, greatest_displacement(feet, points));
        return values;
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
    carry_by_projection(const CellField                  &fields,
                        const unsigned int                n_displacements,
                        const FlowMap                    &flow_map,
                        const ActiveSpace                &space,
                        const Projection::AdditionalData &data)
    {
      const TimeLevel                 &old_level = fields.get_level();
      std::vector<Projection::Samples> samples;
      double                           displacement = 0;
      for (const Side side : old_level.get_sides())
        {
          auto &[points, weights, values] =
            samples.emplace_back(points_to_push(old_level, side));
          const PointCloud feet = points;
          values                = FieldEvaluator(fields, side).evaluate(feet);
          flow_map.push_forward_on(side, points, weights);
          if (old_level.get_coordinates() == Coordinates::axisymmetric)
            for (std::size_t q = 0; q < feet.size(); ++q)
              if (feet.x[q] > 0)
                weights[q] *= std::abs(points.x[q]) / feet.x[q];
          add_way_back(feet, points, n_displacements, values);
          displacement =
            std::max(displacement, greatest_displacement(feet, points));
        }
      return stabilize(space,
                       displacement,
                       Projection::project_to_columns(space, samples, data));
    }

    double
    measure_transfer_error(const CellField &before,
                           const CellField &after,
                           const FlowMap   &flow_map)
    {
      const TimeLevel    &level = after.get_level();
      PointCloud          points;
      std::vector<double> weights;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (level.is_cut(cell) && level.side(cell) == level.get_sides()[0])
          {
            const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
            level.append_points(cell, rule.x, rule.y, points);
            weights.insert(weights.end(),
                           rule.weights.begin(),
                           rule.weights.end());
          }

      const Columns wanted = FieldEvaluator(before).evaluate(
        flow_map.pull_back_on(level.get_sides()[0], points, level));
      const Columns found = FieldEvaluator(after).evaluate(points);
      double        sum   = 0;
      for (unsigned int c = 0; c < after.n_components(); ++c)
        for (std::size_t q = 0; q < points.size(); ++q)
          sum += weights[q] *
                 dealii::Utilities::fixed_power<2>(wanted[c][q] - found[c][q]);
      return level.cell_size() * std::sqrt(level.get_communicator().sum(sum));
    }
  } // namespace

  History::History(const AdditionalData &data, std::vector<Entry> entries)
    : data(data)
    , entries(std::move(entries))
  {}

  const History::AdditionalData &
  History::get_data() const
  {
    return data;
  }

  void
  History::set_estimate_errors(const bool estimate_errors)
  {
    data.estimate_errors = estimate_errors;
  }

  const std::vector<History::Entry> &
  History::get_entries() const
  {
    return entries;
  }

  std::vector<double>
  History::get_times(const std::size_t n) const
  {
    std::vector<double> times(std::min(n, entries.size()));
    for (std::size_t i = 0; i < times.size(); ++i)
      times[i] = entries[i].time;
    return times;
  }

  TimeStep
  History::make_step(const double new_time, const unsigned int highest_order) const
  {
    return {new_time, get_times(std::min(data.order, highest_order))};
  }

  CellField
  History::combine(const std::vector<double> &weights,
                   const double               factor) const
  {
    CellField sum(entries.at(0).value.get_shared_level(),
                  entries[0].value.n_components());
    for (std::size_t i = 1; i < weights.size(); ++i)
      sum.add(factor * weights[i], entries.at(i - 1).value);
    return sum;
  }

  CellField
  History::known_derivative(const TimeStep &step) const
  {
    return combine(step.a, 1 / step.size);
  }

  CellField
  History::extrapolation(const TimeStep &step) const
  {
    return combine(step.b, 1);
  }

  CellField
  History::displacement(const TimeStep &step) const
  {
    AssertThrow(data.drives_flow,
                dealii::ExcMessage("This history keeps no displacements."));
    CellField w(entries.at(0).value.get_shared_level(), 2);
    for (unsigned int i = 1; i <= step.order; ++i)
      {
        const Entry &entry = entries.at(i - 1);
        w.add(step.velocity_weight(i), entry.value, data.velocity, 0, 2);
        if (entry.displacement.n_components() > 0)
          w.add(step.position_weight(i), entry.displacement);
      }
    return w;
  }

  History
  History::carry(const FlowMap &flow_map, const ActiveSpace &space) const
  {
    const PhaseTimer::Scope scope("history");

    // All fields travel as one, with the displacements last.
    const unsigned int n_entries = entries.size();
    const unsigned int n_fields  = entries.at(0).value.n_components();
    const unsigned int n_values  = n_entries * n_fields;
    const unsigned int n_displacements =
      data.drives_flow ? std::min(n_entries, data.order - (data.allows_implicit_steps ? 0 : 1)) : 0;
    CellField fields(entries[0].value.get_shared_level(),
                     n_values + 2 * n_displacements);
    parallel_for(n_entries, [&](const std::size_t i) {
      fields.add(1, entries[i].value, 0, i * n_fields, n_fields);
      if (i < n_displacements && entries[i].displacement.n_components() > 0)
        fields.add(1, entries[i].displacement, 0, n_values + 2 * i, 2);
    });

    Projection::AdditionalData projection = data.projection;
    projection.ghost_penalty =
      std::min(projection.ghost_penalty, greatest_transfer_penalty);
    fields = (data.project ? carry_by_projection : carry_by_interpolation)(
      fields, n_displacements, flow_map, space, projection);

    std::vector<Entry> carried(n_entries);
    parallel_for(n_entries, [&](const std::size_t i) {
      carried[i] = {entries[i].time,
                    fields.extract(i * n_fields, n_fields),
                    i < n_displacements ? fields.extract(n_values + 2 * i, 2) :
                                          CellField()};
    });
    History history(data, std::move(carried));
    if (data.estimate_errors)
      history.transfer_error = measure_transfer_error(entries[0].value,
                                                      history.entries[0].value,
                                                      flow_map);
    return history;
  }

  double
  History::get_transfer_error() const
  {
    return transfer_error;
  }

  double
  History::local_error(const TimeStep  &step,
                       const CellField &solution,
                       const double     scale) const
  {
    return local_error(step, solution, {scale, solution.get_level().get_boundary().area()});
  }

  double
  History::local_error(const TimeStep &step, const CellField &solution, const ErrorScales &scales) const
  {
    const auto distance_to = [&](const TimeStep &prediction) {
      CellField difference = combine(prediction.b, -1);
      difference.add(1, solution, 0, 0, difference.n_components());
      return difference.l2_norm();
    };
    const TimeStep prediction(step.time, get_times(step.order + 1));
    const double   distance = distance_to(prediction);
    double         error    = distance > 0 ? distance / scales.value : 0;

    // The first steps lack the spare entry. If the solution has a single time
    // scale, the error is then a power of that of the order below.
    if (prediction.order == step.order)
      error = std::pow(error, (step.order + 1.) / step.order);
    else
      error *= step.size / (step.a[0] * (step.time - entries[step.order].time));

    error *= scales.persistence;
    if (data.drives_flow)
      error = std::max(error, step.size * (prediction.order == step.order ? distance : distance_to(step)) / (step.a[0] * scales.displacement));
    return error;
  }

  void
  History::push(CellField value)
  {
    AssertThrow(entries.empty() || entries[0].value.get_shared_level() ==
                                     value.get_shared_level(),
                dealii::ExcMessage(
                  "Carry the history to the new time level first."));
    const double time = value.get_level().get_time();
    entries.insert(entries.begin(), {time, std::move(value), {}});
    entries.resize(
      std::min<std::size_t>(entries.size(),
                            data.order + (data.estimate_errors ? 1 : 0)));
  }

  void
  History::push(const TimeStep &step, CellField value)
  {
    CellField correction;
    if (step.is_implicit && data.drives_flow)
      {
        correction = CellField(value.get_shared_level(), 2);
        correction.add(step.size / step.a[0], value, data.velocity, 0, 2);
        for (unsigned int i = 1; i <= step.order; ++i)
          correction.add(-step.a[i] / step.a[0], entries.at(i - 1).displacement);
      }
    push(std::move(value));
    entries[0].displacement = std::move(correction);
  }
} // namespace marscut
