#include <marscut/base/threads.h>

#include "joint.h"

namespace marscut::internal
{
  namespace
  {
    /** The signs of the inside and the outside in a jump. */
    constexpr std::array<double, 2> jump_signs{{1, -1}};
  } // namespace

  void
  assemble_nitsche(const TimeLevel                        &level,
                   const unsigned int                      cell,
                   const NonMatching::SurfaceRule         &rule,
                   const std::vector<std::vector<double>> &nu,
                   const double                            ghost_penalty,
                   dealii::FullMatrix<double>             &matrix)
  {
    const unsigned int k = level.get_basis().get_degree();
    const auto shape     = [&](const unsigned int side, const int derivative) {
      return Moments::Factor{k, derivative, side * level.get_basis().size()};
    };
    const auto moments = [&](const auto &factor) {
      std::vector<double> products = rule.weights;
      for (std::size_t q = 0; q < products.size(); ++q)
        products[q] *= factor(q);
      return Moments(k, rule.x, rule.y, products);
    };

    constexpr int value   = Moments::Factor::value;
    const double  penalty = nitsche_penalty(level, cell, ghost_penalty);
    const Moments mean    = moments([&](const std::size_t q) {
      return nu[0][q] + (nu.size() > 1 ? nu[1][q] : 0);
    });
    for (unsigned int b = 0; b < nu.size(); ++b)
      {
        for (unsigned int a = 0; a < nu.size(); ++a)
          mean.add_product(penalty * jump_signs[a] * jump_signs[b],
                           shape(a, value),
                           shape(b, value),
                           matrix);
        for (const int d : {0, 1})
          {
            const Moments normal = moments([&](const std::size_t q) {
              return nu[b][q] * rule.normal(d)[q];
            });
            for (unsigned int a = 0; a < nu.size(); ++a)
              {
                const double scale = -jump_signs[a] / level.cell_size(cell);
                normal.add_product(scale, shape(a, value), shape(b, d), matrix);
                normal.add_product(scale, shape(b, d), shape(a, value), matrix);
              }
          }
      }
  }

  Joint::Joint(const Diffusion &form, const unsigned int component)
    : form(form)
    , component(component)
    , weights(0.5)
  {
    BySide nu = form.greatest_coefficients(component);
    nu.outside /= form.partition;
    if (const double sum = nu.inside + nu.outside; sum > 0)
      weights = {nu.outside / sum, nu.inside / sum};
  }

  std::vector<std::vector<double>>
  Joint::weighted_coefficients(const TimeLevel    &level,
                               const SurfacePatch &patch) const
  {
    std::vector<std::vector<double>> nu(2);
    for (const unsigned int s : {0, 1})
      {
        nu[s] =
          form.coefficients_at(level, patch.cells[s], component, patch.rule);
        for (std::size_t q = 0; q < nu[s].size(); ++q)
          nu[s][q] *= form.is_joint(patch.rule.boundary_id[q]) ?
                        weights[level.side(patch.cells[s])] /
                          (s == 0 ? 1 : form.partition) :
                        0;
      }
    return nu;
  }

  std::vector<double>
  Joint::data(const TimeLevel &level, const SurfacePatch &patch) const
  {
    const BoundaryValues boundary(form.conditions,
                                  form.coefficients.size(),
                                  level,
                                  patch.cells[0],
                                  patch.rule);
    std::vector<double>  g(patch.rule.size());
    for (std::size_t q = 0; q < g.size(); ++q)
      if (form.is_joint(patch.rule.boundary_id[q]))
        g[q] = boundary.g[component * g.size() + q];
    return g;
  }

  void
  Joint::assemble(const ActiveSpace &space,
                  const unsigned int space_component,
                  LinearSystem      &system) const
  {
    const TimeLevel &level = space.get_level();
    for (const SurfacePatch &patch : SurfacePatch::of_level(level))
      {
        auto matrix = std::make_shared<dealii::FullMatrix<double>>(
          2 * level.get_basis().size());
        assemble_nitsche(level,
                         patch.cells[0],
                         patch.rule,
                         weighted_coefficients(level, patch),
                         form.ghost_penalty,
                         *matrix);
        space.add_on_rows(matrix, system, {patch.cells, space_component, 1});
      }
  }

  void
  Joint::add_loads(CellField &loads) const
  {
    const TimeLevel &level = loads.get_level();
    CellField        own(loads.get_shared_level(), 1);
    level.get_communicator().all_or_none([&] {
      for (const SurfacePatch &patch : SurfacePatch::of_level(level))
        {
          const NonMatching::SurfaceRule &rule = patch.rule;
          std::vector<double>             g    = data(level, patch);
          for (std::size_t q = 0; q < g.size(); ++q)
            g[q] *= rule.weights[q];
          std::vector<double> block(level.get_basis().size());
          level.get_basis().integrate(g.data(), 1, rule, block.data());
          patch.distribute(block, get_source_shares(), own);
        }
    });
    loads.add(1, own, 0, component, 1);
  }

  void
  Joint::set_fluxes(const CellField   &solution,
                    const unsigned int cell,
                    double            *fluxes) const
  {
    const TimeLevel &level     = solution.get_level();
    const bool       is_inside = level.side(cell) == Side::inside;
    const double     penalty = nitsche_penalty(level, cell, form.ghost_penalty);
    for (const TimeLevel::Contact &contact : level.contacts(cell))
      {
        SurfacePatch patch{{cell, contact.other_cell},
                           level.surface_rule(cell).slice(contact.first,
                                                          contact.size)};
        if (!is_inside)
          {
            std::swap(patch.cells[0], patch.cells[1]);
            for (std::vector<double> *normal : {&patch.rule.nx, &patch.rule.ny})
              std::transform(normal->begin(),
                             normal->end(),
                             normal->begin(),
                             std::negate<>());
          }
        const std::size_t         n  = contact.size;
        const auto                nu = weighted_coefficients(level, patch);
        const std::vector<double> g  = data(level, patch);

        // From the inside to the outside.
        std::vector<double> crossing(n);
        for (const unsigned int s : {0, 1})
          {
            std::vector<double> u;
            std::vector<double> gradients;
            solution.evaluate(patch.cells[s], patch.rule, u, gradients);
            const double *gradient = &gradients[2 * n * component];
            for (std::size_t q = 0; q < n; ++q)
              crossing[q] += (s == 0 ? 1 : form.partition) *
                             (penalty * (nu[0][q] + nu[1][q]) * jump_signs[s] *
                                u[component * n + q] -
                              nu[s][q] * (gradient[q] * patch.rule.nx[q] +
                                          gradient[n + q] * patch.rule.ny[q]));
          }
        for (std::size_t q = 0; q < n; ++q)
          if (form.is_joint(patch.rule.boundary_id[q]))
            fluxes[contact.first + q] = is_inside ?
                                          crossing[q] - weights.outside * g[q] :
                                          -crossing[q] - weights.inside * g[q];
      }
  }
} // namespace marscut::internal
