#include <marscut/base/exceptions.h>
#include <marscut/physics/physics.h>

#include "field_entries.h"

namespace marscut
{
  void
  Registry::add(std::shared_ptr<Physics> physics)
  {
    physics->registry = this;
    all_physics.push_back(std::move(physics));
  }

  void
  Registry::declare_parameters(Parameters &parameters)
  {
    bool is_first = true;
    for (const auto &physics : all_physics)
      {
        for (const Physics::Declaration &own : physics->declarations)
          if (!std::exchange(is_first, false) &&
              own.input != Physics::Input::none)
            internal::declare_entries(parameters, *own.field);
        physics->declare_parameters(parameters);
      }
  }

  void
  Registry::offer_fields(Parameters &parameters, const std::string &entry) const
  {
    parameters.offer_variables(entry, [this, &parameters] {
      std::vector<std::string> names;
      for (std::size_t p = 1; p < all_physics.size(); ++p)
        for (const auto &[field, input, fits_data] :
             all_physics[p]->declarations)
          if (const std::string name =
                input == Physics::Input::optional_subsection ?
                  parameters.get_text(field->label + "/Name") :
                  field->name;
              field->n_components == 1 && !name.empty())
            names.push_back(name);
      return names;
    });
  }

  void
  Registry::begin_run(Problem &problem, Warner warner)
  {
    run         = {};
    run.problem = &problem;
    run.warner  = std::move(warner);
  }

  bool
  Registry::is_pending() const
  {
    return !all_physics.empty() && run.caller == nullptr;
  }

  void
  Registry::lay_out_fields(Parameters &parameters)
  {
    Problem &problem = *run.problem;
    for (const auto &physics : all_physics)
      {
        FieldGroup group{{}, {physics.get()}, {physics.get()}};
        for (const auto &[field, input, fits_data] : physics->declarations)
          {
            if (input == Physics::Input::optional_subsection)
              field->name = parameters.get_text(field->label + "/Name");
            if (field->name.empty())
              {
                internal::refuse_entries(parameters, problem, *field);
                continue;
              }
            internal::check_name(parameters,
                                 problem,
                                 *field,
                                 input == Physics::Input::optional_subsection);
            if (fits_data)
              field->n_components = problem.n_components;
            field->is_variable =
              physics != all_physics[0] && field->n_components == 1;
            if (!problem.fields.empty())
              problem.further_data[field->name].prefix = field->label + "/";
            problem.fields.add(field);
            problem.data(*field).n_components = field->n_components;
            run.owners[field.get()]           = physics.get();
            group.fields.push_back(field.get());
          }
        if (group.fields.size() == physics->declarations.size())
          run.active.push_back(physics.get());
        if (!group.fields.empty())
          run.groups.push_back(std::move(group));
      }

    // The others feel the first group, a fluid say, only by extrapolation.
    if (!run.groups.empty())
      std::rotate(run.groups.begin(), run.groups.begin() + 1, run.groups.end());
  }

  void
  Registry::setup(Parameters &parameters)
  {
    Problem &problem = *run.problem;
    lay_out_fields(parameters);
    for (const auto &physics : all_physics)
      {
        run.caller = physics.get();
        physics->setup(parameters, *this);
      }
    for (Physics *physics : run.active)
      for (const auto &[field, input, fits_data] : physics->declarations)
        if (field->first_component > 0 && input != Physics::Input::none)
          internal::read_entries(parameters, problem, *field);
    for (Physics *physics : run.active)
      for (const auto &[field, input, fits_data] : physics->declarations)
        if ((field->first_component == 0 || input != Physics::Input::none) &&
            problem.must_derive_source(parameters, *field))
          problem.data(*field).set_derived_source(
            physics->derive_source(parameters, *field));
    for (Physics *physics : run.active)
      physics->derive_data(parameters, problem);
    for (const Field &field : problem.fields)
      problem.data(field).derive_boundary_values();
  }

  Problem &
  Registry::get_problem()
  {
    return *run.problem;
  }

  const Problem &
  Registry::get_problem() const
  {
    return *run.problem;
  }

  Field &
  Registry::find_field(const std::string &name)
  {
    Field *field = run.problem->fields.find(name);
    if (field == nullptr)
      throw InputError("A physics needs the field '" + name +
                       "', which this run does not have.");
    if (field->past == Field::Past::none)
      field->past = Field::Past::along_characteristics;
    return *field;
  }

  std::vector<FieldGroup>::iterator
  Registry::find_group(const Field *field)
  {
    return std::find_if(
      run.groups.begin(), run.groups.end(), [&](const FieldGroup &group) {
        return field != nullptr ?
                 std::count(group.fields.begin(), group.fields.end(), field) >
                   0 :
                 std::count(group.owners.begin(),
                            group.owners.end(),
                            run.caller) > 0;
      });
  }

  const Field &
  Registry::require(const std::string &name)
  {
    const Field &field = find_field(name);
    if (const auto own = find_group(nullptr), other = find_group(&field);
        own < other)
      std::rotate(own, own + 1, other + 1);
    return field;
  }

  const Field &
  Registry::add_terms_to(const std::string &name, const bool knows_of_them)
  {
    Field *known = knows_of_them ? run.problem->fields.find(name) : nullptr;
    const Field &field = known != nullptr ? *known : find_field(name);
    std::vector<const Physics *> &contributors =
      find_group(&field)->contributors;
    if (std::count(contributors.begin(), contributors.end(), run.caller) == 0)
      contributors.push_back(run.caller);
    if (!knows_of_them)
      run.problem->data(field).has_added_terms = true;
    return field;
  }

  const Field &
  Registry::solve_together_with(const std::string &name)
  {
    const Field &field = find_field(name);
    const auto   own   = find_group(nullptr);
    const auto   other = find_group(&field);
    if (own == other || own == run.groups.end())
      return add_terms_to(name, true);
    other->fields.insert(other->fields.end(),
                         own->fields.begin(),
                         own->fields.end());
    other->owners.insert(other->owners.end(),
                         own->owners.begin(),
                         own->owners.end());
    for (const Physics *physics : own->contributors)
      if (std::count(other->contributors.begin(),
                     other->contributors.end(),
                     physics) == 0)
        other->contributors.push_back(physics);
    run.groups.erase(own);
    return field;
  }

  void
  Registry::add_column(const std::string                      &name,
                       std::function<double(const Solution &)> measure)
  {
    add_columns([name, measure = std::move(measure)](const Solution &solution,
                                                     Statistics &statistics) {
      statistics.emplace_back(name, measure(solution));
    });
  }

  void
  Registry::add_columns(
    std::function<void(const Solution &, Statistics &)> measure)
  {
    run.columns.push_back(std::move(measure));
  }

  void
  Registry::add_state(const std::string &name, std::vector<double> &numbers)
  {
    const bool is_new = run.states.emplace(name, &numbers).second;
    AssertThrow(is_new,
                dealii::ExcMessage("There is a state called " + name +
                                   " already."));
  }

  const std::vector<FieldGroup> &
  Registry::get_groups() const
  {
    return run.groups;
  }

  const FieldGroup &
  Registry::group_of(const Field &field) const
  {
    return *std::find_if(
      run.groups.begin(), run.groups.end(), [&](const FieldGroup &group) {
        return std::count(group.fields.begin(), group.fields.end(), &field) > 0;
      });
  }

  std::unique_ptr<Assembler>
  Registry::assemble(const Step &step, const FieldGroup &group) const
  {
    std::unique_ptr<Assembler> assembler;
    for (const Physics *owner : group.owners)
      if ((assembler = owner->make_assembler(step, group)) &&
          group.owners.size() > 1)
        throw InputError(
          "The field '" + group.fields[0]->name + "' or '" +
          group.fields.back()->name +
          "' has a solver of its own, so they cannot be solved together.");
    if (!assembler)
      assembler = std::make_unique<Assembler>(get_problem(), step, group);
    for (const Physics *physics : group.contributors)
      physics->assemble(step, *assembler);
    return assembler;
  }

  void
  Registry::warn_once(const std::string &topic, const std::string &text) const
  {
    run.warner(topic, text);
  }

  const std::vector<Physics *> &
  Registry::get_active() const
  {
    return run.active;
  }

  void
  Registry::complete_start(const ActiveSpace &space, CellField &values) const
  {
    for (const FieldGroup &group : run.groups)
      for (const Physics *owner : group.owners)
        owner->complete_start(space, values);
  }

  BoundaryIntegrals
  Registry::boundary_fluxes(const Solution &solution, const Field &field) const
  {
    const auto owner = run.owners.find(&field);
    return owner != run.owners.end() ?
             owner->second->boundary_fluxes(solution, field) :
             BoundaryIntegrals();
  }

  Statistics
  Registry::measure_columns(const Solution &solution) const
  {
    Statistics statistics;
    for (const auto &measure : run.columns)
      measure(solution, statistics);
    return statistics;
  }

  Registry::State
  Registry::get_state() const
  {
    State state;
    for (const auto &[name, numbers] : run.states)
      state[name] = *numbers;
    return state;
  }

  void
  Registry::set_state(const State &state) const
  {
    for (const auto &[name, numbers] : run.states)
      if (const auto kept = state.find(name); kept != state.end())
        *numbers = kept->second;
  }
} // namespace marscut
