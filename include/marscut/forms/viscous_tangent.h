#ifndef marscut_forms_viscous_tangent_h
#define marscut_forms_viscous_tangent_h

#include <marscut/forms/stokes.h>

namespace marscut
{
  /**
   * What Newton's method adds to a Stokes form whose viscosity depends on the
   * shear rate $\dot\gamma = \sqrt{2 D : D}$. About an iterate $z$, that is
   * @f[
   *   \int \frac{2\mu'}{\dot\gamma} \big( (T \otimes D(z) + D(z) \otimes T)\,
   * D(u - z) \big) : D(v).
   * @f]
   * The plain method has $T = D(z)$, and cycles near a yield stress. Here $2\mu
   * T$ is the stress of the last linear problem, which is in equilibrium, cut
   * down to the size of $2\mu D(z)$. The two agree at convergence, and the
   * matrix stays symmetric.
   */
  class ViscousTangent
  {
  public:
    /** For the @p slope $\mu'$. Without a @p good_guess the first $T$ is zero,
     * which is Picard's method. */
    ViscousTangent(const Expression &slope, const bool good_guess);

    /** Linearise a @p form, which has this @p state, about the next iterate @p
     * z. Collective. */
    void
    linearize(const Stokes       &form,
              const FormulaState &state,
              const CellField    &z);

    /** Add the terms in $u$ to @p system, on the form's @p space. */
    void
    assemble(const ActiveSpace &space, LinearSystem &system) const;

    /** Add those in $z$ to @p loads. */
    void
    add_loads(CellField &loads) const;

    /** A strain rate's components $xx$, $yy$, $\sqrt2\,xy$ and the hoop. */
    using Strain = dealii::Tensor<1, 4>;

    /** Those of the first two components of @p u, at the points of a @p rule on
     * a @p cell. */
    static std::vector<Strain>
    strains(const CellField               &u,
            const unsigned int             cell,
            const NonMatching::VolumeRule &rule);

  private:
    /** The linearisation at a quadrature point. */
    struct Node
    {
      Strain d, t;
      double viscosity, factor;
    };

    const Formula                  slope;
    const bool                     good_guess;
    CellField                      iterate;
    std::vector<std::vector<Node>> nodes;
    std::vector<LocalMatrix>       matrices;
  };
} // namespace marscut

#endif
