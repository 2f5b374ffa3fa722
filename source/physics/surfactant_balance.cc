#include <marscut/base/exceptions.h>

#include "surface_values.h"
#include "surfactant_balance.h"

namespace marscut::internal
{
  namespace
  {
    /** The relative change after which Newton's method has converged. */
    constexpr double converged_change = 1e-4;



    /** Whether surface may come or go through a wall. */
    bool
    is_open(const Boundary &boundary, const Stokes &form)
    {
      const std::vector<ContactPoint> points = boundary.contact_points();
      return std::any_of(points.begin(),
                         points.end(),
                         [&](const ContactPoint &point) {
                           return form.holds(point.support, Stokes::pressure);
                         });
    }
  } // namespace

  SurfactantBalance::SurfactantBalance(const Surfactant &physics,
                                       const Step       &step)
    : physics(physics)
    , step(step)
    , space(free_surface_splines(physics.fluid.stokes, step.level))
    , state(physics.get_registry().state_of(physics.get_registry().group_of(
                                              physics.gamma),
                                            step))
    , known_loads(space.integrate(known_derivative()))
  {
    const SurfaceValues &values = step.get_values().on_surface;
    gamma =
      values.count(physics.gamma.name) == 0 ?
        Vector(space.size()) :
        space.project(space.integrate(
          MarkerField(step.level.get_boundary(), values.at(physics.gamma.name))
            .numbers(space.get_nodes())));
    if (physics.solute != nullptr)
      solute = step[*physics.solute];
  }

  std::vector<double>
  SurfactantBalance::known_derivative() const
  {
    const Boundary                  &boundary  = step.level.get_boundary();
    const std::vector<BoundarySite> &nodes     = space.get_nodes();
    const TimeStep                  &time_step = step.time_step;
    if (!step.has_motion())
      {
        FieldValues values = step.previous_values;
        physics.complete_start(step.space, values);
        std::vector<double> sum =
          MarkerField(boundary, values.on_surface.at(physics.gamma.name))
            .numbers(nodes);
        for (double &value : sum)
          value *= -step.rate;
        return sum;
      }

    std::vector<double> sum(nodes.size());
    const bool          is_closed = !is_open(boundary, physics.fluid.stokes);
    for (unsigned int i = 1; i <= time_step.order; ++i)
      {
        // Each was solved on a prediction, before its correction.
        const MarkerHistory::Entry &entry =
          step.get_markers().get_entries()[i - 1];
        MarkerField::Values moves = entry.displacement;
        for (std::size_t m = 0; m < entry.correction.size(); ++m)
          moves[m] -= entry.correction[m];
        const MarkerField move(boundary, moves);

        std::vector<double> values =
          MarkerField(boundary, entry.fields.at(physics.gamma.name))
            .numbers(nodes);
        double total = 0, size = 0;
        for (std::size_t q = 0; q < nodes.size(); ++q)
          {
            const Cubic &segment =
              boundary.loop(nodes[q].loop).segment(nodes[q].segment);
            const auto tangent = segment.derivative(nodes[q].s);
            values[q] *=
              (tangent + move.derivative(nodes[q])).norm() / tangent.norm();
            if (step.level.get_coordinates() == Coordinates::axisymmetric)
              values[q] *=
                1 + move.value(nodes[q])[0] / segment.value(nodes[q].s)[0];
            total += space.get_weights()[q] * values[q];
            size += space.get_weights()[q] * std::abs(values[q]);
          }
        const double mass  = i == 1 ? physics.mass_of(step.previous_values) :
                                      physics.earlier_masses.at(i - 2);
        const double share = is_closed && size > 0 ? (mass - total) / size : 0;
        for (std::size_t q = 0; q < nodes.size(); ++q)
          sum[q] += time_step.a[i] / time_step.size *
                    (values[q] + share * std::abs(values[q]));
      }
    return sum;
  }

  std::vector<SurfactantBalance::Linearization>
  SurfactantBalance::linearize(FormulaArguments at, std::vector<double> c) const
  {
    const std::size_t n = at.n_points;
    for (std::size_t q = 0; q < n; ++q)
      c.push_back(SplineSpace::value(gamma, space.shapes_at(at.sites[q])));
    at.extras = c.data();
    std::vector<double> values(2 * n);
    physics.law.evaluate(at, values.data());
    const std::vector<double> slopes =
      physics.slopes->evaluate_where_defined(at);

    std::vector<Linearization> result;
    for (std::size_t q = 0; q < n; ++q)
      {
        if (values[n + q] < 0)
          throw RunError("Surfactant/Diffusion coefficient is negative at " +
                         to_text(Point(at.x[q], at.y[q])) + ".");
        result.push_back(
          {values[q] - slopes[q] * c[q] - slopes[n + q] * c[n + q],
           slopes[q],
           slopes[n + q],
           values[n + q]});
      }
    return result;
  }

  bool
  SurfactantBalance::advance(const Vector &next)
  {
    const std::vector<Expression> parts = physics.law.get_expressions();
    gamma -= next;
    const double change = gamma.linfty_norm();
    gamma               = next;
    return (parts[0].is_affine_in_extras() && !parts[1].depends_on_extras()) ||
           change <= converged_change * next.linfty_norm();
  }

  std::vector<double>
  SurfactantBalance::solve_alone()
  {
    constexpr unsigned int most_iterations = 50;

    const std::vector<BoundarySite> &nodes  = space.get_nodes();
    const FieldVariables             traces = project_fields(space, state);
    PointCloud                       points;
    for (const BoundarySite &site : nodes)
      points.push_back(step.level.get_boundary()
                         .loop(site.loop)
                         .segment(site.segment)
                         .value(site.s));
    FormulaArguments at{nodes.size(),
                        points.x.data(),
                        points.y.data(),
                        step.level.get_time()};
    at.fields = &traces;
    at.sites  = nodes.data();

    for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
      {
        std::vector<double> rests, alpha, beta;
        for (const Linearization &law :
             linearize(at, std::vector<double>(nodes.size())))
          {
            rests.push_back(law.rest);
            alpha.push_back(step.rate - law.by_gamma);
            beta.push_back(law.diffusivity);
          }
        Vector loads = space.integrate(rests);
        loads -= known_loads;
        if (nodes.empty() ||
            advance(space.project(
              loads, beta, std::vector<double>(nodes.size()), alpha)))
          return space.at_markers(gamma);
      }
    throw RunError(
      "The iteration for Surfactant/Adsorption does not converge. Shorten Time stepping/Time step.");
  }

  unsigned int
  SurfactantBalance::n_unknowns() const
  {
    return space.size();
  }

  void
  SurfactantBalance::assemble(const Diffusion   &form,
                              const ActiveSpace &unknowns,
                              LinearSystem      &matrix,
                              CellField         &loads,
                              Columns           &own_loads) const
  {
    const TimeLevel  &level    = step.level;
    const std::size_t n_shapes = level.get_basis().size();
    const BySide      shares   = form.source_shares(level, 0);
    for (unsigned int i = 0;
         i < space.size() && level.get_communicator().rank() == 0;
         ++i)
      own_loads[0][i] -= known_loads[i];

    const auto add_piece = [&](const std::vector<unsigned int> &cells,
                               const NonMatching::SurfaceRule  &rule) {
      PointCloud          points;
      std::vector<double> c, values, gradients;
      solute.evaluate(cells[0], rule, c);
      const std::vector<Linearization> laws =
        linearize(state.place(cells[0], rule, points, values), c);
      level.evaluate_shapes(cells[0], rule, values, gradients);

      ActiveSpace::Rows rows{cells};
      for (const SplineSpace::Shape &shape : space.shapes_at(rule.site[0]))
        rows.extra.push_back(shape.index);
      const std::size_t first = cells.size() * n_shapes;
      const auto        terms =
        std::make_shared<dealii::FullMatrix<double>>(first + rows.extra.size());
      for (std::size_t q = 0; q < rule.size(); ++q)
        {
          // The adsorption, and what each equation gains of it.
          const SplineSpace::Shapes shapes = space.shapes_at(rule.site[q]);
          std::vector<double>       slopes(terms->m()), gains(terms->m());
          for (std::size_t i = 0; i < first; ++i)
            {
              const double value = values[i % n_shapes * rule.size() + q];
              slopes[i]          = i < n_shapes ? laws[q].by_solute * value : 0;
              gains[i]           = -rule.weights[q] *
                         shares[level.side(cells[i / n_shapes])] * value;
              loads.block(cells[i / n_shapes])[i % n_shapes] +=
                gains[i] * laws[q].rest;
            }
          for (std::size_t i = 0; i < shapes.size(); ++i)
            {
              slopes[first + i] = laws[q].by_gamma * shapes[i].value;
              gains[first + i]  = rule.weights[q] * shapes[i].value;
              own_loads[0][shapes[i].index] += gains[first + i] * laws[q].rest;
              for (std::size_t j = 0; j < shapes.size(); ++j)
                (*terms)(first + i, first + j) +=
                  rule.weights[q] *
                  (step.rate * shapes[i].value * shapes[j].value +
                   laws[q].diffusivity * shapes[i].derivative *
                     shapes[j].derivative);
            }
          for (std::size_t i = 0; i < gains.size(); ++i)
            for (std::size_t j = 0; j < slopes.size(); ++j)
              (*terms)(i, j) -= gains[i] * slopes[j];
        }
      unknowns.add_on_rows(terms, matrix, rows);
    };

    // A piece lies on one segment, and so has one set of B-splines.
    level.get_communicator().all_or_none([&] {
      for (const auto &[cells, rule] : SurfacePatch::of_level(level))
        for (unsigned int first = 0, end = 0; first < rule.size(); first = end)
          {
            const BoundarySite &site = rule.site[first];
            while (end < rule.size() && rule.site[end].loop == site.loop &&
                   rule.site[end].segment == site.segment)
              ++end;
            if (space.covers(site))
              add_piece(cells, rule.slice(first, end - first));
          }
    });
  }

  bool
  SurfactantBalance::update(const Diffusion & /*form*/,
                            const CellField &u,
                            const Columns   &unknowns)
  {
    CellField change = std::exchange(solute, u);
    change.add(-1, u);
    const bool is_near =
      physics.law.get_expressions()[0].is_affine_in_extras() ||
      change.l2_norm() <= converged_change * u.l2_norm();
    return space.size() == 0 ||
           (advance(Vector(unknowns[0], unknowns[0] + space.size())) &&
            is_near);
  }

  SurfaceValues
  SurfactantBalance::get_surface_values() const
  {
    return {{physics.gamma.name, space.at_markers(gamma)}};
  }
} // namespace marscut::internal
