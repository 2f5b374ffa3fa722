#ifndef marscut_run_watchdog_h
#define marscut_run_watchdog_h

#include <marscut/base/time_step.h>
#include <marscut/run/budget.h>
#include <marscut/run/problem.h>
#include <marscut/space/cell_field.h>

namespace marscut::internal
{
  /** A step that was solved, and what the equation knows of the balance of each
   * field. */
  struct SolvedStep
  {
    TimeStep            step;
    std::vector<Budget> budgets;
  };

  /**
   * Compares what the equations conserve with what the run has kept of it: the
   * volume of each incompressible body, and the integral of each component.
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

      /** The defect that rounding and the integration of the rate explain. */
      double allowance = 0;

      /** The part of the last rate that was due to the domain's motion. */
      double geometric_rate = 0;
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
     * Book the state with the given @p value, its integrals and its
     * @p fluxes. Without a @p solved step, it is a starting level. Collective.
     */
    Findings
    book(const Problem                          &problem,
         const CellField                        &value,
         const std::vector<double>              &measured_integrals,
         const std::vector<std::vector<double>> &fluxes,
         const std::vector<double>              &norm_scales,
         const std::optional<SolvedStep>        &solved);

    std::vector<Account> volumes, integrals;

    /** The greatest defects so far, by their names in the summary. */
    std::map<std::string, double> greatest;
  };
} // namespace marscut::internal

#endif
