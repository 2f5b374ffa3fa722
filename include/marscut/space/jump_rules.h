#ifndef marscut_space_jump_rules_h
#define marscut_space_jump_rules_h

#include <marscut/base/branches.h>
#include <marscut/space/time_level.h>

namespace marscut
{
  /**
   * Quadrature for data that jump within a cell. Each line of Gauss points is
   * split where it crosses one of the data's Branches, so that the rule has its
   * full order on every branch.
   */
  class JumpRules
  {
  public:
    /** For the @p branches on a @p cell of a @p level. It refers to both. */
    JumpRules(const Branches    &branches,
              const TimeLevel   &level,
              const unsigned int cell);

    /** Whether the data may jump within the cell, or on its faces. */
    bool
    may_jump() const;

    /**
     * Replace the cell's volume @p rule if the data jump in it. The weights
     * lack the factor about an axis.
     */
    void
    split(NonMatching::VolumeRule &rule) const;

    /**
     * Split each arc of the cell's surface @p rule, which has @p n Gauss points
     * on each and lacks the factor about an axis. Return the arcs' new numbers
     * of points, which are the same from both sides.
     */
    std::vector<unsigned int>
    split(NonMatching::SurfaceRule &rule, const unsigned int n) const;

  private:
    /** The ends of the intervals of [0, 1] on which a label is constant, and
     * the label of their sequence. */
    struct Intervals
    {
      std::vector<double> ends;
      Branches::Label     label;
    };

    /** Gives the label at each of some parameters. */
    using Labeller =
      std::function<std::vector<Branches::Label>(const std::vector<double> &)>;

    /** Search by repeated division into @p n_sections. */
    static Intervals
    find_intervals(const Labeller &labels, const unsigned int n_sections);

    /** The intervals of the ruling of a @p patch at the parameter @p s. */
    Intervals
    split_ruling(const NonMatching::Patch &patch, const double s) const;

    /** The patches that tile the cell's part. */
    std::vector<NonMatching::Patch>
    patches() const;

    const Branches    &branches;
    const TimeLevel   &level;
    const unsigned int cell;
  };
} // namespace marscut

#endif
