#ifndef marscut_base_branches_h
#define marscut_base_branches_h

#include <marscut/base/batch_function.h>

namespace marscut
{
  /**
   * The curves across which some formulas may jump, such as the two lines in
   * `if(abs(x) < 0.1, 1, 0)`. Each is the zero set of a switching function,
   * which the formulas' graphs give. Kinks, as of `max()`, are not among them,
   * and neither are conditions on an extra variable.
   */
  class Branches
  {
  public:
    /** A number that is equal at points on the same side of all curves. */
    using Label = std::uint64_t;

    /** No curves. */
    Branches() = default;

    /** Those of the @p functions that are formulas. */
    explicit Branches(const std::vector<BatchFunction> &functions);

    /** Whether there are none. */
    bool
    empty() const
    {
      return switches == nullptr;
    }

    /** Whether any of the curves depends on time. */
    bool
    depend_on_time() const;

    /** Whether a curve may pass through a cell that a lattice of at least five
     * by five @p samples spans. */
    bool
    may_cross(const FormulaArguments &samples) const;

    /**
     * The label of each of the @p points. It also changes where a switching
     * function turns, so that a bisection finds a stripe or a spot of any
     * width.
     */
    std::vector<Label>
    labels(const FormulaArguments &points) const;

    /** The label of a sequence that has @p next after those in @p sequence. */
    static Label
    append(const Label sequence, const Label next);

  private:
    /** The switching functions; null if there are none. */
    std::shared_ptr<const Formula> switches;

    /** The same, followed by their derivatives. */
    std::shared_ptr<const Formula> switches_and_slopes;
  };
} // namespace marscut

#endif
