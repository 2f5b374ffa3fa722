#ifndef marscut_stepping_watchdog_h
#define marscut_stepping_watchdog_h

#include <marscut/base/time_step.h>
#include <marscut/characteristics/marker_history.h>
#include <marscut/stepping/dynamics.h>

namespace marscut::internal
{
  /**
   * Compares what the equations conserve with what the run has kept of it: the
   * volume of each incompressible body, and the integral of each component on
   * each side.
   *
   * Every step conserves its own $\int Du/Dt$, whatever the sources, fluxes and
   * added terms are. So by Reynolds' theorem the integral must change at
   *
   *     int Du/Dt + int u div(w) - int_walls u w.n,
   *
   * and what it misses of that was lost in carrying the history. Beside a front
   * with the speed V, the last two terms are int_front u V, and its area must
   * change at int_front V. A mass flux m through a surface adds int u m / rho.
   */
  struct Watchdog
  {
    /** A quantity whose rate is integrated by the run's own scheme. */
    struct Account
    {
      /** What the quantity should be, newest first. */
      std::vector<double> expected;

      /** The greatest size that it has had, and what has come and gone since.
       * Defects are relative to it. */
      double scale = 0;

      /** The defect that the integration of the rate explains. */
      double allowance = 0;

      /** The part of the last rate that was due to the domain's motion. */
      double geometric_rate = 0;
    };

    /** What a step has done to one component on one side. */
    struct Change
    {
      unsigned int component;
      Side         side;

      /** The mean of the scheme's derivative. */
      double rate;

      /** The root mean squares of that derivative, and of the field. */
      double rate_size, size;
    };

    /** A step that was solved. */
    struct SolvedStep
    {
      TimeStep            step;
      std::vector<Change> changes;

      /** The volume that its markers were moved back by. */
      double restored_volume = 0;
    };

    /** The greatest relative defect of one kind, and where it is. */
    struct Defect
    {
      double      size = 0;
      std::string subject;
    };

    /** The defects of the present state. */
    struct Findings
    {
      Defect volume, balance;
    };

    /**
     * Book the state with the given @p value and the fields @p on_surface, at
     * this share of the run's @p progress. Without a @p solved step, it is a
     * starting level. The markers of a @p front, if there is one, move through
     * material at rest. Collective.
     */
    Findings
    book(const Dynamics                  &dynamics,
         const CellField                 &value,
         const SurfaceValues             &on_surface,
         const bool                       is_eulerian,
         const double                     progress,
         const std::optional<SolvedStep> &solved,
         const MarkerHistory::Entry      *front);

    /** Open new accounts after events, in which a @p volume has left the box.
     */
    void
    restart(const double volume);

    /** Set the #outflow to the volume that a @p level lacks of the initial one.
     */
    void
    infer_outflow(const Dynamics &dynamics, const TimeLevel &level);

    /** The volume of a @p level and the #outflow, less the initial volume and
     * what has #crossed, over the greatest so far. */
    double
    volume_drift(const Dynamics &dynamics, const TimeLevel &level) const;

    std::vector<Account> volumes, integrals;

    /** The volume that has left the box, less what has come in. Unlike the
     * other accounts, it outlasts events. */
    Account outflow{std::vector<double>(5)};

    /** Likewise the volume that has come into the inside through the surface.
     */
    Account crossed{std::vector<double>(5)};

    /** The volume_drift() of an incompressible fluid, and what the last step
     * would have changed of it, had nothing been restored. */
    double drift = 0, drift_change = 0;

    /** The share of the volume that has been restored so far. */
    double restored = 0;

    /** The greatest defects so far, by their names in the summary. */
    std::map<std::string, double> greatest;
  };
} // namespace marscut::internal

#endif
