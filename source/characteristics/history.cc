#include <marscut/base/phase_timer.h>
#include <marscut/characteristics/history.h>

namespace marscut
{
  History::History(const AdditionalData &data, std::vector<Entry> entries)
    : data(data)
    , entries(std::move(entries))
  {}

  const History::AdditionalData &
  History::get_data() const
  {
    return data;
  }

  const std::vector<History::Entry> &
  History::get_entries() const
  {
    return entries;
  }

  std::vector<double>
  History::get_times(const std::size_t n) const
  {
    std::vector<double> times(std::min(n, entries.size()));
    for (std::size_t i = 0; i < times.size(); ++i)
      times[i] = entries[i].time;
    return times;
  }

  TimeStep
  History::make_step(const double       new_time,
                     const unsigned int highest_order) const
  {
    return {new_time, get_times(std::min(data.order, highest_order))};
  }

  CellField
  History::combine(const std::vector<double> &weights,
                   const double               factor) const
  {
    CellField sum(entries.at(0).value.get_shared_level(),
                  entries[0].value.n_components());
    for (std::size_t i = 1; i < weights.size(); ++i)
      sum.add(factor * weights[i], entries.at(i - 1).value);
    return sum;
  }

  CellField
  History::known_derivative(const TimeStep &step) const
  {
    return combine(step.a, 1 / step.size);
  }

  CellField
  History::extrapolation(const TimeStep &step) const
  {
    return combine(step.b, 1);
  }

  CellField
  History::displacement(const TimeStep &step) const
  {
    AssertThrow(data.drives_flow,
                dealii::ExcMessage("This history keeps no displacements."));
    CellField w(entries.at(0).value.get_shared_level(), 2);
    for (unsigned int i = 1; i <= step.order; ++i)
      {
        const Entry &entry = entries.at(i - 1);
        w.add(step.velocity_weight(i), entry.value, data.velocity, 0, 2);
        if (entry.displacement.n_components() > 0)
          w.add(step.position_weight(i), entry.displacement);
      }
    return w;
  }

  History
  History::carry_in_place(const std::shared_ptr<const TimeLevel> &level) const
  {
    const PhaseTimer::Scope scope("history");
    History                 carried(data);
    for (const Entry &entry : entries)
      carried.entries.push_back({entry.time, entry.value.on_level(level), {}});
    return carried;
  }

  History
  History::carry_times(const std::shared_ptr<const TimeLevel> &level) const
  {
    History carried(data);
    for (const Entry &entry : entries)
      carried.entries.push_back(
        {entry.time, CellField(level, entry.value.n_components()), {}});
    return carried;
  }

  void
  History::forget()
  {
    entries.resize(1);
  }

  void
  History::push(CellField value)
  {
    AssertThrow(entries.empty() || entries[0].value.get_shared_level() ==
                                     value.get_shared_level(),
                dealii::ExcMessage(
                  "Carry the history to the new time level first."));
    const double time = value.get_level().get_time();
    entries.insert(entries.begin(), {time, std::move(value), {}});
    entries.resize(std::min<std::size_t>(entries.size(), data.order + 1));
  }

  void
  History::push(const TimeStep &step, CellField value)
  {
    CellField correction;
    if (step.is_implicit && entries.at(0).displacement.n_components() > 0)
      {
        correction = CellField(value.get_shared_level(), 2);
        correction.add(step.size / step.a[0], value, data.velocity, 0, 2);
        for (unsigned int i = 1; i <= step.order; ++i)
          correction.add(-step.a[i] / step.a[0],
                         entries.at(i - 1).displacement);
      }
    push(std::move(value));
    entries[0].displacement = std::move(correction);
  }
} // namespace marscut
