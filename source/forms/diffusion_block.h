#ifndef marscut_forms_diffusion_block_h
#define marscut_forms_diffusion_block_h

#include <marscut/forms/diffusion.h>

#include "border.h"

namespace marscut::internal
{
  /**
   * One factorised matrix of a DiffusionSystem, for one component or for all.
   *
   * Each is solved for in its own unit, so that their sizes do not upset the
   * pivots, and outside times its partition coefficient, so that the matrix
   * stays symmetric.
   */
  class DiffusionBlock
  {
  public:
    /** The matrix of @p size components of a @p system, from the @p first on.
     * Collective. */
    DiffusionBlock(const DiffusionSystem &system,
                   const unsigned int     first,
                   const unsigned int     size);

    /** Solve for each of the #starts, and put the result into the @p solution;
     * see DiffusionSystem::solve(). Collective. */
    void
    solve(const CellField &loads,
          const CellField &applied_loads,
          CellField       &solution,
          Columns         *extra) const;

    /** The first component of each right-hand side that shares the matrix. */
    std::vector<unsigned int> starts;

  private:
    void
    factorize(const DiffusionSystem &system);

    /** Pin the block's component @p i in the bodies that no Dirichlet condition
     * holds. */
    void
    pin_constants(const Diffusion   &form,
                  const unsigned int i,
                  const double       mass_factor);

    /**
     * Add the row and column sums of a @p cell's @p terms, of component @p j in
     * equation @p i, to the borders of the pinned constants.
     */
    void
    add_to_border(const unsigned int                cell,
                  const unsigned int                i,
                  const unsigned int                j,
                  const dealii::FullMatrix<double> &terms);

    const unsigned int                       n_extra;
    const std::unique_ptr<const ActiveSpace> own_space;
    const ActiveSpace                       &space;

    /** For each component, what its equation is divided by, and what its
     * unknowns are multiplied by. */
    std::vector<double> units;
    std::vector<BySide> scales;

    /** The constants that are unknowns of their own, and their components. */
    std::optional<Bodies>      bodies;
    std::vector<BorderUnknown> constants;
    std::vector<unsigned int>  pinned;

  public:
    LinearSystem matrix;
  };
} // namespace marscut::internal

#endif
