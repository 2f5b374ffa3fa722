#ifndef marscut_stepping_stability_limits_h
#define marscut_stepping_stability_limits_h

#include <algorithm>
#include <array>
#include <limits>

namespace marscut
{
  /** The longest stable steps of an equation. */
  struct StabilityLimits
  {
    /** Stands for no limit. */
    static constexpr double none = std::numeric_limits<double>::max();

    /** With the explicit motion, at the full order. */
    double explicit_step = none;

    /** With the implicit motion, at the orders 1 to 4; zero if not offered. */
    std::array<double, 4> implicit_steps{};

    /** The rate of the slowest motion, by which orders are compared. */
    double slowest_rate = 0;

    /** What the user is told that the surface's own limits are. */
    const char *name = "the capillary limit, or that of gravity";

    /** With the implicit motion at order 5; zero if that is not offered. */
    double fifth_order_step = 0;

    /** The step that resolves the shortest waves, if they oscillate; zero if
     * they may have any speed. */
    double wave_step = none;

    /** The limit of steps of any kind. */
    double general_step = none;

    /** What the user is told that it is. */
    const char *general_name = "";

    /** Take all from the limits of a @p surface, within the #general_step. */
    void
    set_surface_limits(StabilityLimits surface)
    {
      surface.restrict_to(general_step, general_name);
      *this = surface;
    }

    /** Allow no step of any kind beyond @p step, which has this @p step_name.
     */
    void
    restrict_to(const double step, const char *step_name)
    {
      if (step < general_step)
        {
          general_step = step;
          general_name = step_name;
        }
      explicit_step = std::min(explicit_step, step);
      for (double &implicit_step : implicit_steps)
        implicit_step = std::min(implicit_step, step);
    }
  };
} // namespace marscut

#endif
