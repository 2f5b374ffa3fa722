#ifndef marscut_equations_term_assembler_h
#define marscut_equations_term_assembler_h

#include <marscut/forms/diffusion.h>

namespace marscut
{
  class Term;

  namespace internal
  {
    /**
     * The hook through which @p terms add to the cells' matrices, and to
     * @p loads. With @p symmetric_only, it refuses other matrices.
     */
    DiffusionSystem::ExtraTerms
    make_term_assembler(const std::vector<std::shared_ptr<const Term>> &terms,
                        const ActiveSpace                              &space,
                        CellField  extrapolation,
                        const bool symmetric_only,
                        CellField &loads);
  } // namespace internal
} // namespace marscut

#endif
