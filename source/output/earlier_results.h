#ifndef marscut_output_earlier_results_h
#define marscut_output_earlier_results_h

#include "files.h"

namespace marscut::internal::Output
{
  /**
   * Remove what a run writes at its end. Left there, it would pass for the
   * outcome of a later run that is killed.
   */
  void
  remove_outcome(const Path &folder);
} // namespace marscut::internal::Output

#endif
