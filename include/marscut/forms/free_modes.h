#ifndef marscut_forms_free_modes_h
#define marscut_forms_free_modes_h

#include <marscut/forms/stokes.h>

namespace marscut
{
  /**
   * The solutions that a Stokes form leaves undetermined: without inertia, the
   * rigid motions of each body that no Dirichlet boundary holds; and the
   * constant pressure of each body that has only Dirichlet boundaries.
   *
   * They are removed by the constraints $(u - u_0, r) = 0$ for each such mode
   * $r$. The result is that of Lagrange multipliers, without their dense rows:
   * balance() takes the multipliers' share out of the loads, pin() makes the
   * matrix regular, and constrain() adds the modes that meet the constraints.
   */
  class FreeModes
  {
  public:
    /**
     * Find the modes on a @p level.
     *
     * @throws RunError if a body with modes shares unknowns with another.
     */
    FreeModes(std::shared_ptr<const TimeLevel> level,
              const Stokes                    &form,
              const bool                       has_inertia);

    /** Whether there are none. */
    bool
    empty() const;

    /** Fix one unknown of the mixed @p space for each mode. */
    void
    pin(const ActiveSpace &space, LinearSystem &system) const;

    /**
     * Make @p loads orthogonal to the modes. Call it before surface tension,
     * which is balanced anyway, is added. Collective.
     *
     * @throws RunError if that takes more than discretisation errors explain: a
     * net force or torque on a free body, or a net flow into a closed one.
     */
    void
    balance(CellField &loads) const;

    /** Give @p solution the same modes as $u_0$, whose loads are @p reference.
     * Collective. */
    void
    constrain(CellField &solution, const CellField &reference) const;

  private:
    /** The two translations, the rotation and the constant pressure. */
    using Amounts = std::vector<std::array<double, 4>>;

    struct Body
    {
      std::vector<unsigned int> loops;
      bool                      is_free = false, is_closed = false;
      Point                     centroid;
      double                    area = 0, moment = 0;
      NonMatching::CellIndex    anchor{};
    };

    void
    assign_cells();

    /** The products of loads with the modes, or the sums of their sizes. */
    Amounts
    test(const CellField &loads, const bool absolute = false) const;

    /** The field in the modes' span that has the given products with them. */
    CellField
    expand(const Amounts &products) const;

    void
    require_no_net_inflow() const;

    std::shared_ptr<const TimeLevel> level;
    const Stokes                    &form;
    std::vector<Body>                bodies;
    std::vector<unsigned int>        body_of_cell;
  };
} // namespace marscut

#endif
