#include <marscut/base/threads.h>
#include <marscut/space/ghost_penalty.h>
#include <marscut/space/projection.h>

namespace marscut::Projection
{
  namespace
  {
    /** A user's solver is made for the equation's matrix, not for this one. */
    SolverSettings
    without_hook(SolverSettings settings)
    {
      settings.hook = nullptr;
      return settings;
    }

    /**
     * Assemble and solve, with both sides divided by the area of the coarsest
     * cells. A null rule leaves a cell out; value(cell, c) points to the values
     * at the rule's points.
     */
    template <typename Values>
    void
    fit(const ActiveSpace                                  &space,
        const std::vector<const NonMatching::VolumeRule *> &rules,
        const Values                                       &values,
        const AdditionalData                               &data,
        LinearSystem                                       &system,
        Columns                                            &solutions)
    {
      const TimeLevel   &level    = space.get_level();
      const TensorBasis &basis    = level.get_basis();
      const unsigned int k        = basis.get_degree();
      const std::size_t  n_fields = solutions.n_columns();

      const auto area = [&](const unsigned int cell) {
        return dealii::Utilities::fixed_power<2>(level.cell_size(cell) /
                                                 level.get_grid().cell_size());
      };

      std::vector<LocalMatrix>         matrices(level.n_cells());
      std::vector<std::vector<double>> loads(level.n_cells());
      parallel_for(level.n_cells(), [&](const std::size_t cell) {
        if (rules[cell] == nullptr || rules[cell]->x.empty())
          return;
        const NonMatching::VolumeRule &rule = *rules[cell];
        auto                           matrix =
          std::make_shared<dealii::FullMatrix<double>>(basis.size());
        Moments(k, rule).add_product(area(cell), {k}, {k}, *matrix);
        if (level.is_unsupported(cell))
          regularize(*matrix, 0, basis.size());
        matrices[cell] = matrix;

        static thread_local std::vector<double> weighted;
        const std::size_t                       n = rule.x.size();
        weighted.resize(n_fields * n);
        for (unsigned int c = 0; c < n_fields; ++c)
          std::transform(rule.weights.begin(),
                         rule.weights.end(),
                         values(cell, c),
                         &weighted[c * n],
                         [factor = area(cell)](const double weight,
                                               const double value) {
                           return factor * weight * value;
                         });
        loads[cell].resize(n_fields * basis.size());
        basis.integrate(weighted.data(), n_fields, rule, loads[cell].data());
      });

      Columns right_hand_sides(space.get_layout().n_local(), n_fields);
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        if (matrices[cell])
          {
            space.add_on_cell(matrices[cell], system, cell);
            for (unsigned int c = 0; c < n_fields; ++c)
              space.add_loads(cell,
                              0,
                              &loads[cell][c * basis.size()],
                              right_hand_sides[c]);
          }
      std::map<double, LocalMatrix>    penalties;
      const dealii::FullMatrix<double> unit =
        GhostPenalty::patch_matrix(k, GhostPenalty::Weighting::mass, 1);
      const auto penalty_of = [&](const ActiveSpace::Face &face) {
        const double gamma = data.ghost_penalty;
        const double weight =
          area(face.cell) * gamma * face.need.share(gamma) *
          (data.follows_travel ? level.penalty_share(gamma, face.cell) : 1);
        LocalMatrix &shared = penalties[weight];
        if (!shared)
          {
            auto matrix = std::make_shared<dealii::FullMatrix<double>>(unit);
            *matrix *= weight;
            shared = matrix;
          }
        return shared;
      };
      space.add_on_faces(penalty_of, system);

      system.factorize();
      system.solve(std::move(right_hand_sides), solutions);
    }
  } // namespace

  CellField
  interpolate_by_side(const ActiveSpace    &space,
                      const SideSampler    &sample,
                      const AdditionalData &data)
  {
    return space.to_field(interpolate_to_columns(space, sample, data));
  }

  Columns
  interpolate_to_columns(const ActiveSpace    &space,
                         const SideSampler    &sample,
                         const AdditionalData &data)
  {
    const TimeLevel   &level = space.get_level();
    const TensorBasis &basis = level.get_basis();

    LinearSystem system(space.get_layout(), without_hook(data.solver));

    const std::vector<ActiveSpace::Node> nodes = space.fix_uncut_cells(system);
    std::vector<const NonMatching::VolumeRule *> rules(level.n_cells());
    std::vector<std::size_t>                     first_point(level.n_cells());
    const std::vector<double> &node_x = basis.get_node_coordinates(0);
    const std::vector<double> &node_y = basis.get_node_coordinates(1);
    std::map<Side, Columns>    values;
    Columns                    solutions;
    for (const Side side : level.get_sides())
      {
        PointCloud                                         points;
        std::vector<std::pair<unsigned int, unsigned int>> nodes_and_points;
        auto                                               node = nodes.begin();
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          {
            const Point  corner = level.corner(cell);
            const double h      = level.cell_size(cell);
            for (; node != nodes.end() && node->cell == cell; ++node)
              if (level.side(cell) == side)
                {
                  nodes_and_points.emplace_back(node->dof, points.size());
                  points.push_back({corner[0] + h * node_x[node->number],
                                    corner[1] + h * node_y[node->number]});
                }
            if (level.side(cell) == side && level.is_cut(cell))
              {
                rules[cell]       = &level.compressed_rule(cell);
                first_point[cell] = points.size();
                level.append_points(cell,
                                    rules[cell]->x,
                                    rules[cell]->y,
                                    points);
              }
          }

        const Columns &found = values[side] = sample(points, side);
        if (side == level.get_sides()[0])
          solutions = Columns(space.get_layout().n_local(), found.n_columns());
        AssertThrow(found.n_columns() == solutions.n_columns(),
                    dealii::ExcMessage("Both sides need as many functions."));
        parallel_for(found.n_columns(), [&](const std::size_t c) {
          for (const auto &[dof, point] : nodes_and_points)
            solutions[c][dof] = found[c][point];
        });
      }

    fit(
      space,
      rules,
      [&](const unsigned int cell, const unsigned int c) {
        return values.at(level.side(cell))[c] + first_point[cell];
      },
      data,
      system,
      solutions);
    return solutions;
  }

  CellField
  interpolate(const ActiveSpace    &space,
              const BatchFunction  &function,
              const AdditionalData &data)
  {
    const auto sample_function = [&](const PointCloud &points,
                                     const Side        side) {
      Columns values(points.size(), function.n_components());
      sample(function,
             points,
             space.get_level().get_time(),
             space.get_level().get_communicator(),
             values,
             side);
      return values;
    };
    return interpolate_by_side(space, sample_function, data);
  }

  void
  sample(const BatchFunction &function,
         const PointCloud    &points,
         const double         time,
         const Communicator  &communicator,
         Columns             &values,
         const Side           side)
  {
    parallel_for(communicator,
                 points.n_batches(),
                 [&](const std::size_t batch) {
                   const auto [first, n] = points.batch_range(batch);
                   std::vector<double> found(n * function.n_components());
                   function.evaluate({n,
                                      &points.x[first],
                                      &points.y[first],
                                      time,
                                      nullptr,
                                      nullptr,
                                      side == Side::inside},
                                     found.data());
                   for (unsigned int c = 0; c < function.n_components(); ++c)
                     std::copy_n(&found[c * n], n, values[c] + first);
                 });
  }

  Columns
  project_to_columns(const ActiveSpace          &space,
                     const std::vector<Samples> &samples,
                     const AdditionalData       &data)
  {
    AssertDimension(space.n_components(), 1);
    const TimeLevel &level = space.get_level();
    AssertThrow(samples.size() == level.get_sides().size(),
                dealii::ExcMessage("Each side needs its own samples."));
    const unsigned int n_fields = samples[0].values.n_columns();

    std::vector<NonMatching::VolumeRule>          cell_rules(level.n_cells());
    std::vector<std::vector<std::vector<double>>> cell_values(
      level.n_cells(), std::vector<std::vector<double>>(n_fields));
    for (unsigned int s = 0; s < samples.size(); ++s)
      {
        const auto &[points, weights, values] = samples[s];
        const Side                    side    = level.get_sides()[s];
        const NonMatching::CellParts &parts   = level.get_parts(side);

        std::vector<std::vector<double>> records(
          level.get_communicator().n_ranks());
        for (std::size_t q = 0; q < points.size(); ++q)
          {
            auto &record =
              records[records.size() == 1 ? 0 :
                                            level.get_partition().owner(
                                              parts.locate(points[q]).cell)];
            record.insert(record.end(), {points.x[q], points.y[q], weights[q]});
            for (unsigned int c = 0; c < n_fields; ++c)
              record.push_back(values[c][q]);
          }

        for (const auto &received :
             level.get_communicator().exchange(std::move(records)))
          for (auto record = received.begin(); record != received.end();
               record += 3 + n_fields)
            {
              const unsigned int cell =
                level.locate({record[0], record[1]}, side);
              const Point unit =
                level.get_grid().to_unit(level.get_cells()[cell],
                                         {record[0], record[1]});
              const double h = level.cell_size(cell);
              cell_rules[cell].x.push_back(unit[0]);
              cell_rules[cell].y.push_back(unit[1]);
              cell_rules[cell].weights.push_back(record[2] / (h * h));
              for (unsigned int c = 0; c < n_fields; ++c)
                cell_values[cell][c].push_back(record[3 + c]);
            }
      }

    std::vector<const NonMatching::VolumeRule *> rules(level.n_cells());
    std::transform(cell_rules.begin(),
                   cell_rules.end(),
                   rules.begin(),
                   [](const auto &rule) { return &rule; });
    LinearSystem system(space.get_layout(), without_hook(data.solver));
    Columns      solutions(space.get_layout().n_local(), n_fields);
    fit(
      space,
      rules,
      [&](const unsigned int cell, const unsigned int c) {
        return cell_values[cell][c].data();
      },
      data,
      system,
      solutions);
    return solutions;
  }
} // namespace marscut::Projection
