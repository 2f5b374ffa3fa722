#ifndef marscut_input_wall_settings_h
#define marscut_input_wall_settings_h

#include <marscut/base/condition_kind.h>
#include <marscut/input/slip_settings.h>

#include <memory>
#include <string>

namespace marscut
{
  /** One of the subsections "Left wall", "Right wall", and so on. */
  struct WallSettings : SlipSettings
  {
    /** The kind of condition. */
    ConditionKind condition = ConditionKind::none;

    /** $g$, in x, y, t, nx and ny. Null if it is not given. */
    std::shared_ptr<Formula> value;

    /** $\alpha$, in the same variables. */
    std::shared_ptr<Formula> robin_coefficient;



    /** Whether this is the axis. It has free slip, and no other data. */
    bool is_axis = false;

    /** Whether this side is periodic. Its #condition is then none. */
    bool is_periodic = false;

    /** Declare the entries of @p subsection. */
    static void
    declare(Parameters &parameters, const std::string &subsection);

    /** Read them, for a side of the box that may lie @p on_axis. */
    void
    parse(Parameters        &parameters,
          const std::string &subsection,
          const bool         on_axis = false);
  };
} // namespace marscut

#endif
