#ifndef marscut_forms_implicit_surface_h
#define marscut_forms_implicit_surface_h

#include <marscut/forms/stokes.h>
#include <marscut/geometry/marker_field.h>

namespace marscut
{
  /**
   * What surface tension and gravity gain while a free surface moves from its
   * predicted place to the corrected one, by
   * $\delta = (\tau/a_0)(u - \tilde u)$:
   * @f[
   *   T(u - \tilde u, v) = \int_\Gamma \sigma\, (n \cdot \partial_s \delta)
   *     (n \cdot \partial_s v) + w\, \delta_n v_n
   *     + E\, (\nabla_\Gamma \cdot \delta) (\nabla_\Gamma \cdot v).
   * @f]
   * Here $\tilde u$ is the velocity of the prediction, and $w$ is the positive
   * part of $-[f] \cdot n$, the jump of the force per volume. The elasticity
   * $E$ makes a surfactant's Marangoni stress implicit. Added to a Stokes form,
   * it makes the surface implicit and keeps the matrix symmetric.
   */
  class ImplicitSurface
  {
  public:
    /** Adds $[f]$, inside less outside, to `force[c * n + q]` on a patch. */
    using ForceJump =
      std::function<void(const SurfacePatch &patch, double *force)>;

    /** A velocity at a point of the surface. */
    struct Motion
    {
      /** The velocity. */
      dealii::Tensor<1, 2> value;

      /** Its derivative along the surface. */
      dealii::Tensor<1, 2> derivative;
    };

    /** Gives the Motion at a place in a cell, with the unit tangent there. */
    using SurfaceVelocity =
      std::function<Motion(const unsigned int          cell,
                           const BoundarySite         &site,
                           const Point                &place,
                           const dealii::Tensor<1, 2> &tangent)>;

    /** The terms of a @p form, with the @p factor $\tau/a_0$. Collective. */
    ImplicitSurface(std::shared_ptr<const TimeLevel> level,
                    const Stokes                    &form,
                    const ForceJump                 &force_jump,
                    const double                     factor);

    /** The greatest $w$. */
    double
    get_greatest_weight() const;

    /** Add $T(u, v)$ to @p system, on the form's @p space. */
    void
    assemble(const ActiveSpace &space, LinearSystem &system) const;

    /** The loads $T(u, v)$ of a given @p velocity $u$. */
    CellField
    loads(const SurfaceVelocity &velocity) const;

    /** As above, for a @p velocity on the markers. */
    CellField
    loads(const MarkerField &velocity) const;

  private:
    /** A free patch, with its weights times $\sigma$, $w$ and perhaps $E$,
     * times $\tau/a_0$.
     */
    struct Piece
    {
      SurfacePatch        patch;
      std::vector<double> tension, gravity, elasticity;
    };

    std::shared_ptr<const TimeLevel> level;
    BySide                           shares;
    double                           greatest_weight = 0;
    std::vector<Piece>               pieces;
  };
} // namespace marscut

#endif
