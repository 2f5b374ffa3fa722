#ifndef marscut_base_step_control_h
#define marscut_base_step_control_h

#include <marscut/base/step_sequence.h>

#include <array>
#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace marscut
{
  /** How the forces that depend on a free surface's shape are stepped. */
  enum class SurfaceStepping
  {
    /** Explicitly while that is stable, and else implicitly. */
    automatic,
    /** Explicitly, with steps as short as that needs. */
    explicit_motion,
    /** Implicitly. */
    implicit_motion
  };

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

    /** What the user is told that #explicit_step is. */
    const char *name = "the capillary limit, or that of gravity";

    /** With the implicit motion at order 5; zero if that is not offered. */
    double fifth_order_step = 0;

    /** Allow no step of any kind beyond @p step, which has this @p step_name.
     */
    void
    restrict_to(const double step, const char *step_name);
  };



  /**
   * Chooses the length, the order and the kind of each step, and judges it.
   *
   * A step that the user gave is the longest. It is shortened to meet a
   * tolerance, if there is one; for stability it is shortened or its order is
   * lowered, whichever takes fewer steps for the accuracy.
   *
   * A free step, the default, is only a first choice. It is kept while it is
   * stable, resolves the solution, and needs at most #most_free_steps.
   * Otherwise steps adapt to #automatic_tolerance. Steps that are longer than
   * the first choice, or than the explicit limit, must meet #tight_tolerance.
   *
   * The error estimate of order 4 keeps one time level more. Where order 5 is
   * offered and stable, an adaptive step uses that level too.
   */
  class StepControl
  {
  public:
    /** The most steps of the first choice that a run may take. */
    static constexpr double most_free_steps = 1e5;

    /** The local error that steps meet once the first choice has failed. */
    static constexpr double automatic_tolerance = 1e-6;

    /** The local error below which a longer step loses no accuracy. */
    static constexpr double tight_tolerance = 1e-8;

    /** What is known before the run. */
    struct AdditionalData
    {
      /** The user's settings. */
      StepSequence::AdditionalData sequence;

      /** Whether the largest step is only the default. */
      bool is_free = false;

      /** Whether a free step may vary. A study of convergence needs it fixed.
       */
      bool may_adapt = true;

      /** Whether no data depend on time, so that no event can be overlooked. */
      bool has_steady_data = false;

      /** How the surface is stepped. */
      SurfaceStepping surface = SurfaceStepping::automatic;

      /** Whether a failed step is tried again even without a tolerance. */
      bool always_retries = false;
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
    };

    /** All that changes during a run: what a checkpoint keeps. */
    struct Progress
    {
      /** The steps taken. */
      StepSequence::Progress steps;

      /** For the orders 1 to 4, the longest step that is accurate enough. */
      std::array<double, 4> accurate_steps{{StabilityLimits::none,
                                            StabilityLimits::none,
                                            StabilityLimits::none,
                                            StabilityLimits::none}};

      /** The order of the last plan. */
      unsigned int order = 0;

      /** Whether the first choice of a free step has been given up. */
      bool has_taken_over = false;

      /** Whether the user has heard that the program chooses the steps. */
      bool has_told_of_choice = false;

      /** Whether the user has heard of a change for stability. */
      bool has_told_of_stability = false;

      /** The steps that were tried again. */
      unsigned int n_rejected = 0;

      /** Grows with each failed step, and falls with each good one. */
      unsigned int retry_debt = 0;

      /** The steps in a row that were longer than the trusted one. */
      unsigned int n_untrusted = 0;

      /** The error per time of the first few, which is that of the mesh. */
      double spatial_error_rate = 0;
    };

    /** The relative local error of a solved step, had it had the given order.
     */
    using ErrorEstimate = std::function<double(unsigned int order)>;

    /** Start at time zero. */
    explicit StepControl(const AdditionalData &data);

    /** The times so far. */
    const StepSequence &
    get_sequence() const;

    /** The tolerance in force; zero if there is none. */
    double
    get_tolerance() const;

    /** Whether judge() needs a sharp estimate, from one time level more. */
    bool
    needs_sharp_estimates() const;

    /** The next step, which is stable under the given @p limits. */
    Plan
    propose(const StabilityLimits &limits = {});

    /**
     * Whether the proposed step, which had the @p solved_order, is good enough
     * to keep. @p estimate is called only where needed, and alike on all ranks.
     *
     * @throws RunError if no step can meet the tolerance.
     */
    bool
    judge(const unsigned int solved_order, const ErrorEstimate &estimate);

    /** The proposed step has failed outright. Whether to try a shorter one. */
    bool
    retry();

    /** Give up the first choice of a free step, because it does @p harm. */
    void
    take_over(const std::string &harm);

    /** The history has been lost, so steps must start short again. */
    void
    restart();

    /** Take the step to @p new_time. */
    void
    advance(const double new_time);

    /** What the user should hear, and has not yet. */
    std::vector<std::string>
    take_remarks();

    /** The progress made. */
    Progress
    get_progress() const;

    /** Go on from the given @p progress, under the present settings. */
    void
    set_progress(const Progress &progress);

  private:
    /** Whether the step is free, and may vary. */
    bool
    is_watched() const;

    /** The step that is taken on trust: the first choice, if it is stable. */
    double
    trusted_step() const;

    /** Whether the proposed step is no longer than that. */
    bool
    is_trusted() const;

    /** What a longer step must meet. No step undercuts the error in space. */
    double
    untrusted_tolerance() const;

    double
    largest_step() const;

    /** The longest stable step of an @p order. */
    double
    stable_step(const unsigned int order) const;

    /** The longest step of an @p order that is accurate and stable. */
    double
    usable_step(const unsigned int order) const;

    /** The longest accurate step, given the @p error of the proposed one. */
    double
    accurate_step(const unsigned int order, const double error) const;

    void
    tell_of_choice(const std::string &why);

    void
    tell_of_stability(const double step);

    AdditionalData           data;
    StepSequence             sequence;
    Progress                 progress;
    StabilityLimits          limits;
    double                   proposed_step = 0;
    std::vector<std::string> remarks;
  };
} // namespace marscut

#endif
