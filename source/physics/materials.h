#ifndef marscut_physics_materials_h
#define marscut_physics_materials_h

#include <marscut/forms/coefficient.h>
#include <marscut/physics/registry.h>

// How the equations read coefficients and sources that may use the solution.

namespace marscut::internal
{
  /** The components of a solution that have a name. The next extra variable is
   * `u`. */
  inline constexpr unsigned int n_named_components = 25;

  /** Let the Source and these @p entries use `u_0`, `u_1` and so on, or `u`,
   * and the other fields. */
  void
  offer_solution(Parameters              &parameters,
                 const Registry          &registry,
                 std::vector<std::string> entries);

  /**
   * A @p formula of such an @p entry, with the solution's @p n_components as
   * its first extra variables. The use of any other is recorded as a mistake.
   */
  Expression
  bind_solution(Parameters        &parameters,
                const std::string &entry,
                const Expression  &formula,
                const unsigned int n_components);

  /** As above, for the source of a @p problem. */
  void
  bind_source(Parameters &parameters, Problem &problem);

  /** The law in an @p entry whose extra variables stand for a state of one
   * component. */
  Coefficient::Law
  read_law(Parameters &parameters, const std::string &entry);

  /** The entry that holds a property outside: the @p outer if it is given. */
  std::string
  outer_entry(const Parameters  &parameters,
              const std::string &inner,
              const std::string &outer);

  /**
   * Whether the user means something by an @p entry of the Outer fluid.
   * Releases up to 2.0 wrote 1 for those that were not given.
   */
  bool
  has_outer_value(Parameters &parameters, const std::string &entry);

  /** The points of the arguments @p at, on the unit cell of their cell. */
  NonMatching::VolumeRule
  unit_points(const TimeLevel &level, const FormulaArguments &at);

  /** Samples the field that has these @p values at the markers of a @p
   * boundary. */
  FieldSampler
  sample_on_surface(const Boundary            &boundary,
                    const std::vector<double> &values);



  /** Whether a @p coefficient depends on the state. */
  bool
  uses_state(const Coefficient &coefficient);
} // namespace marscut::internal

#endif
