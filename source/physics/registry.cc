#include <marscut/base/exceptions.h>
#include <marscut/physics/physics.h>

#include "field_entries.h"

namespace marscut
{
  namespace
  {
    template <typename Item>
    void
    append_once(std::vector<Item> &list, const std::vector<Item> &items)
    {
      for (const Item &item : items)
        if (std::count(list.begin(), list.end(), item) == 0)
          list.push_back(item);
    }
  } // namespace

  void
  Registry::add(std::shared_ptr<Physics> physics)
  {
    AssertThrow(physics->registry == nullptr,
                dealii::ExcMessage(
                  "This physics belongs to a program already."));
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
        for (const auto &[field, declared, input] :
             all_physics[p]->declarations)
          if (const std::string name =
                input == Physics::Input::optional_subsection ?
                  parameters.get_text(field->label + "/Name") :
                  declared.name;
              declared.n_components == 1 && !name.empty())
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

  void
  Registry::lay_out_fields(Parameters &parameters)
  {
    Problem &problem = *run.problem;
    for (const auto &physics : all_physics)
      {
        FieldGroup group{{}, {physics.get()}, {physics.get()}};
        for (const auto &[field, declared, input] : physics->declarations)
          {
            *field = declared;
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
            if (declared.n_components == 0)
              field->n_components = problem.n_components;
            field->is_variable =
              physics != all_physics[0] && field->n_components == 1;
            AssertThrow(!problem.fields.empty() || field->is_carried(),
                        dealii::ExcMessage(
                          "The first field must have a time derivative."));
            if (!problem.fields.empty())
              problem.further_data[field->name].prefix = field->label + "/";
            problem.fields.add(field);
            problem.data(*field).n_components = field->n_components;

            group.fields.push_back(field.get());
          }
        if (group.fields.size() == physics->declarations.size())
          run.active.push_back(physics.get());
        if (!group.fields.empty())
          run.groups.push_back(std::move(group));
      }

    // The first group is the fluid, if there is one, which the others drive.
    if (!run.groups.empty())
      std::rotate(run.groups.begin(), run.groups.begin() + 1, run.groups.end());
  }

  void
  Registry::setup(Parameters &parameters)
  {
    if (run.caller != nullptr)
      return;
    Problem &problem = *run.problem;
    lay_out_fields(parameters);
    for (const auto &physics : all_physics)
      {
        run.caller = physics.get();
        physics->setup(parameters, *this);
      }

    // Each pass lets a chain of requirements grow by one. A cycle cannot be
    // met.
    for (std::size_t pass = 0; pass < run.requirements.size(); ++pass)
      for (const auto &[physics, field] : run.requirements)
        if (const auto own = find_group(physics), other = find_group(*field);
            own < other)
          std::rotate(own, own + 1, other + 1);

    for (Physics *physics : run.active)
      for (const auto &[field, declared, input] : physics->declarations)
        if (field->first_component > 0 && input != Physics::Input::none)
          internal::read_entries(parameters, problem, *field);
    for (Physics *physics : run.active)
      for (const auto &[field, declared, input] : physics->declarations)
        if ((field->first_component == 0 || input != Physics::Input::none) &&
            problem.must_derive_source(parameters, problem.data(*field)))
          problem.data(*field).set_derived_source(
            physics->derive_source(parameters, *field));
    for (Physics *physics : run.active)
      physics->derive_data(parameters, problem);
    for (const Field &field : problem.fields)
      {
        internal::derive_jumps(problem, field, Coefficient());
        problem.data(field).derive_boundary_values();
      }
  }

  Problem &
  Registry::get_problem()
  {
    return *run.problem;
  }

  const Problem &
  Registry::get_problem() const
  {
    AssertThrow(run.problem != nullptr,
                dealii::ExcMessage("No run is under way."));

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
  Registry::find_group(const Field &field)
  {
    return run.groups.begin() + (&group_of(field) - run.groups.data());
  }

  std::vector<FieldGroup>::iterator
  Registry::find_group(const Physics *physics)
  {
    return physics->declarations.empty() ||
               physics->declarations[0].field->name.empty() ?
             run.groups.end() :
             find_group(*physics->declarations[0].field);
  }

  const Field &
  Registry::require(const std::string &name)
  {
    return *run.requirements.emplace_back(run.caller, &find_field(name)).second;
  }

  const Field &
  Registry::add_terms_to(const std::string &name, const bool are_in_source)
  {
    const Field *known =
      are_in_source ? run.problem->fields.find(name) : nullptr;
    const Field &field = known != nullptr ? *known : find_field(name);
    append_once(find_group(field)->contributors, {run.caller});
    if (!are_in_source)
      run.problem->data(field).has_added_terms = true;
    return field;
  }

  const Field &
  Registry::solve_together_with(const std::string &name)
  {
    const Field &field = add_terms_to(name);
    if (const auto own = find_group(run.caller), other = find_group(field);
        own != other && own != run.groups.end())
      {
        append_once(other->fields, own->fields);
        append_once(other->owners, own->owners);
        append_once(other->contributors, own->contributors);
        run.groups.erase(own);
      }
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
    for (const Physics *physics : run.active)
      for (const Physics::Declaration &own : physics->declarations)
        if (own.field.get() == &field)
          return physics->boundary_fluxes(solution, field);
    return {};
  }

  Statistics
  Registry::measure_columns(const Solution &solution) const
  {
    Statistics statistics;
    for (const auto &measure : run.columns)
      measure(solution, statistics);
    return statistics;
  }

  Registry::Numbers
  Registry::get_state() const
  {
    Numbers state;
    for (const auto &[name, numbers] : run.states)
      state[name] = *numbers;
    return state;
  }

  void
  Registry::set_state(const Numbers &state) const
  {
    for (const auto &[name, numbers] : run.states)
      if (const auto kept = state.find(name); kept != state.end())
        *numbers = kept->second;
  }
} // namespace marscut
