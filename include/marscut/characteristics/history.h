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
      /** The order of the time stepping. */
      unsigned int order = 4;

      /** Keep one time more than the order needs, for local_error(). */
      bool estimate_errors = false;

      /** Keep the displacements, for displacement(). */
      bool drives_flow = false;

      /**
       * Carry by Projection::project() from points pushed forward, not by
       * Projection::interpolate() at points pulled back.
       */
      bool project = false;

      /** The settings of either projection. */
      Projection::AdditionalData projection;

      /** Keep one displacement more, which implicit steps need. */
      bool allows_implicit_steps = false;

      /** The first of the two fields that drive the flow. */
      unsigned int velocity = 0;

      /** What enters through walls. Only interpolation carries it. */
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

    /** Set AdditionalData::estimate_errors from the next step on. */
    void
    set_estimate_errors(const bool estimate_errors);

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

    /**
     * An estimate of the $L^2$ norm of the local error of @p solution, relative
     * to @p scale, from its distance to the extrapolation of all entries. If
     * the fields drive the flow, it also covers the error of the displacement,
     * relative to the domain's size. Call it on the carried history.
     * Collective.
     */
    double
    local_error(const TimeStep  &step,
                const CellField &solution,
                const double     scale) const;

    /** What a local error is measured on, and relative to. */
    struct ErrorScales
    {
      /** An $L^2$ norm of the fields. */
      double value;

      /** An $L^2$ norm of the displacement. */
      double displacement;

      /** The share of the fields' error that outlasts the step. */
      double persistence = 1;

      /** The first of the components that are measured. */
      unsigned int first_component = 0;

      /** Their number; by default, all. */
      unsigned int n_components = dealii::numbers::invalid_unsigned_int;

      /** Whether they are measured on all sides, or on the first. */
      bool on_all_sides = false;

      /** The $L^2$ norm of what is measured of a @p field. Collective. */
      double
      norm(const CellField &field) const;
    };

    /** As above, with the given @p scales. */
    double
    local_error(const TimeStep    &step,
                const CellField   &solution,
                const ErrorScales &scales) const;

    /**
     * The $L^2$ norm, over the cut cells, of what carry() changed in @p n
     * components of the newest entry, from @p first on; zero unless errors are
     * estimated. No step length reduces it, and it is the noise in
     * local_error().
     */
    double
    get_transfer_error(
      const unsigned int first = 0,
      const unsigned int n     = dealii::numbers::invalid_unsigned_int) const;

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

    /** By component. */
    std::vector<double> squared_transfer_errors;
  };
} // namespace marscut

#endif
