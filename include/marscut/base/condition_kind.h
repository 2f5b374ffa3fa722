#ifndef marscut_base_condition_kind_h
#define marscut_base_condition_kind_h

#include <string>

namespace marscut
{
  /** The kinds of condition on a boundary or a wall. */
  enum class ConditionKind
  {
    /** $\partial u/\partial n = g$; in a fluid, the extra traction is $g$. */
    neumann,
    /** $u = g$ */
    dirichlet,
    /** $\partial u/\partial n + \alpha u = g$ */
    robin,
    /** A side of the box that is no wall, and that the domain may not reach. */
    none,
    /** A wall along which a fluid slips, or a plane or axis of symmetry. */
    slip,
    /** A wall that a fluid crosses along its normal, at the pressure $g$. */
    open
  };

  /** The kind with this @p name. Throws std::out_of_range if there is none. */
  ConditionKind
  to_condition_kind(const std::string &name);
} // namespace marscut

#endif
