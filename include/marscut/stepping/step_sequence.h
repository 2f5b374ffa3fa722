#ifndef marscut_stepping_step_sequence_h
#define marscut_stepping_step_sequence_h

#include <limits>
#include <vector>

namespace marscut
{
  /**
   * The times of a run. Steps are evened out so that they land on the end time
   * and on every snapshot time.
   */
  class StepSequence
  {
  public:
    /** The factor by which the steps of SBDF-4 may grow, and stay stable. */
    static constexpr double growth = 1.2;

    /** The times to land on. */
    struct AdditionalData
    {
      /** The time $T$ to reach, from zero. */
      double end_time = 1;

      /** The number of equal intervals whose ends are landed on. */
      unsigned int n_intervals = 1;

      /** The order $k$ of the scheme. */
      unsigned int order = 4;
    };

    /** How far a sequence has come: what a checkpoint keeps of it. */
    struct Progress
    {
      /** The time reached. */
      double time = 0;

      /** The number of steps taken. */
      unsigned int step_number = 0;

      /** The longest step taken. */
      double longest_step = 0;

      /** The last $k$ steps, oldest first. */
      std::vector<double> recent_steps;
    };

    /** Start at time zero. */
    explicit StepSequence(const AdditionalData &data);

    /** The time reached. */
    double
    get_time() const;

    /** The length of the last step, or zero. */
    double
    get_last_step() const;

    /** The length of an interval. */
    double
    get_interval() const;

    /** Whether the end time is reached. */
    bool
    is_at_end() const;

    /** Whether the time reached is zero or ends one of the intervals. */
    bool
    is_at_interval_end() const;

    /**
     * The end of the first of the equal steps that reach the interval's end, or
     * an earlier @p stop. They are as near to the @p wanted one as they can be
     * without passing the @p longest, or a #growth of their own.
     *
     * With few steps to an interval, that bound would forbid all growth. So
     * after $k$ equal steps their number falls by one, if the @p longest
     * allows: a single larger ratio keeps the scheme zero-stable.
     *
     * @throws RunError if the step is too short to advance the time.
     */
    double
    next_time(const double wanted,
              const double longest,
              const double stop = std::numeric_limits<double>::max()) const;

    /** Take the step to @p new_time. */
    void
    advance(const double new_time);

    /** The progress made. */
    const Progress &
    get_progress() const;

    /** Go on from the @p saved progress. */
    void
    set_progress(const Progress &saved);

  private:
    double
    interval_end(const double number) const;

    AdditionalData data;
    Progress       progress;
  };
} // namespace marscut

#endif
