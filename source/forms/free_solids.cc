#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/phase_timer.h>
#include <marscut/forms/assembly.h>
#include <marscut/forms/free_solids.h>

#include "fluid_boundary.h"

namespace marscut
{
  namespace
  {
    /** Nothing resists the spin of a circle with free slip, so such solids get
     * this share of the viscous resistance that they would have without slip.
     */
    constexpr double least_resistance = 1e-6;

    bool
    holds(const Boundary::Stretch        &stretch,
          const NonMatching::SurfaceRule &rule,
          const std::size_t               q)
    {
      const BoundarySite &site = rule.site[q];
      return rule.boundary_id[q] == stretch.id && site.loop == stretch.loop &&
             site.segment >= stretch.begin && site.segment < stretch.end;
    }
  } // namespace

  FreeSolids::FreeSolids(const Stokes &form, const TimeLevel &level)
    : level(level)
  {
    static const dealii::QGauss<1> rule(6);

    const Boundary          &boundary = level.get_boundary();
    std::vector<std::size_t> offsets  = {0};
    for (const Spline &loop : boundary.get_loops())
      offsets.push_back(offsets.back() + loop.n_segments());
    for (const Boundary::Stretch &stretch : boundary.stretches())
      {
        const std::optional<double> density =
          form.conditions.at(stretch.id).density;
        if (!density)
          continue;

        // Triangles from its first marker, so that a chord along a wall adds
        // nothing.
        const Spline        &loop   = boundary.loop(stretch.loop);
        const Point         &origin = loop.get_markers()[stretch.begin];
        double               area = 0, polar = 0;
        dealii::Tensor<1, 2> moment;
        for (unsigned int i = stretch.begin; i < stretch.end; ++i)
          for (unsigned int q = 0; q < rule.size(); ++q)
            {
              const auto   r = loop.segment(i).value(rule.point(q)[0]) - origin;
              const double weight =
                rule.weight(q) *
                cross(loop.segment(i).derivative(rule.point(q)[0]), r);
              area += weight / 2;
              moment += weight / 3 * r;
              polar += weight / 4 * r.norm_square();
            }

        const bool is_planar = level.get_coordinates() == Coordinates::planar;
        Solid      solid{stretch,
                    offsets[stretch.loop],
                    origin + moment / area,
                    polar / area - (moment / area).norm_square(),
                    0,
                    {{is_planar, true, is_planar}}};
        solid.mass = *density * area *
                     measure_factor(level.get_coordinates(), solid.center[0]);
        if (const BoundaryId next =
              boundary.boundary_id(stretch.loop,
                                   stretch.end % loop.n_segments());
            is_wall(next))
          solid.is_free[wall_of(next) / 2] = solid.is_free[2] = false;
        solids.push_back(solid);
      }
  }

  dealii::Tensor<1, 2>
  FreeSolids::Solid::motion(const unsigned int j, const Point &point) const
  {
    if (j < 2)
      return Point::unit_vector(j);
    return -cross_product_2d(point - center);
  }

  unsigned int
  FreeSolids::n_unknowns() const
  {
    return 3 * solids.size();
  }

  std::vector<std::size_t>
  FreeSolids::markers_of(const Solid &solid) const
  {
    std::vector<std::size_t> numbers;
    for (unsigned int i = solid.stretch.begin; i <= solid.stretch.end; ++i)
      numbers.push_back(
        solid.offset +
        i % level.get_boundary().loop(solid.stretch.loop).n_segments());
    return numbers;
  }

  SurfaceValues
  FreeSolids::to_fields(const Columns &velocities) const
  {
    SurfaceValues fields;
    for (std::size_t j = 0; j < names.size() && !solids.empty(); ++j)
      {
        std::vector<double> &values = fields[names[j]];
        values.resize(level.get_boundary().n_markers());
        for (std::size_t s = 0; s < solids.size(); ++s)
          for (const std::size_t m : markers_of(solids[s]))
            values[m] = velocities[0][3 * s + j];
      }
    return fields;
  }

  void
  FreeSolids::add(const double         factor,
                  const SurfaceValues &fields,
                  Columns             &sum) const
  {
    for (std::size_t s = 0; s < solids.size(); ++s)
      for (std::size_t j = 0; j < names.size(); ++j)
        sum[0][3 * s + j] +=
          factor *
          fields.at(names[j])[solids[s].offset + solids[s].stretch.begin + 1];
  }

  LocalMatrix
  FreeSolids::couple(const Stokes      &form,
                     const ActiveSpace &space,
                     const unsigned int cell,
                     const Solid       &solid,
                     const double       mass_factor) const
  {
    const internal::FluidBoundary boundary(form, level, cell, false);
    std::vector<double>           weights = boundary.rule.weights;
    for (std::size_t q = 0; q < weights.size(); ++q)
      if (!holds(solid.stretch, boundary.rule, q))
        weights[q] = 0;
    const unsigned int         n = space.get_offset(Stokes::n_components);
    dealii::FullMatrix<double> terms(n);
    internal::add_boundary_terms(
      form, space, cell, boundary, weights, mass_factor, terms);

    // Rigid motions are in the cell's space, and have no stress.
    const TensorBasis &basis = level.get_basis();
    PointCloud         nodes;
    level.append_points(cell,
                        basis.get_node_coordinates(0),
                        basis.get_node_coordinates(1),
                        nodes);
    const auto to_solid =
      level.get_grid().image_near(level.center(cell), solid.center) -
      level.center(cell);
    dealii::FullMatrix<double> motions(n, 3), coupling(n, 3), own(3);
    for (unsigned int j = 0; j < 3; ++j)
      for (unsigned int c = 0; c < 2; ++c)
        for (unsigned int i = 0; i < basis.size(); ++i)
          motions(space.get_offset(c) + i, j) =
            solid.motion(j, nodes[i] + to_solid)[c];
    terms.mmult(coupling, motions);
    motions.Tmmult(own, coupling);

    auto matrix = std::make_shared<dealii::FullMatrix<double>>(n + 3);
    for (unsigned int j = 0; j < 3; ++j)
      {
        for (unsigned int i = 0; i < n; ++i)
          (*matrix)(i, n + j) = (*matrix)(n + j, i) = -coupling(i, j);
        for (unsigned int i = 0; i < 3; ++i)
          (*matrix)(n + i, n + j) = (own(i, j) + own(j, i)) / 2;
      }
    return matrix;
  }

  void
  FreeSolids::assemble(const Stokes      &form,
                       const ActiveSpace &space,
                       const BySide      &mass_factor,
                       const double       rate,
                       LinearSystem      &system) const
  {
    const PhaseTimer::Scope scope("cell matrices");
    if (solids.empty())
      return;
    std::multimap<unsigned int, unsigned int> solids_of_loops;
    for (unsigned int s = 0; s < solids.size(); ++s)
      solids_of_loops.emplace(solids[s].stretch.loop, s);
    std::vector<std::set<unsigned int>> cells(solids.size());
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      {
        const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
        for (std::size_t q = 0; q < rule.size(); ++q)
          for (auto [s, end] = solids_of_loops.equal_range(rule.site[q].loop);
               s != end;
               ++s)
            if (holds(solids[s->second].stretch, rule, q))
              cells[s->second].insert(cell);
      }

    for (unsigned int s = 0; s < solids.size(); ++s)
      {
        const Solid             &solid = solids[s];
        const BoundaryCondition &condition =
          form.conditions.at(solid.stretch.id);
        const std::vector<unsigned int> extra = {3 * s, 3 * s + 1, 3 * s + 2};
        for (const unsigned int cell : cells[s])
          space.add_on_rows(
            couple(form, space, cell, solid, mass_factor.inside),
            system,
            {{cell}, 0, {}, extra});
        if (level.get_communicator().rank() > 0)
          continue;

        auto inertia = std::make_shared<dealii::FullMatrix<double>>(3);
        for (unsigned int j = 0; j < 3; ++j)
          {
            (*inertia)(j, j) = rate * solid.mass * (j < 2 ? 1 : solid.gyration);
            if (!solid.is_free[j] || condition.value)
              space.fix_extra(system, extra[j]);
          }
        if (condition.type == ConditionKind::slip &&
            std::isinf(condition.slip_length))
          (*inertia)(2, 2) +=
            least_resistance * form.viscosities().inside * solid.gyration;
        space.add_on_rows(inertia, system, {{}, 0, {}, extra});
      }
  }

  Columns
  FreeSolids::loads(const Point &gravity, Columns known) const
  {
    const double share = level.get_communicator().rank() == 0 ? 1 : 0;
    for (std::size_t s = 0; s < solids.size(); ++s)
      for (unsigned int j = 0; j < 3; ++j)
        {
          double &value = known[0][3 * s + j];
          value         = share * solids[s].mass *
                  (j < 2 ? gravity[j] - value : -solids[s].gyration * value);
        }
    return known;
  }

  void
  FreeSolids::prescribe(const SurfaceValues &fields, Stokes &form) const
  {
    if (solids.empty())
      return;
    Columns velocities(n_unknowns(), 1);
    add(1, fields, velocities);
    const std::vector<Point> markers = level.get_boundary().markers();
    MarkerField::Values      values(markers.size());
    for (std::size_t s = 0; s < solids.size(); ++s)
      for (const std::size_t m : markers_of(solids[s]))
        {
          values[m] = 0;
          for (unsigned int j = 0; j < 3; ++j)
            values[m] +=
              velocities[0][3 * s + j] * solids[s].motion(j, markers[m]);
        }

    // A rigid motion is linear, so the markers' spline is exact for it.
    const auto field =
      std::make_shared<MarkerField>(level.get_boundary(), values);
    for (const Solid &solid : solids)
      {
        BoundaryCondition &condition = form.conditions.at(solid.stretch.id);
        condition.extras             = [field](const BoundarySite &site) {
          const auto value = field->value(site);
          return std::array<double, 2>{{value[0], value[1]}};
        };
        condition.value = [](const FormulaArguments &at, double *g) {
          std::copy_n(at.extras, 2 * at.n_points, g);
        };
      }
  }

  void
  FreeSolids::measure(
    const SurfaceValues                         &fields,
    std::vector<std::pair<std::string, double>> &columns) const
  {
    Columns velocities(n_unknowns(), 1);
    add(1, fields, velocities);
    ByBoundary<std::size_t> firsts;
    for (std::size_t s = 0; s < solids.size(); ++s)
      firsts.emplace(solids[s].stretch.id, s);
    for (const auto &[id, s] : firsts)
      {
        const double *own = velocities[0] + 3 * s;
        columns.insert(columns.end(),
                       {{boundary_name(id) + " velocity x", own[0]},
                        {boundary_name(id) + " velocity y", own[1]},
                        {boundary_name(id) + " angular velocity", own[2]}});
      }
  }
} // namespace marscut
