#ifndef marscut_stepping_solution_h
#define marscut_stepping_solution_h

#include <marscut/characteristics/marker_history.h>
#include <marscut/stepping/fields.h>

namespace marscut
{
  /** The fields at one time, and how they came about. It owns none of that. */
  struct Solution
  {
    /** All fields. */
    const FieldValues &values;

    /** The mesh. */
    const BackgroundMesh &mesh;

    /**
     * Whether steps are Eulerian: the domain and the history stay in place, and
     * each equation has the convection in its form.
     */
    bool is_eulerian = false;

    /** Whether the values solve a step, and are not interpolated. */
    bool is_solved = false;

    /** $a_0/\tau$ of that step, or else zero. */
    double rate = 0;

    /**
     * The volume and what has left the box, less the initial volume, over the
     * greatest so far.
     */
    double volume_drift = 0;

    /** While the step that gave the values is judged, that step. */
    const TimeStep *step = nullptr;

    /** Likewise the markers' history, carried to the new boundary. */
    const MarkerHistory *markers = nullptr;

    /** The time level. */
    const TimeLevel &
    get_level() const
    {
      return values.get_level();
    }

    /** A copy of one @p field. */
    CellField
    operator[](const Field &field) const
    {
      return values.extract(field.first_component, field.n_components);
    }
  };
} // namespace marscut

#endif
