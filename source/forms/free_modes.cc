#include <marscut/base/exceptions.h>
#include <marscut/forms/free_modes.h>
#include <marscut/forms/loads.h>
#include <marscut/space/integrals.h>

#include <boost/pending/disjoint_sets.hpp>

namespace marscut
{
  using NonMatching::CellIndex;

  namespace
  {
    // The tracked domain is not the exact one, so balanced data are off a
    // little.
    constexpr double allowed_imbalance = 1e-3;

    std::size_t
    place_of(const std::vector<CellIndex> &cells, const CellIndex cell)
    {
      const auto found = std::lower_bound(cells.begin(), cells.end(), cell);
      return found != cells.end() && *found == cell ? found - cells.begin() :
                                                      cells.size();
    }

    /** A label for each of the sorted cells, equal for cells linked by nodes.
     */
    std::vector<std::size_t>
    label_clusters(const std::vector<CellIndex> &cells)
    {
      boost::disjoint_sets_with_storage<> sets(cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        for (const CellIndex shift : {CellIndex{1, 0}, {-1, 1}, {0, 1}, {1, 1}})
          if (const std::size_t next =
                place_of(cells, {cells[c].i + shift.i, cells[c].j + shift.j});
              next < cells.size())
            sets.union_set(c, next);

      std::vector<std::size_t> labels(cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        labels[c] = sets.find_set(c);
      return labels;
    }

    /** The position of a node of a cell, relative to @p origin. */
    dealii::Tensor<1, 2>
    node_position(const TimeLevel   &level,
                  const unsigned int cell,
                  const unsigned int node,
                  const Point       &origin)
    {
      const TensorBasis &basis = level.get_basis();
      return level.get_cut_grid().get_grid().corner(level.get_cells()[cell]) -
             origin +
             level.cell_size() * Point(basis.get_node_coordinates(0)[node],
                                       basis.get_node_coordinates(1)[node]);
    }
  } // namespace

  FreeModes::FreeModes(std::shared_ptr<const TimeLevel> time_level,
                       const Stokes                    &form,
                       const bool                       has_inertia)
    : level(std::move(time_level))
    , form(form)
  {
    for (const std::vector<unsigned int> &loops :
         level->get_boundary().bodies())
      {
        std::vector<Spline> outlines;
        std::size_t         n_held = 0;
        for (const unsigned int loop : loops)
          {
            outlines.push_back(level->get_boundary().loop(loop));
            n_held +=
              form.conditions[loop].type == BoundaryCondition::Type::dirichlet ?
                1 :
                0;
          }
        const Boundary own     = Boundary::from_oriented(std::move(outlines));
        const auto     moments = own.second_moments();
        bodies.push_back({loops,
                          !has_inertia && n_held == 0,
                          n_held == loops.size(),
                          own.centroid(),
                          own.area(),
                          moments[0] + moments[1]});
      }
    if (!empty())
      assign_cells();
  }

  bool
  FreeModes::empty() const
  {
    return std::none_of(bodies.begin(), bodies.end(), [](const Body &body) {
      return body.is_free || body.is_closed;
    });
  }

  void
  FreeModes::assign_cells()
  {
    const NonMatching::CutGrid    &cut_grid = level->get_cut_grid();
    const std::vector<CellIndex>   cells    = cut_grid.active_cells();
    const std::vector<std::size_t> labels   = label_clusters(cells);

    std::map<std::size_t, unsigned int> body_of_label;
    for (unsigned int b = 0; b < bodies.size(); ++b)
      {
        const Point marker =
          level->get_boundary().loop(bodies[b].loops[0]).get_markers()[0];
        const Body &other =
          bodies[body_of_label
                   .emplace(labels[place_of(
                              cells, level->nearest_active_cell(marker))],
                            b)
                   .first->second];
        if (&other != &bodies[b] && (other.is_free || other.is_closed ||
                                     bodies[b].is_free || bodies[b].is_closed))
          throw RunError(
            "The bodies around " + to_text(other.centroid) + " and " +
            to_text(bodies[b].centroid) +
            " are so close that they share unknowns, and bodies cannot merge. A smaller Mesh/Cell size keeps them apart for longer.");
      }

    std::vector<double> fullest(bodies.size(), -1);
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        const unsigned int b = body_of_label.at(labels[c]);
        if (level->get_partition().owns(cells[c]))
          body_of_cell.push_back(b);
        if (const double fraction =
              fullest[b] < 1 ? cut_grid.area_fraction(cells[c]) : 0;
            fraction > fullest[b])
          std::tie(fullest[b], bodies[b].anchor) =
            std::pair(fraction, cells[c]);
      }
  }

  void
  FreeModes::pin(const ActiveSpace &space, LinearSystem &system) const
  {
    for (const Body &body : bodies)
      if (const unsigned int cell = level->find(body.anchor);
          cell != TimeLevel::no_cell)
        {
          const auto dofs = space.cell_dofs(cell);
          if (body.is_free)
            for (const unsigned int place :
                 {space.get_offset(0),
                  space.get_offset(1),
                  space.get_offset(1) + space.get_degree(1)})
              system.fix(dofs[place]);
          if (body.is_closed)
            system.fix(dofs[space.get_offset(2)]);
        }
  }

  FreeModes::Amounts
  FreeModes::test(const CellField &loads, const bool absolute) const
  {
    Amounts sums(bodies.size());
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (unsigned int node = 0; node < level->get_basis().size(); ++node)
        {
          const unsigned int         b = body_of_cell[cell];
          const dealii::Tensor<1, 2> arm =
            node_position(*level, cell, node, bodies[b].centroid);
          const Point force(loads.block(cell, 0)[node],
                            loads.block(cell, 1)[node]);
          sums[b][0] += absolute ? force.norm() : force[0];
          sums[b][1] += absolute ? force.norm() : force[1];
          sums[b][2] += absolute ? force.norm() * arm.norm() :
                                   arm[0] * force[1] - arm[1] * force[0];
          sums[b][3] += loads.block(cell, 2)[node];
        }
    for (std::array<double, 4> &sum : sums)
      level->get_communicator().reduce({sum.data(), sum.size()}, MPI_SUM);
    return sums;
  }

  CellField
  FreeModes::expand(const Amounts &products) const
  {
    CellField field(level, 3);
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      {
        const Body                  &body    = bodies[body_of_cell[cell]];
        const std::array<double, 4> &product = products[body_of_cell[cell]];
        for (unsigned int node = 0; node < level->get_basis().size(); ++node)
          {
            const dealii::Tensor<1, 2> arm =
              node_position(*level, cell, node, body.centroid);
            if (body.is_free)
              {
                field.block(cell, 0)[node] =
                  product[0] / body.area - arm[1] * product[2] / body.moment;
                field.block(cell, 1)[node] =
                  product[1] / body.area + arm[0] * product[2] / body.moment;
              }
            if (body.is_closed)
              field.block(cell, 2)[node] = product[3] / body.area;
          }
      }
    return field;
  }

  void
  FreeModes::require_no_net_inflow() const
  {
    const auto flows = integrate_by_loop(
      *level, 2, [&](const unsigned int cell, double *values) {
        const BoundaryValues boundary(form.conditions, 2, *level, cell);
        const std::size_t    n = boundary.rule.size();
        for (std::size_t q = 0; q < n; ++q)
          {
            values[q] = boundary.g[q] * boundary.rule.nx[q] +
                        boundary.g[n + q] * boundary.rule.ny[q];
            values[n + q] = std::hypot(boundary.g[q], boundary.g[n + q]);
          }
      });
    for (const Body &body : bodies)
      {
        double net   = 0;
        double total = 0;
        for (const unsigned int loop : body.loops)
          {
            net += flows[loop][0];
            total += flows[loop][1];
          }
        if (body.is_closed && std::abs(net) > allowed_imbalance * total)
          throw RunError(
            "The prescribed velocities change the area of the body around " +
            to_text(body.centroid) + " at a rate of " + to_text(net) +
            ", but the fluid is incompressible. Change a Value, or make one of its boundaries neumann.");
      }
  }

  void
  FreeModes::balance(CellField &loads) const
  {
    if (empty())
      return;
    if (std::any_of(bodies.begin(), bodies.end(), [](const Body &body) {
          return body.is_closed;
        }))
      require_no_net_inflow();

    const Amounts net   = test(loads);
    const Amounts total = test(loads, true);
    for (unsigned int b = 0; b < bodies.size(); ++b)
      for (unsigned int mode = 0; mode < 3 && bodies[b].is_free; ++mode)
        if (std::abs(net[b][mode]) > allowed_imbalance * total[b][mode])
          throw RunError(
            "The Source and the boundary Values put a net " +
            (mode < 2 ? "force of " + to_text(Point(net[b][0], net[b][1])) :
                        "torque of " + to_text(net[b][2])) +
            " on the free body around " + to_text(bodies[b].centroid) +
            ", which has no solution in Stokes flow. Balance them, hold the body by a dirichlet boundary, or set Fluid/Density above 0.");
    Loads::add_mass(-1, expand(net), loads);
  }

  void
  FreeModes::constrain(CellField &solution, const CellField &reference) const
  {
    if (empty())
      return;
    CellField difference = reference;
    Loads::add_mass(-1, solution, difference);
    solution.add(1, expand(test(difference)));
  }
} // namespace marscut
