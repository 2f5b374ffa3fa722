#ifndef marscut_stepping_step_control_h
#define marscut_stepping_step_control_h

#include <marscut/stepping/scheme_choice.h>
#include <marscut/stepping/step_sequence.h>

#include <functional>
#include <optional>
#include <string>

namespace marscut
{
  /**
   * Proposes each step and judges it, by a StepSequence, an ErrorController and
   * a SchemeChoice.
   *
   * Steps adapt to their errors unless a step is given without a tolerance. A
   * given step is the longest. Any step is shortened for stability, lands on
   * the jumps of the data, and is tried again if it fails.
   */
  class StepControl
  {
  public:
    /** What is known before the run. */
    struct AdditionalData
    {
      /** The times to land on, and the order. */
      StepSequence::AdditionalData sequence;

      /** The accuracy and the tolerance. */
      ErrorController::AdditionalData errors;

      /** The step that the user gave, if any. */
      std::optional<double> given_step;

      /** Whether the first $k$ levels are given, so that no step starts short.
       */
      bool exact_start = false;

      /** How the surface is stepped. */
      SurfaceStepping surface = SurfaceStepping::automatic;
    };

    /** What is known of the time ahead. */
    struct Outlook
    {
      /** The longest stable steps. */
      StabilityLimits limits;

      /** The time in which the flow passes the mesh's finest detail. */
      double passing_time = StabilityLimits::none;

      /** Gives the last time before a jump of the data, up to some time. */
      std::function<std::optional<double>(double)> find_jump = {};

      /** Gives an earlier end for a step to some time that would miss part of
       * the data. */
      std::function<std::optional<double>(double)> find_earlier_end = {};
    };

    /** A proposed step. */
    struct Plan
    {
      /** The time that it reaches. */
      double time;

      /** The highest order to use. A step of order 5 is judged as of order 4.
       */
      unsigned int order;

      /** Whether the surface moves implicitly. */
      bool is_implicit;

      /** What the user should hear of it, if anything. */
      std::string remark = {};
    };

    /** What becomes of a solved step. */
    enum class Verdict
    {
      /** It is tried again, shorter. */
      reject,
      /** It is kept. */
      accept,
      /** It is kept, and the history starts afresh from its end. */
      accept_and_restart
    };

    /** The errors of all quantities, had a step had the order 1, 2 and so on.
     */
    using ErrorsByOrder = std::vector<std::vector<LocalError>>;

    /** All that changes during a run: what a checkpoint keeps. */
    struct Progress
    {
      /** The steps taken. */
      StepSequence::Progress steps;

      /** What the last step's errors advise. */
      SchemeChoice::Advice advice{};

      /** The best order at the last proposal. */
      unsigned int order = 0;

      /** The time at which the history started. */
      double start_time = 0;

      /** Whether the next step is the first since a start. */
      bool is_starting = false;

      /** The step that the solution has lately allowed. */
      double usual_step = 0;

      /** The bound on the step that follows a rejected one. */
      double retry_step = StabilityLimits::none;

      /** The steps that were tried again. */
      unsigned int n_rejected = 0;

      /** Whether the user has heard of a change for stability. */
      bool has_told_of_stability = false;
    };

    /** Start at time zero. */
    explicit StepControl(const AdditionalData &data);

    /** The times so far. */
    const StepSequence &
    get_sequence() const;

    /** Whether errors set the step. */
    bool
    is_adaptive() const;

    /** The next step. */
    Plan
    propose(const Outlook &outlook);

    /**
     * Judge the proposed step, of the given @p order, by its @p errors, and
     * take it unless it is rejected.
     *
     * The first adaptive step makes the state consistent. One that is still
     * rejected at a thousandth of the usual step has met a jump. After both,
     * and at a jump of the data, the history starts afresh.
     */
    Verdict
    judge(const unsigned int order, const ErrorsByOrder &errors);

    /**
     * The proposed step has failed outright. Whether to try a quarter of it,
     * which is so down to a thousandth of the usual step.
     */
    bool
    retry();

    /** Take the proposed step unjudged, as an exact start does. */
    void
    advance();

    /** The history has been lost, so steps must start short again. */
    void
    restart();

    /** The progress made. */
    Progress
    get_progress() const;

    /** Go on from the @p saved progress, under the present settings. */
    void
    set_progress(const Progress &saved);

  private:
    double
    longest_step() const;

    /** The first of the steps that grow to this @p usual one. */
    double
    first_step(const double usual) const;

    std::string
    tell_of_stability(const SchemeChoice &choice,
                      const double        step,
                      const char         *limit_name);

    AdditionalData  data;
    ErrorController controller;
    StepSequence    sequence;
    Progress        progress;

    /** Of the proposed step. */
    double proposed_time = 0, mesh_time = 0;
    bool   ends_at_jump = false;
  };
} // namespace marscut

#endif
