#ifndef marscut_forms_joint_h
#define marscut_forms_joint_h

#include <marscut/forms/diffusion.h>
#include <marscut/forms/surface_patch.h>

namespace marscut::internal
{
  /**
   * Add to @p matrix the terms <lambda {nu} [u] - {nu du/dn}, [v]> - <[u], {nu
   * dv/dn}> on a @p rule of a @p cell. For each side in the matrix, @p nu holds
   * the coefficient times its weight in the mean. With one side, these are the
   * terms of a Dirichlet condition.
   */
  void
  assemble_nitsche(const TimeLevel                        &level,
                   const unsigned int                      cell,
                   const NonMatching::SurfaceRule         &rule,
                   const std::vector<std::vector<double>> &nu,
                   const double                            ghost_penalty,
                   dealii::FullMatrix<double>             &matrix);

  /**
   * Nitsche's terms that join the two sides of one component of a Diffusion:
   *
   *     <lambda {nu} [u] - {nu du/dn}, [v]> - <[u], {nu dv/dn}> = <g, {v}*>.
   *
   * The mean {} favours the side that conducts less, and {}* the other, so any
   * ratio of the coefficients keeps the order. With a partition coefficient K,
   * the terms are those of K u outside, whose coefficient is nu / K.
   */
  class Joint
  {
  public:
    Joint(const Diffusion &form, const unsigned int component);

    /** Add the left side to @p system, for the @p space_component. */
    void
    assemble(const ActiveSpace &space,
             const unsigned int space_component,
             LinearSystem      &system) const;

    /** The weights of the mean {}*. */
    BySide
    get_source_shares() const
    {
      return {weights.outside, weights.inside};
    }

    /** Add the right side to @p loads. Collective. */
    void
    add_loads(CellField &loads) const;

    /** At the joints in a @p cell's surface rule, set the conserved outward
     * flux. */
    void
    set_fluxes(const CellField   &solution,
               const unsigned int cell,
               double            *fluxes) const;

  private:
    /** For each cell of a @p patch, nu times its weight in the mean. */
    std::vector<std::vector<double>>
    weighted_coefficients(const TimeLevel    &level,
                          const SurfacePatch &patch) const;

    /** The data g on a @p patch, and zero where it is no joint. */
    std::vector<double>
    data(const TimeLevel &level, const SurfacePatch &patch) const;

    const Diffusion   &form;
    const unsigned int component;

    /** The weights of the mean {}. */
    BySide weights;
  };
} // namespace marscut::internal

#endif
