#include <marscut/stepping/fields.h>

namespace marscut
{
  void
  Fields::add(const std::shared_ptr<Field> &field)
  {
    AssertThrow(field->role != Field::Role::moves_domain ||
                  (field->n_components == 2 && velocity() == nullptr),
                dealii::ExcMessage("One field, a vector, moves the domain."));
    field->first_component  = n_components();
    field->first_in_history = n_carried_components();
    fields.push_back(field);
  }

  bool
  Fields::empty() const
  {
    return fields.empty();
  }

  Field *
  Fields::find(const std::string &name) const
  {
    for (Field &field : *this)
      if (field.name == name)
        return &field;
    return nullptr;
  }

  const Field *
  Fields::velocity() const
  {
    for (const Field &field : *this)
      if (field.role == Field::Role::moves_domain)
        return &field;
    return nullptr;
  }

  bool
  Fields::any_has(const Field::Past past) const
  {
    return std::any_of(begin(), end(), [&](const Field &field) {
      return field.is_carried() && field.past == past;
    });
  }

  bool
  Fields::have_history() const
  {
    return any_has(Field::Past::along_characteristics) ||
           any_has(Field::Past::at_fixed_points);
  }

  unsigned int
  Fields::n_components() const
  {
    return empty() ?
             0 :
             fields.back()->first_component + fields.back()->n_components;
  }

  unsigned int
  Fields::n_carried_components() const
  {
    unsigned int n = 0;
    for (const Field &field : *this)
      n += field.is_carried() ? field.n_components : 0;
    return n;
  }

  CellField
  Fields::carried_part(const CellField &solution) const
  {
    CellField part(solution.get_shared_level(), n_carried_components());
    for (const Field &field : *this)
      if (field.is_carried())
        part.add(1,
                 solution,
                 field.first_component,
                 field.first_in_history,
                 field.n_components);
    return part;
  }
} // namespace marscut
