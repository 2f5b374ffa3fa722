#ifndef marscut_forms_assembly_h
#define marscut_forms_assembly_h

#include <marscut/space/active_space.h>

#include <functional>

namespace marscut
{
  /** Adds to the matrix of a cell. It is called from several threads. */
  using CellAssembler = std::function<void(const unsigned int          cell,
                                           dealii::FullMatrix<double> &matrix)>;

  /**
   * Add the matrix of every owned cell to @p system. If @p
   * uncut_cells_are_alike, only one of each TimeLevel::kind() is assembled, and
   * their inner unknowns are condensed. Collective.
   */
  void
  assemble_cells(const ActiveSpace   &space,
                 const CellAssembler &assemble,
                 const bool           uncut_cells_are_alike,
                 LinearSystem        &system);

  /** Add @p factor times a @p block to @p matrix, from a @p row and a @p column
   * on. It is several times as fast as dealii::FullMatrix::add(). */
  void
  add_block(const double                      factor,
            const dealii::FullMatrix<double> &block,
            const std::size_t                 row,
            const std::size_t                 column,
            dealii::FullMatrix<double>       &matrix) noexcept;

  /** The ghost penalty at a face, over $\gamma$. */
  struct GhostPenaltyFactors
  {
    /** The factor on its weighting like a stiffness. */
    double stiffness;

    /** That on its weighting like a mass. */
    double mass;

    /** The least ActiveSpace::Need::strength of both. */
    double least_strength = 0;

    /** Likewise, of the second. */
    double least_mass_strength = 0;
  };

  /**
   * Add the GhostPenalty of one @p component to @p system, with the given
   * @p factors on its two weightings, on all sides or on one @p side. Each face
   * gets the share of @p gamma that it needs.
   */
  void
  assemble_ghost_penalty(
    const ActiveSpace &space,
    const unsigned int component,
    const double       gamma,
    const std::function<GhostPenaltyFactors(const ActiveSpace::Face &)>
                             &factors,
    LinearSystem             &system,
    const std::optional<Side> side = {});

  /**
   * Whether @p mass_factor times the mass matrix is so small beside
   * @p diffusion times the stiffness matrix that rounding in the second, whose
   * null space only the first holds, would pass $10^{-12}$ in each step.
   */
  bool
  mass_is_lost_in_rounding(const TimeLevel &level,
                           const double     mass_factor,
                           const double     diffusion);
} // namespace marscut

#endif
