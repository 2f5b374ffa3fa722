#ifndef marscut_physics_convection_h
#define marscut_physics_convection_h

#include <marscut/forms/diffusion.h>
#include <marscut/forms/stokes.h>
#include <marscut/physics/registry.h>

#include <functional>

namespace marscut::internal
{
  /**
   * The term c (w . grad u, v) of an Eulerian step, for a field u with the
   * capacity c and the diffusivity D.
   *
   * It stays out of the matrix, which thus remains symmetric and the same from
   * step to step. A step starts from the extrapolated solution, which gives the
   * full order, and solves again a fixed number of times for stability.
   */
  class Convection
  {
  public:
    /**
     * Beyond this Peclet number, Eulerian steps move the fluid by less than a
     * node, and a scalar's boundary layers ripple upstream.
     */
    static constexpr double greatest_peclet_number = 4;

    /** Solves the step's system, with these further loads. */
    using Solver = std::function<CellField(const CellField &loads)>;

    /** For the momentum of one fluid with this @p form and @p inertia. */
    Convection(const Stokes &form, const BySide &inertia);

    /** For the one component of a @p form. */
    explicit Convection(const Diffusion &form);

    /** The greatest of a @p velocity, over the mean distance h/k between nodes;
     * not a number if both it and D are zero. Collective. */
    double
    peclet_number(const CellField &velocity) const;

    double
    get_diffusivity() const
    {
      return diffusivity;
    }

    /** Keep the steps from a @p solution so short that solve() is stable. */
    void
    limit_step(const Solution  &solution,
               const Problem   &problem,
               StabilityLimits &limits) const;

    /**
     * The solution of a step of the given @p size, whose first components are
     * those of the extrapolated @p guess. The @p velocity is w; if it is null,
     * the field carries itself. Collective.
     */
    CellField
    solve(const Solver    &solver,
          const double     size,
          CellField        guess,
          const CellField *velocity = nullptr) const;

  private:
    /** For a field whose least diffusion coefficient is @p coefficient. */
    Convection(const double capacity, const double coefficient);

    double
    stable_step(const double speed) const;

    double capacity;
    double diffusivity;
  };

  /** The greatest norm of the first two components of a field, if asked @p
   * times_cell_size. Collective. */
  double
  greatest_speed(const CellField &velocity, const bool times_cell_size = false);
} // namespace marscut::internal

#endif
