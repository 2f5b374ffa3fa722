#ifndef marscut_characteristics_transfer_h
#define marscut_characteristics_transfer_h

#include <marscut/characteristics/history.h>

namespace marscut::internal
{
  /** The fields that travel as one, and what else their carrier must know. */
  struct Cargo
  {
    /** The values of all entries, and then the first entries' displacements.
     */
    CellField    fields;
    unsigned int n_displacements;

    /** The new time, and then those of the entries. */
    std::vector<double> times;

    const Inflow &inflow;

    /** The number of fields at each time. */
    unsigned int
    n_fields() const
    {
      return (fields.n_components() - 2 * n_displacements) / (times.size() - 1);
    }
  };

  /** The @p cargo's fields on the level of a scalar @p space. Collective. */
  CellField
  transfer(const Cargo                   &cargo,
           const FlowMap                 &flow_map,
           const ActiveSpace             &space,
           const History::AdditionalData &data);

} // namespace marscut::internal

#endif
