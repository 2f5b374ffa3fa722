#include <marscut/physics/step.h>

namespace marscut
{
  namespace
  {
    /** The @p size need not survive its subtraction from the @p time. */
    TimeStep
    backward_euler(const double time, const double size)
    {
      TimeStep step(1, {0});
      step.time = time;
      step.size = size;
      return step;
    }
  } // namespace

  Step::Step(const Fields            &fields,
             const Solution          &before,
             TimeStep                 time_step,
             const ActiveSpace       &space,
             const MarkerHistory     &markers,
             std::function<History()> carry_history)
    : time_step(std::move(time_step))
    , space(space)
    , previous_level(before.get_level())
    , is_eulerian(before.is_eulerian)
    , fields(fields)
    , markers(&markers)
    , carry_history(std::move(carry_history))
    , values(space.get_shared_level(), fields.n_components())
  {}

  Step::Step(const Fields      &fields,
             const ActiveSpace &space,
             const CellField   &start,
             const double       size)
    : time_step(backward_euler(space.get_level().get_time(), size))
    , space(space)
    , previous_level(level)
    , fields(fields)
    , history(History::AdditionalData{})
    , values(start.on_level(space.get_shared_level()))
  {
    history->push(fields.carried_part(values));
    for (const Field &field : fields)
      known.insert(&field);
  }

  MarkerField
  Step::predicted_velocity() const
  {
    AssertThrow(markers != nullptr,
                dealii::ExcMessage("The domain stays in this step."));
    return {level.get_boundary(), markers->predicted_velocity(time_step)};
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
} // namespace marscut
