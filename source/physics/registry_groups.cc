#include <marscut/base/exceptions.h>
#include <marscut/physics/physics.h>

#include <numeric>

// Which fields a Registry solves together, and in which order.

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

    /** Terms are written for their own system, so a group that has any stays
     * apart. */
    bool
    may_merge(const Problem &problem, const FieldGroup &group)
    {
      return !group.fields.empty() &&
             std::all_of(group.owners.begin(),
                         group.owners.end(),
                         std::mem_fn(&Physics::shares_system)) &&
             std::none_of(group.fields.begin(),
                          group.fields.end(),
                          [&](const Field *field) {
                            const FieldData &data = problem.data(*field);
                            return data.has_added_terms ||
                                   (data.source &&
                                    data.source.get_formula() == nullptr);
                          });
    }
  } // namespace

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
    const Field &field = find_field(name);
    if (find_group(run.caller) != run.groups.end())
      run.requirements.emplace_back(run.caller->declarations[0].field.get(),
                                    &field);
    return field;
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
    const Field &field = add_terms_to(name, run.caller->shares_system());
    if (const auto own = find_group(run.caller), other = find_group(field);
        own != other && own != run.groups.end())
      merge(own, *other);

    return field;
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
        const auto &fields =
          field.is_on_surface ? group.surface_fields : group.fields;
        return std::count(fields.begin(), fields.end(), &field) > 0;
      });
  }

  void
  Registry::merge(const std::vector<FieldGroup>::iterator own,
                  FieldGroup                             &other)
  {
    append_once(other.fields, own->fields);
    append_once(other.surface_fields, own->surface_fields);
    append_once(other.owners, own->owners);
    append_once(other.contributors, own->contributors);
    run.groups.erase(own);
  }

  std::vector<std::vector<bool>>
  Registry::find_needs() const
  {
    const std::size_t              n = run.groups.size();
    std::vector<std::vector<bool>> needs(n, std::vector<bool>(n));
    const auto enter = [&](const Field &reader, const Field &field) {
      needs[&group_of(reader) - run.groups.data()]
           [&group_of(field) - run.groups.data()] = true;
    };
    for (const auto &[reader, field] : run.requirements)
      enter(*reader, *field);
    for (const auto &[reader, numbers] : run.variables_in_use)
      for (const unsigned int number : numbers)
        enter(*reader, *run.variables[number].field);
    for (std::size_t via = 0; via < n; ++via)
      for (std::size_t a = 0; a < n; ++a)
        for (std::size_t b = 0; b < n && needs[a][via]; ++b)
          needs[a][b] = needs[a][b] || needs[via][b];
    return needs;
  }

  void
  Registry::order_groups(Parameters &parameters)
  {
    std::vector<FieldGroup>       &groups = run.groups;
    std::vector<std::vector<bool>> needs  = find_needs();
    for (std::size_t a = 0; a < groups.size(); ++a)
      for (std::size_t b = groups.size() - 1; b > a; --b)
        if (needs[a][b] && needs[b][a] && may_merge(*run.problem, groups[a]) &&
            may_merge(*run.problem, groups[b]))
          {
            merge(groups.begin() + static_cast<std::ptrdiff_t>(b), groups[a]);
            std::sort(groups[a].fields.begin(),
                      groups[a].fields.end(),
                      [](const Field *x, const Field *y) {
                        return x->first_component < y->first_component;
                      });
            needs = find_needs();
          }

    // The next is always the first that waits only for groups which wait for
    // it.
    std::vector<std::size_t> left(groups.size());
    std::iota(left.begin(), left.end(), 0);
    std::vector<FieldGroup> ordered;
    while (!left.empty())
      {
        const auto next =
          std::find_if(left.begin(), left.end(), [&](const std::size_t a) {
            return std::all_of(left.begin(),
                               left.end(),
                               [&](const std::size_t b) {
                                 return !needs[a][b] || needs[b][a];
                               });
          });
        ordered.push_back(std::move(groups[*next]));
        left.erase(next);
      }
    groups = std::move(ordered);

    for (const auto &[reader, numbers] : run.variables_in_use)
      for (const unsigned int number : numbers)
        if (const FieldVariable &variable = run.variables[number];
            !variable.field->is_on_surface &&
            &group_of(*variable.field) >= &group_of(*reader))
          {
            if (variable.is_on_surface || !variable.field->is_carried())
              parameters.add_mistake(
                "",
                "The equation of " + reader->name + " uses " + variable.name +
                  ", which has no history, and is known only after that equation is solved.");
            else
              find_field(variable.field->name);
          }
  }
} // namespace marscut
