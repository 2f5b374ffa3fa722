#include <marscut/physics/physics.h>

namespace marscut
{
  Field &
  Physics::add_field(const Field &field, const Input input)
  {
    AssertThrow(registry == nullptr,
                dealii::ExcMessage(
                  "Add fields in the constructor, before add_physics()."));
    const bool is_optional =
      input == Input::optional_subsection || input == Input::series;
    declarations.push_back({std::make_shared<Field>(field),
                            field,
                            input,
                            is_optional ? field.label + "/Name" : ""});
    if (is_optional)
      declarations.back().declared.name.clear();
    return *declarations.back().field;
  }

  Field &
  Physics::add_surface_field(Field field, const std::string &entry)
  {
    field.is_on_surface       = true;
    Field &added              = add_field(field, Input::none);
    declarations.back().entry = entry;
    return added;
  }

  Field &
  Physics::add_surface_field(Field                             field,
                             std::function<bool(Parameters &)> needs)
  {
    Field &added = add_surface_field(std::move(field), std::string());
    declarations.back().is_needed = std::move(needs);
    return added;
  }

  void
  Physics::add_variable(DerivedVariable variable)
  {
    variables.push_back(std::move(variable));
  }

  std::string
  Physics::Declaration::find_name(Parameters &parameters) const
  {
    if (is_needed && !is_needed(parameters))
      return "";
    if (declared.name.empty())
      return parameters.get_text(entry);
    return !entry.empty() && parameters.is_empty(entry) ? "" : declared.name;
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
  Physics::complete_start(const ActiveSpace &space, FieldValues &values) const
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
      if (const Field &field = *own.field;
          !field.is_carried() && !field.is_on_surface)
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
