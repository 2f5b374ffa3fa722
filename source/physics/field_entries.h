#ifndef marscut_physics_field_entries_h
#define marscut_physics_field_entries_h

#include <marscut/forms/coefficient.h>
#include <marscut/physics/registry.h>

// The entries that give the data of a field, unless it is the first.

namespace marscut::internal
{
  void
  declare_entries(Parameters     &parameters,
                  const Registry &registry,
                  const Field    &field);

  /** Let the source and the conditions of the first field use all fields. */
  void
  offer_fields_to_first(Parameters &parameters, const Registry &registry);

  /** Read them into the @p problem. */
  void
  read_entries(Parameters &parameters, Problem &problem, const Field &field);

  /** Where a Neumann condition without data joins the two sides of a @p field,
   * give it the jump of nu du/dn, inside less outside, of the exact solution.
   */
  void
  derive_jumps(Problem &problem, const Field &field, const Expression &nu);

  /** Refuse them, since the @p field has no name. */
  void
  refuse_entries(Parameters    &parameters,
                 const Problem &problem,
                 const Field   &field);

  /** Refuse a name that formulas or the output have for something else. It is
   * @p in_entry, or else in the program. */
  void
  check_name(Parameters    &parameters,
             const Problem &problem,
             const Field   &field,
             const bool     in_entry);
} // namespace marscut::internal

#endif
