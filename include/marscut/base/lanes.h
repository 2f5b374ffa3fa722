#ifndef marscut_base_lanes_h
#define marscut_base_lanes_h

#include <cstddef>

namespace marscut::internal
{
  /**
   * Four numbers that are computed with at once, at any address. Unlike arrays
   * under `omp simd`, sums of this type stay in registers.
   */
  using Lanes = double __attribute__((vector_size(4 * sizeof(double)),
                                      aligned(sizeof(double)),
                                      may_alias));
} // namespace marscut::internal

#endif
