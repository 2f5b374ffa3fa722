#ifndef marscut_input_boundary_settings_h
#define marscut_input_boundary_settings_h

#include <marscut/base/condition_kind.h>
#include <marscut/geometry/boundary.h>
#include <marscut/geometry/shapes.h>
#include <marscut/input/slip_settings.h>

#include <functional>
#include <memory>
#include <string>

namespace marscut
{
  class OutlineFile;

  /** One subsection "Boundary N": an initial outline and the condition on it.
   */
  struct BoundarySettings : SlipSettings
  {
    /** The kinds of boundary condition. */
    using Condition = ConditionKind;

    /** The kind of condition. */
    Condition condition = Condition::neumann;

    /** $g$, in x, y, t, nx and ny. Null if it is not given. */
    std::shared_ptr<Formula> value;

    /** $\alpha$, in the same variables. Null only after a mistake. */
    std::shared_ptr<Formula> robin_coefficient;

    /** Makes the outline, or throws InputError. Empty after a mistake, and for
     * a shape that has a #file or #make_region instead. */
    std::function<Spline(const Shapes::Resolution &)> make_shape;

    /** The initial markers. */
    Shapes::Resolution resolution;

    /** The outlines of `Shape = file`; null for other shapes. */
    std::shared_ptr<const OutlineFile> file = nullptr;

    /** Makes a `level set` or a `box`, which have no outline of their own. */
    std::function<Boundary(const Box &, const Shapes::Resolution &)>
      make_region = {};

    /** Whether its inside is solid, whatever it overlaps. */
    bool is_solid = false;

    /** The density of a solid that moves freely. */
    std::optional<double> density = {};

    /** Declare the entries of @p subsection. */
    static void
    declare(Parameters &parameters, const std::string &subsection);

    /**
     * Read them, for a shape in this @p box. This leaves the spacing of
     * #resolution as it is.
     */
    void
    parse(Parameters        &parameters,
          const std::string &subsection,
          const Box         &box);
  };
} // namespace marscut

#endif
