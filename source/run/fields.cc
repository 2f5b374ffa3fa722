#include <marscut/run/fields.h>

namespace marscut
{
  void
  Fields::add(const std::string &name,
              const unsigned int n,
              const unsigned int degree,
              const Role         role)
  {
    AssertThrow(role != Role::moves_domain || (n == 2 && velocity() == nullptr),
                dealii::ExcMessage("One field, a vector, moves the domain."));
    fields.push_back(
      {{name, n_components(), n, role == Role::moves_domain}, degree, role});
  }

  const std::vector<Fields::Field> &
  Fields::get() const
  {
    return fields;
  }

  const Fields::Field &
  Fields::operator[](const std::string &name) const
  {
    const auto found =
      std::find_if(fields.begin(), fields.end(), [&](const Field &field) {
        return field.name == name;
      });
    AssertThrow(found != fields.end(),
                dealii::ExcMessage("There is no field called " + name + "."));
    return *found;
  }

  const Fields::Field *
  Fields::velocity() const
  {
    for (const Field &field : fields)
      if (field.role == Role::moves_domain)
        return &field;
    return nullptr;
  }

  unsigned int
  Fields::n_components() const
  {
    return fields.empty() ?
             0 :
             fields.back().first_component + fields.back().n_components;
  }

  Fields
  Fields::carried() const
  {
    Fields result;
    for (const Field &field : fields)
      if (field.role != Role::instantaneous)
        result.add(field.name, field.n_components, field.degree, field.role);
    return result;
  }

  CellField
  Fields::carried_part(const CellField &solution) const
  {
    const Fields kept = carried();
    CellField    part(solution.get_shared_level(), kept.n_components());
    for (const Field &field : kept.get())
      part.add(1,
               solution,
               (*this)[field.name].first_component,
               field.first_component,
               field.n_components);
    return part;
  }

  std::vector<unsigned int>
  Fields::degrees(const std::vector<std::string> &names) const
  {
    std::vector<unsigned int> result;
    for (const std::string &name : names)
      result.insert(result.end(),
                    (*this)[name].n_components,
                    (*this)[name].degree);
    return result;
  }
} // namespace marscut
