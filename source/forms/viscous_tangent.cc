#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/viscous_tangent.h>

namespace marscut
{
  namespace
  {
    using Strain = ViscousTangent::Strain;

    /** The tangent keeps this share of the viscosity, even if the stress falls
     * with the shear rate. */
    constexpr double least_share = 1e-6;

    /** A part of a Strain's component: a derivative of a component of the
     * velocity, with a factor. */
    struct Part
    {
      unsigned int strain, component;
      int          derivative;
      double       factor;
    };

    constexpr double              half_root = dealii::numbers::SQRT1_2;
    constexpr std::array<Part, 5> parts{{{0, 0, 0, 1},
                                         {1, 1, 1, 1},
                                         {2, 0, 1, half_root},
                                         {2, 1, 0, half_root},
                                         {3, 0, Moments::Factor::value, 1}}};
  } // namespace

  ViscousTangent::ViscousTangent(const Expression &slope, const bool good_guess)
    : slope(std::vector<Expression>{slope})
    , good_guess(good_guess)
  {}

  std::vector<Strain>
  ViscousTangent::strains(const CellField               &u,
                          const unsigned int             cell,
                          const NonMatching::VolumeRule &rule)
  {
    const TimeLevel    &level = u.get_level();
    const std::size_t   n     = rule.x.size();
    std::vector<double> values, gradients;
    u.evaluate(cell, rule, values, gradients);
    std::vector<Strain> result(n);
    for (std::size_t q = 0; q < n; ++q)
      {
        const double x =
          level.corner(cell)[0] + rule.x[q] * level.cell_size(cell);
        result[q][0] = gradients[q];
        result[q][1] = gradients[3 * n + q];
        result[q][2] = half_root * (gradients[n + q] + gradients[2 * n + q]);
        if (level.get_coordinates() == Coordinates::axisymmetric)
          result[q][3] = x > 0 ? values[q] / x : gradients[q];
      }
    return result;
  }

  void
  ViscousTangent::linearize(const Stokes       &form,
                            const FormulaState &state,
                            const CellField    &z)
  {
    const PhaseTimer::Scope scope("cell matrices");
    const TimeLevel        &level   = z.get_level();
    const unsigned int      k       = level.get_basis().get_degree();
    const unsigned int      n_nodes = level.get_basis().size();
    const unsigned int      n_strains =
      level.get_coordinates() == Coordinates::planar ? 3 : 4;
    iterate = z.extract(0, 2);
    nodes.resize(level.n_cells());
    matrices.assign(level.n_cells(), nullptr);

    parallel_for(
      level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
        const NonMatching::VolumeRule &rule = level.volume_rule(cell);
        if (rule.size() == 0)
          return;
        PointCloud                points;
        std::vector<double>       extras;
        const std::vector<double> slopes =
          slope.evaluate_where_defined(state.place(cell, rule, points, extras));
        const std::vector<double> mu = form.viscosities_at(level, cell, rule);
        const std::vector<Strain> d  = strains(iterate, cell, rule);

        const bool is_first = nodes[cell].empty();
        nodes[cell].resize(rule.size());
        for (std::size_t q = 0; q < rule.size(); ++q)
          {
            Node        &node   = nodes[cell][q];
            const Strain change = d[q] - node.d;
            Strain       t      = is_first ? (good_guess ? d[q] : Strain()) :
                                             (2 * node.viscosity * d[q] +
                                   node.factor * ((node.d * change) * node.t +
                                                  (node.t * change) * node.d)) /
                                    (2 * mu[q]);
            if (t.norm() > d[q].norm())
              t *= d[q].norm() / t.norm();
            const double rate = dealii::numbers::SQRT2 * d[q].norm();
            const double factor =
              2 * std::max(slopes[q], -(1 - least_share) * mu[q] / rate) / rate;
            node = {d[q], t, mu[q], std::isfinite(factor) ? factor : 0};
          }

        auto matrix = std::make_shared<dealii::FullMatrix<double>>(2 * n_nodes);
        for (unsigned int a = 0; a < n_strains; ++a)
          for (unsigned int b = a; b < n_strains; ++b)
            {
              std::vector<double> weights = rule.weights;
              for (std::size_t q = 0; q < weights.size(); ++q)
                {
                  const Node  &node = nodes[cell][q];
                  const double hoop =
                    points.x[q] > 0 ? level.cell_size(cell) / points.x[q] : 0;
                  weights[q] *=
                    node.factor *
                    (node.t[a] * node.d[b] + node.d[a] * node.t[b]) *
                    (a == 3 ? hoop : 1) * (b == 3 ? hoop : 1);
                }
              const Moments moments(k, rule.x, rule.y, weights);
              for (const Part &row : parts)
                for (const Part &column : parts)
                  if (std::min(row.strain, column.strain) == a &&
                      std::max(row.strain, column.strain) == b)
                    moments.add_product(
                      row.factor * column.factor,
                      {k, row.derivative, row.component * n_nodes},
                      {k, column.derivative, column.component * n_nodes},
                      *matrix);
            }
        matrices[cell] = matrix;
      });
  }

  void
  ViscousTangent::assemble(const ActiveSpace &space, LinearSystem &system) const
  {
    for (unsigned int cell = 0; cell < matrices.size(); ++cell)
      if (matrices[cell])
        space.add_on_rows(matrices[cell],
                          system,
                          {{cell}, Stokes::velocity, 2});
  }

  void
  ViscousTangent::add_loads(CellField &loads) const
  {
    for (unsigned int cell = 0; cell < matrices.size(); ++cell)
      for (unsigned int i = 0; matrices[cell] && i < matrices[cell]->m(); ++i)
        for (unsigned int j = 0; j < matrices[cell]->n(); ++j)
          loads.block(cell)[i] +=
            (*matrices[cell])(i, j) * iterate.block(cell)[j];
  }
} // namespace marscut
