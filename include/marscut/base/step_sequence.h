#ifndef marscut_base_step_sequence_h
#define marscut_base_step_sequence_h

#include <boost/serialization/vector.hpp>

#include <limits>
#include <vector>

namespace marscut
{
  /**
   * The times of a run. Steps grow slowly enough for SBDF-4 to stay stable,
   * land on the end time and on every snapshot time, and follow an error
   * estimate if there is a tolerance.
   */
  class StepSequence
  {
  public:
    /** The factor by which a step may exceed the one before it. */
    static constexpr double growth = 1.2;

    /** What the user chooses. */
    struct AdditionalData
    {
      /** The time $T$ to reach, from zero. */
      double end_time = 1;

      /** The largest step $\tau$. */
      double largest_step = 1;

      /** The order $k$ of the scheme. */
      unsigned int order = 4;

      /** Start from $\tau (\tau/T)^{k/2-1}/4$, so that low orders do no harm.
       */
      bool ramp = true;

      /** The relative local error allowed in a step; zero for fixed steps. */
      double tolerance = 0;

      /** The number of equal intervals whose ends are landed on. */
      unsigned int n_intervals = 1;
    };

    /** Start at time zero. */
    explicit StepSequence(const AdditionalData &data);

    /** The time reached. */
    double
    get_time() const;

    /** The number of steps taken. */
    unsigned int
    get_step_number() const;

    /** The length of the last step, or zero. */
    double
    get_last_step() const;

    /** The longest step taken. */
    double
    get_longest_step() const;

    /** Whether the end time is reached. */
    bool
    is_at_end() const;

    /** Whether the time reached is zero or ends one of the intervals. */
    bool
    is_at_interval_end() const;

    /** The time that the next step should reach. */
    double
    next_time() const;

    /**
     * As above, for a step of at most @p allowed. The ramp at the start is that
     * of a run with steps of @p usual.
     */
    double
    next_time(const double usual, const double allowed) const;

    /** Whether a @p step is long enough to advance the time. */
    bool
    can_resolve(const double step) const;

    /**
     * Judge a step to @p new_time by its relative local @p error, which scales
     * as $\tau^{p+1}$ for the given @p order $p$, and adapt the next step.
     *
     * @return Whether the step is good enough to keep.
     * @throws RunError if no step can meet the tolerance.
     */
    bool
    judge(const double new_time, const double error, const unsigned int order);

    /** Make the next step a quarter of the failed one to @p new_time. */
    void
    retreat(const double new_time);

    /** Begin the ramp of the start again, from the time reached. */
    void
    restart();

    /** Take the step to @p new_time. */
    void
    advance(const double new_time);

    /** How far a sequence has come: what a checkpoint keeps of it. */
    struct Progress
    {
      /** The time reached. */
      double time = 0;

      /** The number of steps taken. */
      unsigned int step_number = 0;

      /** The longest step taken. */
      double longest_step = 0;

      /** The bound that judge() or retreat() has put on the next step. */
      double proposed_step = std::numeric_limits<double>::max();

      /** The last steps, oldest first. */
      std::vector<double> recent_steps;
    };

    /** The progress made. */
    Progress
    get_progress() const;

    /** Go on from the given @p progress. */
    void
    set_progress(const Progress &progress);

    /** Write or read the progress made, but not the AdditionalData. */
    template <class Archive>
    void
    serialize(Archive &archive, const unsigned int /*version*/)
    {
      archive &time &step_number &longest_step &proposed_step &recent_steps;
    }

  private:
    double
    interval_end(const double number) const;

    double
    first_step(const double largest) const;

    AdditionalData      data;
    double              time          = 0;
    unsigned int        step_number   = 0;
    double              longest_step  = 0;
    double              proposed_step = std::numeric_limits<double>::max();
    std::vector<double> recent_steps;
  };
} // namespace marscut

#endif
