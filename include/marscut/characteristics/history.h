#ifndef marscut_characteristics_history_h
#define marscut_characteristics_history_h

#include <marscut/base/time_step.h>
#include <marscut/characteristics/flow_map.h>
#include <marscut/characteristics/inflow.h>
#include <marscut/space/projection.h>

namespace marscut
{
  /**
   * The past of any number of fields, along characteristics. For each earlier
   * time $t_m$ it holds, on the present active cells, the value
   * $\hat u^m(x) = u(X(t_m; x), t_m)$ and, if the fields drive the flow, the
   * displacement $d^m(x) = X(t_m; x) - x$. No chain of maps is ever composed.
   */
  class History
  {
  public:
    /** What to keep, and how to carry it. */
    struct AdditionalData
    {
      /** The order of the time stepping. One time more is kept, to estimate its
       * error. */
      unsigned int order = 4;

      /** Keep the displacements, for displacement(). */
      bool drives_flow = false;

      /**
       * Carry by projection from points pushed forward, not by interpolation at
       * points pulled back.
       */
      bool project = false;

      /** The settings of either projection. */
      Projection::AdditionalData projection;

      /** Keep one displacement more, which implicit steps need. */
      bool allows_implicit_steps = false;

      /** The first of the two fields that drive the flow. */
      unsigned int velocity = 0;

      /** What enters through walls. */
      Inflow inflow = {};
    };

    /** One earlier time. */
    struct Entry
    {
      /** The time $t_m$. */
      double time = 0;

      /** The fields $\hat u^m$. */
      CellField value;

      /** The displacement $d^m$; no components if it is zero or not needed. */
      CellField displacement;
    };

    /** No history. */
    History() = default;

    /** The given @p entries, newest first and all on one time level. */
    explicit History(const AdditionalData &data,
                     std::vector<Entry>    entries = {});

    /** What is kept. */
    const AdditionalData &
    get_data() const;

    /** The entries, newest first. */
    const std::vector<Entry> &
    get_entries() const;

    /**
     * The step to @p new_time, of the highest order up to @p highest_order that
     * the entries allow.
     */
    TimeStep
    make_step(const double       new_time,
              const unsigned int highest_order = -1) const;

    /** The known part $\sum_{i \ge 1} a_i \hat u^{n-i} / \tau$ of $Du/Dt$. */
    CellField
    known_derivative(const TimeStep &step) const;

    /** The extrapolation $\sum_i b_i \hat u^{n-i}$ to the step's end. */
    CellField
    extrapolation(const TimeStep &step) const;

    /**
     * The displacement over a @p step. If that is explicit, it is
     * $w = \sum_i (\tau b_i \hat u^{n-i} - a_i d^{n-i}) / a_0$, and else the
     * prediction $w = \sum_i b_i d^{n-i}$.
     */
    CellField
    displacement(const TimeStep &step) const;

    /** This history on the level of a scalar @p space. Collective. */
    History
    carry(const FlowMap &flow_map, const ActiveSpace &space) const;

    /**
     * This history as it is, on a @p level that is its own at another time. It
     * then holds $u(x, t_m)$, and known_derivative() belongs to
     * $\partial u/\partial t$.
     */
    History
    carry_in_place(const std::shared_ptr<const TimeLevel> &level) const;

    /** The times of this history on a new @p level, with zeros for the fields.
     */
    History
    carry_times(const std::shared_ptr<const TimeLevel> &level) const;

    /** Drop all entries but the newest. */
    void
    forget();

    /** Add the @p value at its level's time, and drop what is too old. */
    void
    push(CellField value);

    /**
     * As above, at the end of a @p step. After an implicit one, the newest
     * displacement is the correction $(\tau u - \sum_{i \ge 1} a_i d^{n-i}) /
     * a_0$.
     */
    void
    push(const TimeStep &step, CellField value);

  private:
    /** The sum of `factor * weights[i + 1]` times the value of entry i. */
    CellField
    combine(const std::vector<double> &weights, const double factor) const;

    std::vector<double>
    get_times(const std::size_t n) const;

    AdditionalData     data;
    std::vector<Entry> entries;
  };
} // namespace marscut

#endif
