#ifndef marscut_forms_diffusion_system_h
#define marscut_forms_diffusion_system_h

#include <marscut/forms/assembly.h>

namespace marscut
{
  struct Diffusion;

  namespace internal
  {
    class DiffusionBlock;
  }

  /**
   * The systems of an implicit step with a Diffusion. Components that have the
   * same matrix share one factorisation.
   *
   * Where diffusion dwarfs the mass term, the constant of each body without a
   * Dirichlet boundary is an unknown of its own, whose row and column leave out
   * the stiffness matrix. The body's balance then holds at any ratio.
   *
   * Components that are coupled keep their own factorisations too, and are
   * solved by Gauss and Seidel's method, or by GMRES on top of it. Only if that
   * is slow do they get one matrix.
   */
  class DiffusionSystem
  {
  public:
    /** Further terms on the cells. */
    struct Terms
    {
      /** Adds to the matrix of a cell the terms of $u_d$ in the equation of
       * $u_c$. It must outlive the solves. */
      std::function<void(const unsigned int          cell,
                         const unsigned int          c,
                         const unsigned int          d,
                         dealii::FullMatrix<double> &matrix)>
        add;

      /** The pairs $c \ne d$ that have any. */
      std::vector<std::array<unsigned int, 2>> couplings;

      /** For each $c = d$, whether uncut cells of one kind have the same. */
      std::vector<bool> are_uniform;

      /** With couplings, a size for each component at which they are no greater
       * than the other terms. */
      std::vector<double> units;
    };

    /**
     * A further matrix of one component on one cell, or null. Uncut cells that
     * have none still share their matrix.
     */
    using ExtraMatrices =
      std::function<LocalMatrix(const unsigned int cell,
                                const unsigned int component)>;

    /** Extra unknowns in the system of one component; see ActiveSpace. */
    struct Extension
    {
      /** Their number. */
      unsigned int n_unknowns;

      /** The component. */
      unsigned int component;

      /** Adds their terms to the matrix, on the space that has them. */
      std::function<void(const ActiveSpace &, LinearSystem &)> assemble;
    };

    /** Both the scalar @p space and the @p form must outlive this object. */
    DiffusionSystem(const ActiveSpace &space,
                    const Diffusion   &form,
                    SolverSettings     solver = {});

    /** As above, for the components of several @p forms in a row. */
    DiffusionSystem(const ActiveSpace            &space,
                    const std::vector<Diffusion> &forms,
                    SolverSettings                solver,
                    Extension                     extension);

    /** Assemble and factorise for the mass factor $a_0/\tau$. Collective. */
    void
    assemble(const double  mass_factor,
             Terms         terms          = {},
             ExtraMatrices extra_matrices = {});

    /**
     * Solve for the sum of @p loads and, if given, @p applied_loads. The second
     * are for sources and boundary data, whose rounding would otherwise swamp a
     * tiny mass term. Coupled components start from the @p guess. The @p extra
     * column has the loads of the Extension's unknowns, and gets their values.
     * Collective.
     */
    CellField
    solve(const CellField &loads,
          const CellField &applied_loads = {},
          const CellField &guess         = {},
          Columns         *extra         = nullptr) const;

    /** The system of the first component. */
    const LinearSystem &
    get_system() const;

  private:
    friend class internal::DiffusionBlock;

    /** A component of a form. */
    struct Component
    {
      const Diffusion *form;
      unsigned int     number;
    };

    void
    add_components(const Diffusion &form);

    /** Solve each block in turn, with the newest values @p u of the others. */
    void
    sweep(const CellField &loads,
          const CellField &applied_loads,
          CellField       &u,
          Columns         *extra) const;

    /** What further sweeps add to a solution @p u that the last has changed by
     * @p change; nothing if that takes too long. */
    std::optional<CellField>
    find_remainder(const CellField &u, CellField change) const;

    const ActiveSpace     &space;
    const SolverSettings   solver;
    const Extension        extension = {};
    std::vector<Component> components;

    double        mass_factor = 0;
    Terms         terms;
    ExtraMatrices extra_matrices;

    std::vector<std::shared_ptr<const internal::DiffusionBlock>> blocks;

    /** For each of the couplings, its matrix on each cell. */
    std::vector<std::vector<dealii::FullMatrix<double>>> coupling_matrices;

    /** The matrix of all components, once it has been needed. */
    mutable std::shared_ptr<const internal::DiffusionBlock> whole;
  };
} // namespace marscut

#endif
