#include <marscut/physics/step.h>

namespace marscut
{
  Step::Step(const Fields            &fields,
             const Solution          &before,
             TimeStep                 time_step,
             const ActiveSpace       &space,
             const MarkerHistory     &markers,
             std::function<History()> carry_history)
    : fields(fields)
    , time_step(std::move(time_step))
    , space(space)
    , previous_level(before.get_level())
    , markers(&markers)
    , eulerian(before.is_eulerian)
    , carry_history(std::move(carry_history))
  {}

  Step::Step(const Fields      &fields,
             const ActiveSpace &space,
             const CellField   &start,
             const double       size)
    : fields(fields)
    , time_step(1, {0})
    , space(space)
    , previous_level(space.get_level())
    , history(History::AdditionalData{})
    , values(on_level(start, space.get_shared_level()))
  {
    time_step.time = space.get_level().get_time();
    time_step.size = size;
    history->push(fields.carried_part(values));
    for (const Field &field : fields)
      known.insert(&field);
  }

  const TimeStep &
  Step::get_time_step() const
  {
    return time_step;
  }

  double
  Step::get_rate() const
  {
    return time_step.a[0] / time_step.size;
  }

  bool
  Step::is_eulerian() const
  {
    return eulerian;
  }

  const ActiveSpace &
  Step::get_space() const
  {
    return space;
  }

  const TimeLevel &
  Step::get_level() const
  {
    return space.get_level();
  }

  const std::shared_ptr<const TimeLevel> &
  Step::get_shared_level() const
  {
    return space.get_shared_level();
  }

  const TimeLevel &
  Step::get_previous_level() const
  {
    return previous_level;
  }

  MarkerField
  Step::predicted_velocity() const
  {
    AssertThrow(markers != nullptr,
                dealii::ExcMessage("The domain stays in this step."));
    return {get_level().get_boundary(), markers->predicted_velocity(time_step)};
  }

  const History &
  Step::get_history() const
  {
    if (!history)
      history = carry_history();
    return *history;
  }

  const CellField &
  Step::get_values() const
  {
    if (values.n_components() == 0)
      values = CellField(space.get_shared_level(), fields.n_components());
    for (const Field &field : fields)
      if (field.is_carried() && known.insert(&field).second)
        for (unsigned int i = 1; i <= time_step.order; ++i)
          values.add(time_step.b[i],
                     get_history().get_entries()[i - 1].value,
                     field.first_in_history,
                     field.first_component,
                     field.n_components);
    return values;
  }

  CellField
  Step::operator[](const Field &field) const
  {
    return (known.count(&field) > 0 ? values : get_values())
      .extract(field.first_component, field.n_components);
  }

  CellField
  Step::known_derivative(const Field &field) const
  {
    AssertThrow(field.is_carried(),
                dealii::ExcMessage(field.name + " has no time derivative."));
    CellField sum(space.get_shared_level(), field.n_components);
    for (unsigned int i = 1; i <= time_step.order; ++i)
      sum.add(1 / time_step.size * time_step.a[i],
              get_history().get_entries()[i - 1].value,
              field.first_in_history,
              0,
              field.n_components);
    return sum;
  }

  void
  Step::set(const FieldGroup &group, const CellField &solution)
  {
    if (values.n_components() == 0)
      values = CellField(space.get_shared_level(), fields.n_components());
    unsigned int first = 0;
    for (const Field *field : group.fields)
      {
        values.set(field->first_component,
                   solution.extract(first, field->n_components));
        first += field->n_components;
        known.insert(field);
      }
  }

  std::pair<History, CellField>
  Step::release()
  {
    get_history();
    return {std::move(*history), std::move(values)};
  }

  CellField
  on_level(const CellField &values, std::shared_ptr<const TimeLevel> level)
  {
    CellField copy(std::move(level), values.n_components());
    std::copy(values.block(0),
              values.block(values.get_level().n_cells()),
              copy.block(0));
    return copy;
  }
} // namespace marscut
