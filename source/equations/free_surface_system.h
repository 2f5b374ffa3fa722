#ifndef marscut_equations_free_surface_system_h
#define marscut_equations_free_surface_system_h

#include <marscut/equations/free_surface.h>
#include <marscut/forms/free_modes.h>

namespace marscut
{
  struct FreeSurface::System
  {
    System(const FreeSurface            &equation,
           const ActiveSpace            &scalar_space,
           const double                  step_rate,
           CellField                     scalar_value,
           std::shared_ptr<const System> same_matrix = nullptr)
      : earlier(std::move(same_matrix))
      , rate(earlier ? earlier->rate : step_rate)
      , state(std::move(scalar_value))
      , form(equation.form_at(state))
      , space(scalar_space.get_mesh(),
              scalar_space.get_shared_level(),
              equation.get_problem().fields.degrees({"velocity", "pressure"}))
      , mass_factor(equation.mass_factors(rate))
      , matrix(space.get_layout(), equation.get_problem().solver_settings)
    {
      loads.inertial =
        CellField(space.get_shared_level(), Stokes::n_components);
      loads.applied = loads.internal = loads.reference = loads.inertial;
    }

    const LinearSystem &
    factorized() const
    {
      return earlier ? earlier->matrix : matrix;
    }

    /** If set, its matrix takes the place of this one's. */
    const std::shared_ptr<const System> earlier;

    /** The a_0 / tau of that matrix. */
    const double rate;

    const CellField                state;
    const Stokes                   form;
    const ActiveSpace              space;
    const BySide                   mass_factor;
    std::optional<FreeModes>       free_modes;
    std::optional<ImplicitSurface> surface;
    LinearSystem                   matrix;
    FreeModes::Loads               loads;
    TermMatrices                   terms;
  };
} // namespace marscut

#endif
