#include <marscut/physics/physics.h>

namespace marscut
{
  Field &
  Physics::add_field(const Field &field, const Input input)
  {
    AssertThrow(registry == nullptr,
                dealii::ExcMessage(
                  "Add fields in the constructor, before add_physics()."));
    declarations.push_back({std::make_shared<Field>(field), field, input});
    return *declarations.back().field;
  }

  const Registry &
  Physics::get_registry() const
  {
    AssertThrow(registry != nullptr,
                dealii::ExcMessage("Call add_physics() first."));
    return *registry;
  }

  const Problem &
  Physics::get_problem() const
  {
    return get_registry().get_problem();
  }

  std::vector<Expression>
  Physics::derive_source(Parameters &parameters, const Field &field) const
  {
    parameters.add_mistake(
      get_problem().data(field).prefix + "Source",
      "this program cannot derive it from the Exact solution. Give it.");
    return std::vector<Expression>(field.n_components);
  }

  void
  Physics::complete_start(const ActiveSpace &space, CellField &values) const
  {
    constexpr double share_of_run = 1e-6;
    if (std::all_of(declarations.begin(),
                    declarations.end(),
                    [](const Declaration &own) {
                      return own.field->is_carried();
                    }))
      return;

    // A source need not be finite at time zero.
    const Problem &problem = get_problem();
    const double size = share_of_run * problem.settings.time_stepping.end_time;
    const ActiveSpace later(
      space.get_mesh(),
      std::make_shared<TimeLevel>(space.get_level(),
                                  space.get_level().get_time() + size));
    const FieldGroup &group = get_registry().group_of(*declarations[0].field);
    Step              step(problem.fields, later, values, size);
    step.set(group,
             Solvers(problem.solver_settings)
               .solve(get_registry().assemble(step, group)));

    const CellField solved =
      step.get_values().on_level(space.get_shared_level());
    for (const Declaration &own : declarations)
      if (const Field &field = *own.field; !field.is_carried())
        values.set(field.first_component,
                   solved.extract(field.first_component, field.n_components));
  }

  bool
  Physics::allows_eulerian_step(const Solution & /*solution*/) const
  {
    return std::none_of(declarations.begin(),
                        declarations.end(),
                        [](const Declaration &own) {
                          return own.field->is_carried() &&
                                 own.field->past ==
                                   Field::Past::along_characteristics;
                        });
  }
} // namespace marscut
