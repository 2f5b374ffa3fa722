#ifndef marscut_physics_step_h
#define marscut_physics_step_h

#include <marscut/characteristics/history.h>
#include <marscut/stepping/solution.h>

#include <set>

namespace marscut
{
  class Physics;

  /** Fields that are the unknowns of one system. */
  struct FieldGroup
  {
    /** The fields, in the order of the system's components. */
    std::vector<const Field *> fields;

    /** The physics that added them. */
    std::vector<const Physics *> owners;

    /** All physics that have terms in their equations. */
    std::vector<const Physics *> contributors;

    /** Its fields on the surface. */
    std::vector<const Field *> surface_fields = {};

    /** Its components among the @p values of all fields, or of the carried ones
     * @p in_history. */
    CellField
    extract(const CellField &values, const bool in_history = false) const;

    /** Put its @p components among the @p values of all fields. */
    void
    insert(const CellField &components, CellField &values) const;
  };



  /**
   * A time step under way on its new domain. Its groups of fields are solved
   * one after the other, and a field that is not yet solved reads as its
   * extrapolation.
   *
   * The history is carried on first use, so a matrix that does not need it can
   * be factorised meanwhile. The functions that read fields are therefore
   * collective, and are for one thread at a time.
   */
  class Step
  {
  public:
    /**
     * The @p time_step from the solution @p before to the level of a scalar
     * @p space, to which the @p markers have been carried. All must outlive it.
     */
    Step(const Fields            &fields,
         const Solution          &before,
         TimeStep                 time_step,
         const ActiveSpace       &space,
         const MarkerHistory     &markers,
         std::function<History()> carry_history);

    /**
     * A backward Euler step of any @p size, even infinite, in which the domain
     * stays. It starts from @p values on the cells of the @p space.
     */
    Step(const Fields      &fields,
         const ActiveSpace &space,
         const FieldValues &values,
         const double       size);

    /** The coefficients. */
    const TimeStep time_step;

    /** The factor $a_0/\tau$ of the unknown in its time derivative. */
    const double rate = time_step.a[0] / time_step.size;

    /** The scalar space. */
    const ActiveSpace &space;

    /** The new time level. */
    const TimeLevel &level = space.get_level();

    /** The values that the step starts from. */
    const FieldValues &previous_values;

    /** Their level. */
    const TimeLevel &previous_level = previous_values.get_level();

    /** See Solution::is_eulerian. */
    const bool is_eulerian = false;

    /** Whether the domain moves, as it does in the steps of the time loop. */
    bool
    has_motion() const
    {
      return markers != nullptr;
    }

    /** The velocity of the prediction in an implicit step; see MarkerHistory.
     */
    MarkerField
    predicted_velocity() const;

    /** The markers' history on the new boundary, if the domain moves. */
    const MarkerHistory &
    get_markers() const;

    /** All fields. An instantaneous one in the domain is zero until it is
     * solved. */
    const FieldValues &
    get_values() const;

    /** Some @p values on the new level, as the solution of this step. */
    Solution
    as_solution(const FieldValues &values) const;

    /** A copy of one @p field of them. */
    CellField
    operator[](const Field &field) const;

    /** The history on the new level. */
    const History &
    get_history() const;

    /** The known part of the time derivative of a carried @p field. */
    CellField
    known_derivative(const Field &field) const;

    /** Take the @p solution of the system of a @p group. */
    void
    set(const FieldGroup &group, const FieldValues &solution);

    /** Move the history and the solution out. */
    std::pair<History, FieldValues>
    release();

  private:
    const Fields            &fields;
    const MarkerHistory     *markers = nullptr;
    std::function<History()> carry_history;

    mutable std::optional<History> history;
    mutable FieldValues            values;

    /** The fields that #values holds already. */
    mutable std::set<const Field *> known;
  };
} // namespace marscut

#endif
