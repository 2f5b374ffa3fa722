#ifndef marscut_equations_added_terms_h
#define marscut_equations_added_terms_h

#include <marscut/space/active_space.h>

namespace marscut
{
  class Parameters;
  class Term;
  class BoundaryTerm;

  /** The matrices that added terms have in one step. */
  class TermMatrices
  {
  public:
    /** Whether all are zero, on all ranks. */
    bool
    empty() const;

    /** The matrix on a @p cell, or null; see add_to(). */
    LocalMatrix
    get(const unsigned int cell, const unsigned int component = 0) const;

    /**
     * Add them to @p system, which has the space's layout: those of one
     * @p component if the space is scalar.
     */
    void
    add_to(LinearSystem &system, const unsigned int component = 0) const;

    /** A fluid's matrices times a @p motion, in the velocity alone. */
    CellField
    resistance_to(const CellField &motion) const;

  private:
    friend class AddedTerms;

    const ActiveSpace *space    = nullptr;
    bool               is_empty = true;

    /** By component and cell; null where zero. */
    std::vector<std::vector<LocalMatrix>> matrices;
  };



  /** The base of an equation that users can add terms to. */
  class AddedTerms
  {
  public:
    /** Add an integral over the domain. The source can then not be derived. */
    void
    add_term(std::shared_ptr<const Term> term);

    /** Add an integral over the boundary. The same holds. */
    void
    add_boundary_term(std::shared_ptr<const BoundaryTerm> term);

  protected:
    /** Whether any term was added. */
    bool
    has_terms() const;

    /**
     * Add the terms' right-hand sides to @p loads, and return their matrices,
     * which refer to @p space. If that is scalar, each component of @p loads is
     * assembled in turn. Collective.
     *
     * @throws RunError if a term is not finite, or @p method cannot solve it.
     */
    TermMatrices
    assemble_terms(const ActiveSpace &space,
                   const CellField   &extrapolated_solution,
                   const SolverMethod method,
                   CellField         &loads) const;

    /** assemble_terms() on a @p space, given the rest; empty if there are no
     * terms. */
    std::function<TermMatrices(const CellField &, CellField &)>
    term_assembler(const ActiveSpace &space, const SolverMethod method) const;

    /**
     * Add to the @p fluxes what the boundary terms
     * take out of a @p solution: $a(u, 1) - l(1)$, with $u$ as its own
     * extrapolation. Sides count as in integrate_by_loop(). Collective.
     */
    void
    add_fluxes_of_terms(const BackgroundMesh     &mesh,
                        const CellField          &solution,
                        BoundaryIntegrals        &fluxes,
                        const std::optional<Side> side = {}) const;

    /**
     * As above, for a fluid whose velocity and pressure have these @p degrees:
     * the two components of each of the @p forces, and its torque about the
     * origin. Collective.
     */
    void
    add_forces_of_terms(const BackgroundMesh            &mesh,
                        const std::vector<unsigned int> &degrees,
                        const CellField                 &solution,
                        BoundaryIntegrals               &forces) const;

    /** Record a mistake if there are terms, for which no source can be derived.
     */
    void
    refuse_derived_source(Parameters &parameters) const;

  private:
    class Assembler;

    /** Adds to a boundary's sums the residual of a component at a node. */
    using ResidualSum = std::function<void(unsigned int         component,
                                           const Point         &node,
                                           double               residual,
                                           std::vector<double> &sums)>;

    /** Add the boundary terms' residuals to the @p sums of each boundary, on
     * the sides and boundaries that count. Collective. */
    void
    sum_residuals(const ActiveSpace                           &space,
                  const CellField                             &solution,
                  const CellField                             &extrapolation,
                  const std::function<bool(Side, BoundaryId)> &counts,
                  const ResidualSum                           &add,
                  BoundaryIntegrals                           &sums) const;

    std::vector<std::shared_ptr<const Term>>         cell_terms;
    std::vector<std::shared_ptr<const BoundaryTerm>> boundary_terms;
  };
} // namespace marscut

#endif
