#ifndef marscut_forms_diffusion_h
#define marscut_forms_diffusion_h

#include <marscut/forms/assembly.h>
#include <marscut/forms/boundary_condition.h>
#include <marscut/forms/surface_patch.h>

namespace marscut
{
  /**
   * The operator $-\nu \Delta u$ on each of several components, with its
   * boundary conditions. With a mass factor $m$, its form is
   * @f[
   *   m (u, v) + \nu (\nabla u, \nabla v) + \gamma (m j_M + \nu j_K)(u, v)
   *   + \nu \langle \alpha u, v \rangle_R
   *   + \nu \langle \lambda u - \partial_n u, v \rangle_D
   *   - \nu \langle u, \partial_n v \rangle_D,
   * @f]
   * where $j_M$ and $j_K$ are the two weightings of the GhostPenalty. The first
   * keeps the system well posed down to $\nu = 0$.
   */
  struct Diffusion
  {
    /** The coefficient $\nu$ of each component. */
    std::vector<double> coefficients;

    /** The conditions; see entry_of(). */
    std::vector<BoundaryCondition> conditions;

    /** The factor $\gamma$ of the ghost penalty. */
    double ghost_penalty = 1e-3;

    /**
     * The component, if any, that is the radial part of a vector. About an axis
     * it has the further term $\nu (u/r, v/r)$, and vanishes on the axis.
     */
    std::optional<unsigned int> radial_component = {};

    /** A factor on $m$ for each side. Nothing couples the two. */
    BySide capacities = 1;

    /** A factor on $\nu$ for each side. */
    BySide conductivities = 1;

    /** Whether a @p component has that term on this @p level. */
    bool
    is_radial(const TimeLevel &level, const unsigned int component) const;

    /** Add the form of one @p component on a @p cell to @p matrix. */
    void
    assemble_cell(const TimeLevel            &level,
                  const unsigned int          cell,
                  const unsigned int          component,
                  const double                mass_factor,
                  dealii::FullMatrix<double> &matrix) const;

    /** The part of assemble_cell() that is integrated over the domain. */
    void
    assemble_volume(const TimeLevel            &level,
                    const unsigned int          cell,
                    const unsigned int          component,
                    const double                mass_factor,
                    dealii::FullMatrix<double> &matrix) const;

    /** The part of assemble_cell() that is integrated over the boundary. */
    void
    assemble_boundary(const TimeLevel            &level,
                      const unsigned int          cell,
                      const unsigned int          component,
                      dealii::FullMatrix<double> &matrix) const;

    /** Add the terms with the boundary data $g$ to @p loads. Collective. */
    void
    add_boundary_loads(CellField &loads) const;

    /**
     * The outward flux $-\nu \int \partial_n u$, by boundary id and component.
     * If
     * @p solution solves a step with this form, say so by @p is_solved: the
     * flux is then the one that the scheme conserves. For the @p side, see
     * integrate_by_loop(). Collective.
     */
    std::vector<std::vector<double>>
    fluxes(const CellField          &solution,
           const bool                is_solved,
           const std::optional<Side> side = {}) const;

    /** The rate by which fluxes() magnify the rounding of $\int u$. */
    double
    flux_stiffness(const TimeLevel &level) const;
  };



  /**
   * The systems of an implicit step with a Diffusion. Components that have the
   * same matrix share one factorisation.
   *
   * Where diffusion dwarfs the mass term, the constant of each body without a
   * Dirichlet boundary is an unknown of its own, whose row and column leave out
   * the stiffness matrix. The body's balance then holds at any ratio.
   */
  class DiffusionSystem
  {
  public:
    /** Adds further terms to the matrix of one component on one cell. */
    using ExtraTerms = std::function<void(const unsigned int          cell,
                                          const unsigned int          component,
                                          dealii::FullMatrix<double> &matrix)>;

    /**
     * A further matrix of one component on one cell, or null. Uncut cells that
     * have none still share their matrix.
     */
    using ExtraMatrices =
      std::function<LocalMatrix(const unsigned int cell,
                                const unsigned int component)>;

    /** Both the scalar @p space and the @p form must outlive this object. */
    DiffusionSystem(const ActiveSpace &space,
                    const Diffusion   &form,
                    SolverSettings     solver = {});

    /** Assemble and factorise for the mass factor $a_0/\tau$. Collective. */
    void
    assemble(const double         mass_factor,
             const ExtraTerms    &extra_terms    = {},
             const ExtraMatrices &extra_matrices = {});

    /**
     * Solve for the sum of @p loads and, if given, @p applied_loads. The second
     * are for sources and boundary data, whose rounding would otherwise swamp a
     * tiny mass term. Collective.
     */
    CellField
    solve(const CellField &loads, const CellField &applied_loads = {}) const;

    /** The system of a @p component. */
    const LinearSystem &
    get_system(const unsigned int component = 0) const;

  private:
    const ActiveSpace   &space;
    const Diffusion     &form;
    const SolverSettings solver;

    struct Block;
    std::vector<std::shared_ptr<Block>> blocks;
    std::vector<unsigned int>           block_of_component;
  };
} // namespace marscut

#endif
