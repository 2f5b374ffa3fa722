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

  /** The factors on the stiffness and the mass weighting at a face. */
  using GhostPenaltyFactors =
    std::function<std::pair<double, double>(const ActiveSpace::Face &)>;

  /**
   * Add the GhostPenalty of one @p component to @p system, with the given
   * @p factors on its two weightings, on all sides or on one @p side.
   */
  void
  assemble_ghost_penalty(const ActiveSpace         &space,
                         const unsigned int         component,
                         const GhostPenaltyFactors &factors,
                         LinearSystem              &system,
                         const std::optional<Side>  side = {});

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
