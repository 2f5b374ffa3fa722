#ifndef marscut_lac_repeated_patches_h
#define marscut_lac_repeated_patches_h

#include "patch_cache.h"

namespace marscut::internal
{
  /**
   * Static condensation of the cells that share a matrix, and of rectangles of
   * them. The rectangles are aligned with the grid, and double in x and y by
   * turns, as in nested dissection. So there are few kinds of them, and each
   * kind is eliminated once.
   */
  class RepeatedPatches
  {
  public:
    /**
     * Replace the repeated ones among the @p elements by Schur complements,
     * which this object owns: of single cells or, with @p join_cells, of
     * rectangles.
     */
    void
    condense(std::vector<Element> &elements,
             Unknowns             &unknowns,
             PatchCache           &cache,
             const bool            join_cells);

    /** See Front::substitute_forward(). */
    void
    substitute_forward(double *vectors, const std::size_t width) const;

    /** See Front::substitute_back(). */
    void
    substitute_back(double *vectors, const std::size_t width) const;

  private:
    class Builder;

    struct Patch
    {
      std::shared_ptr<const PatchKind> kind;
      std::size_t                      first_unknown;
    };

    /** Each patch comes after its halves. */
    std::vector<Patch>        patches;
    std::vector<unsigned int> unknowns_of_patches;
  };
} // namespace marscut::internal

#endif
