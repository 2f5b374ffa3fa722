#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>
#include <marscut/physics/fluid.h>

#include "convection.h"
#include "materials.h"

namespace marscut
{
  namespace
  {
    BySide
    mass_factors(const Fluid &fluid, const double rate)
    {
      return {fluid.get_inertia().inside * rate,
              fluid.get_inertia().outside * rate};
    }
  } // namespace

  FlowSystem::FlowSystem(const Fluid      &fluid,
                         const Step       &step,
                         const FieldGroup &group)
    : Assembler(fluid.get_problem(), step, group)
    , state(internal::formula_state(problem.fields, step))
    , form(fluid.form_at(state, step.is_eulerian()))
    , fluid(fluid)
  {
    get_space();
    loads.inertial = loads.applied = loads.internal = loads.reference =
      added_loads;
  }

  CellField
  FlowSystem::solve(Solvers &solvers)
  {
    // While only the loads change, one factorisation serves many steps.
    std::shared_ptr<Solvers::Factorization>  own;
    std::shared_ptr<Solvers::Factorization> &factorization =
      step.is_eulerian() && !has_matrix() && !fluid.viscosity.varies() ?
        solvers.kept(group, step.get_rate()) :
        own;
    const auto current =
      factorization ?
        factorization :
        std::make_shared<Solvers::Factorization>(space,
                                                 step.get_rate(),
                                                 solvers.get_settings());
    run_together(
      step.get_level().get_communicator(),
      [&] {
        find_free_modes(current->rate);
        if (!factorization)
          factorize(*current);
      },
      [&] { assemble_loads(current->rate); });
    factorization = current;
    solvers.observe(current->matrix);

    if (!step.is_eulerian())
      return substitute(*current);
    return internal::Convection(form, fluid.inertia)
      .solve(
        [&](const CellField &inertial) {
          return substitute(*current, inertial);
        },
        step.get_time_step().size,
        step[fluid.velocity]);
  }

  CellField
  FlowSystem::apply_impulse(Solvers &solvers)
  {
    // Each leaves about a hundredth of the mismatch.
    constexpr unsigned int n_impulses = 4;

    const BySide           mass = mass_factors(fluid, step.get_rate());
    Solvers::Factorization factorization(space,
                                         step.get_rate(),
                                         solvers.get_settings());
    form.add_boundary_loads(mass, loads.applied);
    find_free_modes(factorization.rate);
    factorize(factorization);

    CellField velocity = step[fluid.velocity];
    for (unsigned int i = 0; i < n_impulses; ++i)
      {
        CellField momentum(step.get_shared_level(), 2);
        Loads::add_mass(1, mass * velocity, momentum);
        velocity = substitute(factorization, momentum).extract(0, 2);
      }
    return velocity;
  }

  void
  FlowSystem::find_free_modes(const double rate)
  {
    // An added matrix may hold the rigid motions, so they are left to it.
    if (has_matrix())
      free_modes.emplace(step.get_shared_level(), form, true);
    else
      free_modes.emplace(step.get_shared_level(),
                         form,
                         mass_factors(fluid, rate));
  }

  void
  FlowSystem::factorize(Solvers::Factorization &factorization)
  {
    const TimeLevel &level = step.get_level();
    if (has_matrix() && !fluid.has_inertia())
      FreeModes(step.get_shared_level(), form, false)
        .require_held_by([&](const CellField &motion) {
          const unsigned int n = 2 * level.get_basis().size();
          CellField          resistance(motion.get_shared_level(),
                               motion.n_components());
          for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
            if (const LocalMatrix matrix = get_matrix(cell))
              for (unsigned int i = 0; i < n; ++i)
                for (unsigned int j = 0; j < n; ++j)
                  resistance.block(cell)[i] +=
                    (*matrix)(i, j) * motion.block(cell)[j];
          return resistance;
        });

    const ActiveSpace &unknowns = *factorization.space;
    LinearSystem      &matrix   = factorization.matrix;
    form.assemble(unknowns, mass_factors(fluid, factorization.rate), matrix);
    if (surface)
      surface->assemble(unknowns, matrix);
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      if (const LocalMatrix added = get_matrix(cell))
        unknowns.add_on_cell(added, matrix, cell);
    assemble_penalties(matrix);
    free_modes->pin(unknowns, matrix);
    matrix.factorize();
  }

  void
  FlowSystem::assemble_loads(const double rate)
  {
    // The history term is rescaled to the a_0/tau of a reused matrix, so that a
    // steady state is a fixed point.
    const double scale = rate > 0 ? rate / step.get_rate() : 1;
    CellField    force = step.known_derivative(fluid.velocity);

    const PhaseTimer::Scope scope("right-hand side");
    const TimeLevel        &level = step.get_level();
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      for (unsigned int c = 0; c < 2; ++c)
        for (double *value = force.block(cell, c);
             value != force.block(cell, c + 1);
             ++value)
          *value = fluid.density[level.side(cell)] * fluid.gravity[c] -
                   fluid.inertia[level.side(cell)] * (scale * *value);
    Loads::add_mass(1, force, loads.inertial);
    Loads::add_source(problem.source, state, loads.applied);
    form.add_boundary_loads(mass_factors(fluid, rate), loads.applied);
    loads.applied.add(1, added_loads);
  }

  CellField
  FlowSystem::substitute(const Solvers::Factorization &factorization,
                         const CellField              &inertial) const
  {
    FreeModes::Loads all = loads;
    all.surface          = surface ? &*surface : nullptr;
    if (inertial.n_components() > 0)
      all.inertial.add(1, inertial);

    // The null space is fixed at zero, or as in the exact solution.
    if (!free_modes->empty())
      {
        CellField pressure(step.get_shared_level(), 1);
        Loads::add_source(problem.exact_solution, all.reference);
        Loads::add_source(problem.data(fluid.pressure).exact_solution,
                          pressure);
        all.reference.add(1, pressure, 0, Stokes::pressure, 1);
      }
    return free_modes->solve(*space, factorization.matrix, std::move(all));
  }
} // namespace marscut
