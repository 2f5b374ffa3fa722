#ifndef marscut_characteristics_history_h
#define marscut_characteristics_history_h

#include <marscut/base/time_step.h>
#include <marscut/characteristics/flow_map.h>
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

    /** The entries, newest first. */
    const std::vector<Entry> &
    get_entries() const;

    /** The step to @p new_time, of the highest order that the entries allow. */
    TimeStep
    make_step(const double new_time) const;

    /** The known part $\sum_{i \ge 1} a_i \hat u^{n-i} / \tau$ of $Du/Dt$. */
    CellField
    known_derivative(const TimeStep &step) const;

    /** The extrapolation $\sum_i b_i \hat u^{n-i}$ to the step's end. */
    CellField
    extrapolation(const TimeStep &step) const;

    /**
     * The explicit displacement over a @p step, with the first two fields as
     * the velocity: $w = \sum_i (\tau b_i \hat u^{n-i} - a_i d^{n-i}) / a_0$.
     */
    CellField
    displacement(const TimeStep &step) const;

    /** This history on the level of a scalar @p space. Collective. */
    History
    carry(const FlowMap &flow_map, const ActiveSpace &space) const;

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

    /**
     * The $L^2$ norm, over the cut cells, of what carry() changed in the newest
     * entry; zero unless errors are estimated. No step length reduces it, and
     * it is the noise in local_error().
     */
    double
    get_transfer_error() const;

    /** Add the @p value at its level's time, and drop what is too old. */
    void
    push(CellField value);

  private:
    /** The sum of `factor * weights[i + 1]` times the value of entry i. */
    CellField
    combine(const std::vector<double> &weights, const double factor) const;

    std::vector<double>
    get_times(const std::size_t n) const;

    AdditionalData     data;
    std::vector<Entry> entries;
    double             transfer_error = 0;
  };
} // namespace marscut

#endif
