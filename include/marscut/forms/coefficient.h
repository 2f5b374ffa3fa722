#ifndef marscut_forms_coefficient_h
#define marscut_forms_coefficient_h

#include <marscut/base/batch_function.h>
#include <marscut/forms/by_side.h>
#include <marscut/space/active_space.h>
#include <marscut/space/formula_state.h>

namespace marscut
{
  /**
   * A property of the material on each side: a number, or a formula in place,
   * time and a FormulaState.
   *
   * Forms take it as the product of constants() and a Variation, so that uncut
   * cells share their matrices where nothing varies.
   */
  class Coefficient
  {
  public:
    /** The property of one material. */
    struct Law
    {
      /** Its value. */
      Expression expression = 1;

      /** What errors call it. */
      std::string name = "";
    };

    /** The number 1. */
    Coefficient() = default;

    /** A coefficient that must be positive, or else, if it @p may_vanish, not
     * negative. */
    Coefficient(const Law &inside, const Law &outside, const bool may_vanish);

    /** For each side, the number, or 1 if it has a formula. */
    BySide
    constants() const;

    /** Whether either side has a formula. */
    bool
    varies() const;

    /** The value on both sides, in terms of Variable::inside, at a given @p
     * state. */
    Expression
    get_expression(const std::vector<Expression> &state = {}) const;

  private:
    friend class Variation;

    std::array<Expression, 2> expressions{{1, 1}};

    /** Empty for a number. */
    std::array<BatchFunction, 2> formulas;
    bool                         may_vanish = false;
  };



  /** The factor by which a Coefficient varies on one TimeLevel. */
  class Variation
  {
  public:
    /** The factor 1. */
    Variation() = default;

    /**
     * That of a @p coefficient in the domain, at a @p state. If @p is_chosen is
     * given, it applies only on the boundaries with those ids. Collective.
     *
     * @throws RunError, with the time and the place, where its sign is wrong.
     */
    Variation(const Coefficient                     &coefficient,
              const FormulaState                    &state,
              const std::function<bool(BoundaryId)> &is_chosen = {});

    /** Whether it is anything but 1. */
    explicit operator bool() const;

    /** Its least value on each side. */
    const BySide &
    least() const;

    /** Its greatest value on each side. */
    const BySide &
    greatest() const;

    /**
     * Its values at the points of a volume or surface @p rule on a @p cell.
     * These need not lie in the domain, where the formula holds, so values are
     * kept between least() and greatest().
     */
    template <typename Rule>
    std::vector<double>
    values(const unsigned int cell, const Rule &rule) const;



    /** Its value in the middle of a @p face. */
    double
    value(const ActiveSpace::Face &face) const;

    /** Its value on the inside, at a contact @p point. Collective.
     */
    double
    value(const ContactPoint &point) const;

    /** The moments of a @p cell with this factor, and the further weight
     * $r^{-p}$. */
    Moments
    moments(const TimeLevel   &level,
            const unsigned int cell,
            const unsigned int p = 0) const;

  private:
    std::array<BatchFunction, 2>        formulas;
    std::shared_ptr<const FormulaState> state;
    BySide                              least_values    = 1;
    BySide                              greatest_values = 1;
  };
} // namespace marscut

#endif
