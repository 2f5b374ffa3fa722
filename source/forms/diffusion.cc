#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/diffusion.h>
#include <marscut/space/integrals.h>

namespace marscut
{
  void
  Diffusion::assemble_cell(const TimeLevel            &level,
                           const unsigned int          cell,
                           const unsigned int          component,
                           const double                mass_factor,
                           dealii::FullMatrix<double> &matrix) const
  {
    const unsigned int k  = level.get_basis().get_degree();
    const double       h  = level.cell_size();
    const double       nu = coefficients[component];

    level.moments(cell).add_product(mass_factor * h * h, {k}, {k}, matrix);
    for (const int d : {0, 1})
      level.moments(cell).add_product(nu, {k, d}, {k, d}, matrix);
    if (nu == 0 || level.surface_rule(cell).size() == 0)
      return;

    const BoundaryValues boundary(
      conditions, coefficients.size(), level, cell, false);
    if (!boundary.has_dirichlet && !boundary.has_robin)
      return;
    const NonMatching::SurfaceRule &rule = boundary.rule;
    const double        penalty = nitsche_penalty(level, ghost_penalty);
    std::vector<double> weights(rule.size());
    for (unsigned int q = 0; q < rule.size(); ++q)
      weights[q] =
        penalty * boundary.dirichlet_weights[q] +
        boundary.alpha[component * rule.size() + q] * rule.weights[q];
    Moments(k, rule.x, rule.y, weights).add_product(nu, {k}, {k}, matrix);

    if (boundary.has_dirichlet)
      for (const int d : {0, 1})
        {
          const Moments normal = boundary.normal_moments(k, d);
          normal.add_product(-nu / h, {k}, {k, d}, matrix);
          normal.add_product(-nu / h, {k, d}, {k}, matrix);
        }
  }

  void
  Diffusion::add_boundary_loads(CellField &loads) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    const TimeLevel        &level        = loads.get_level();
    const unsigned int      n_components = coefficients.size();
    const double            penalty = nitsche_penalty(level, ghost_penalty);
    if (*std::max_element(coefficients.begin(), coefficients.end()) == 0)
      return;

    parallel_for(
      level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
        const NonMatching::SurfaceRule &rule = level.surface_rule(cell);
        const std::size_t               n    = rule.size();
        if (n == 0)
          return;
        const BoundaryValues boundary(conditions, n_components, level, cell);
        std::vector<double>  values(boundary.g.size());
        const auto           weigh = [&](const auto &weight) {
          for (std::size_t c = 0; c < n_components; ++c)
            for (std::size_t q = 0; q < n; ++q)
              values[c * n + q] =
                coefficients[c] * boundary.g[c * n + q] * weight(q);
          return values.data();
        };

        const std::vector<double> &dirichlet = boundary.dirichlet_weights;
        level.get_basis().integrate(weigh([&](const std::size_t q) {
                                      return dirichlet[q] > 0 ?
                                               penalty * dirichlet[q] :
                                               rule.weights[q];
                                    }),
                                    n_components,
                                    n,
                                    rule.x.data(),
                                    rule.y.data(),
                                    loads.block(cell));
        if (boundary.has_dirichlet)
          for (const unsigned int d : {0, 1})
            level.get_basis().integrate_derivative(
              d,
              weigh([&](const std::size_t q) {
                return -dirichlet[q] * boundary.normal(d)[q] /
                       level.cell_size();
              }),
              n_components,
              n,
              rule.x.data(),
              rule.y.data(),
              loads.block(cell));
      });
  }

  std::vector<std::vector<double>>
  Diffusion::fluxes(const CellField &solution, const bool is_solved) const
  {
    const TimeLevel   &level        = solution.get_level();
    const unsigned int n_components = coefficients.size();
    const double       penalty      = nitsche_penalty(level, ghost_penalty);
    const bool         use_data =
      is_solved &&
      *std::max_element(coefficients.begin(), coefficients.end()) > 0;

    return integrate_by_loop(
      level, n_components, [&](const unsigned int cell, double *fluxes) {
        static thread_local std::vector<double> u, gradients;
        const BoundaryValues                    boundary(
          conditions, n_components, level, cell, use_data);
        const NonMatching::SurfaceRule &rule = boundary.rule;
        const std::size_t               n    = rule.size();
        solution.evaluate(cell, rule, u, gradients);
        for (std::size_t c = 0; c < n_components; ++c)
          for (std::size_t q = 0, i = c * n; q < n; ++q, ++i)
            {
              double derivative = gradients[2 * c * n + q] * rule.nx[q] +
                                  gradients[(2 * c + 1) * n + q] * rule.ny[q];
              if (use_data && boundary.dirichlet_weights[q] > 0)
                derivative += penalty * (boundary.g[i] - u[i]);
              else if (use_data)
                derivative = boundary.g[i] - boundary.alpha[i] * u[i];
              fluxes[i] = -coefficients[c] * derivative;
            }
      });
  }



  DiffusionSystem::DiffusionSystem(const ActiveSpace &space,
                                   const Diffusion   &form,
                                   SolverSettings     solver)
    : space(space)
    , form(form)
    , solver(std::move(solver))
  {
    AssertThrow(space.n_components() == 1,
                dealii::ExcMessage("The space must be scalar."));
    AssertThrow(form.conditions.size() ==
                  space.get_level().get_boundary().n_boundary_ids(),
                dealii::ExcMessage("Each boundary id needs one condition."));
  }

  void
  DiffusionSystem::assemble(const double      mass_factor,
                            const ExtraTerms &extra_terms)
  {
    const PhaseTimer::Scope scope("cell matrices");
    const bool              all_differ =
      extra_terms ||
      std::any_of(form.conditions.begin(),
                  form.conditions.end(),
                  [](const BoundaryCondition &condition) {
                    return condition.type == BoundaryCondition::Type::robin &&
                           condition.robin_coefficient.n_components() > 1;
                  });

    systems.clear();
    system_of_component.clear();
    for (unsigned int c = 0; c < form.coefficients.size(); ++c)
      {
        const double       nu = form.coefficients[c];
        const unsigned int first =
          std::find(form.coefficients.begin(), form.coefficients.end(), nu) -
          form.coefficients.begin();
        if (first < c && !all_differ)
          {
            system_of_component.push_back(system_of_component[first]);
            continue;
          }

        system_of_component.push_back(systems.size());
        LinearSystem &system = *systems.emplace_back(
          std::make_unique<LinearSystem>(space.get_layout(), solver));
        const auto assemble_cell = [&](const unsigned int          cell,
                                       dealii::FullMatrix<double> &matrix) {
          form.assemble_cell(space.get_level(), cell, c, mass_factor, matrix);
          if (extra_terms)
            extra_terms(cell, c, matrix);
        };
        assemble_cells(space, assemble_cell, !extra_terms, system);
        assemble_ghost_penalty(space,
                               0,
                               form.ghost_penalty * nu,
                               form.ghost_penalty * mass_factor,
                               system);
        system.factorize();
      }
  }

  CellField
  DiffusionSystem::solve(const CellField &loads) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    AssertThrow(loads.n_components() == system_of_component.size(),
                dealii::ExcDimensionMismatch(loads.n_components(),
                                             system_of_component.size()));
    Columns           vectors = space.to_columns(loads);
    const std::size_t n       = vectors.n_rows();
    for (unsigned int s = 0; s < systems.size(); ++s)
      {
        std::vector<unsigned int> components;
        for (unsigned int c = 0; c < system_of_component.size(); ++c)
          if (system_of_component[c] == s)
            components.push_back(c);

        Columns part(n, components.size());
        for (unsigned int i = 0; i < components.size(); ++i)
          std::copy_n(vectors[components[i]], n, part[i]);
        part = systems[s]->solve(std::move(part));
        for (unsigned int i = 0; i < components.size(); ++i)
          std::copy_n(part[i], n, vectors[components[i]]);
      }
    return space.to_field(vectors);
  }

  const LinearSystem &
  DiffusionSystem::get_system(const unsigned int component) const
  {
    return *systems.at(system_of_component.at(component));
  }
} // namespace marscut
