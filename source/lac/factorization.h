#ifndef marscut_lac_factorization_h
#define marscut_lac_factorization_h

#include "direct_solver.h"
#include "multifrontal.h"
#include "repeated_patches.h"
#include "summed_matrix.h"

namespace marscut::internal
{
  /**
   * The three stages of a direct solve: RepeatedPatches, Multifrontal, and a
   * sparse solver for the Schur complement that they leave.
   */
  class Factorization
  {
  public:
    /** Collective. The first three arguments must outlive this object. */
    Factorization(const DoFLayout         &layout,
                  SummedMatrix            &matrix,
                  const std::vector<char> &is_fixed,
                  const SolverSettings    &settings,
                  PatchCache              &cache);

    /**
     * Set all local rows of the free unknowns in @p solutions, which holds the
     * fixed ones. The @p right_hand_sides have zeros in their ghost rows.
     * Collective.
     */
    void
    solve(const Columns &right_hand_sides, Columns &solutions) const;

    /** See Unknowns::scales. */
    const std::vector<double> &
    get_scales() const;

  private:
    void
    factorize_schur_complement(std::vector<Element>  elements,
                               const SolverSettings &settings);

    void
    solve_schur_complement(double *vectors, const unsigned int n_columns) const;

    const DoFLayout         &layout;
    const SummedMatrix      &matrix;
    const std::vector<char> &is_fixed;
    Unknowns                 unknowns;
    RepeatedPatches          repeated_patches;
    Multifrontal             multifrontal;

    /**
     * The unknowns of the Schur complement that this rank works with. Their
     * layout has the same owners and ghosts as that of all unknowns.
     */
    std::vector<unsigned int>     kept;
    DoFLayout                     kept_layout;
    std::unique_ptr<DirectSolver> solver;
  };
} // namespace marscut::internal

#endif
