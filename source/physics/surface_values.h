#ifndef marscut_physics_surface_values_h
#define marscut_physics_surface_values_h

#include <marscut/forms/stokes.h>
#include <marscut/physics/assembler.h>
#include <marscut/space/spline_space.h>

// What physics on the surface share: splines from the fields in the domain, and
// the system that solves for one.

namespace marscut::internal
{
  /** The continuous splines on the free surfaces of a @p form, which refer to
   * the @p level. */
  SplineSpace
  free_surface_splines(const Stokes &form, const TimeLevel &level);

  /** Sets the values at the points of a cell's surface rule. */
  using TraceIntegrand =
    std::function<void(const unsigned int cell, double *values)>;

  /** The projection onto a @p space of an @p integrand, from the level's first
   * side or summed over @p all_sides. Collective. */
  SplineSpace::Vector
  project_trace(const SplineSpace    &space,
                const TimeLevel      &level,
                const TraceIntegrand &integrand,
                const bool            all_sides = false);

  /** The fields of a @p state, projected onto a @p space, so that each rank
   * knows them at any site. Collective. */
  FieldVariables
  project_fields(const SplineSpace &space, const FormulaState &state);

  /** The system of a group that has only one field, on the surface. */
  class SurfaceSystem : public Assembler
  {
  public:
    /** Gives the values at the markers. */
    using Solver = std::function<std::vector<double>()>;

    SurfaceSystem(const Registry   &registry,
                  const Step       &step,
                  const FieldGroup &group,
                  Solver            solver)
      : Assembler(registry, step, group)
      , solver(std::move(solver))
    {}

    FieldValues
    solve(Solvers & /*solvers*/) override
    {
      return {{}, {{group.surface_fields[0]->name, solver()}}};
    }

  private:
    const Solver solver;
  };
} // namespace marscut::internal

#endif
