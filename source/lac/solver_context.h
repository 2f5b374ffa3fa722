#ifndef marscut_lac_solver_context_h
#define marscut_lac_solver_context_h

#include <marscut/lac/solver_settings.h>

#include <mutex>

#include "patch_cache.h"

namespace marscut
{
  struct SolverContext::Implementation
  {
    std::mutex           mutex;
    double               greatest_backward_error = 0;
    internal::PatchCache patch_cache;
  };
} // namespace marscut

#endif
