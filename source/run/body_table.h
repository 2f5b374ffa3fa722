#ifndef marscut_run_body_table_h
#define marscut_run_body_table_h

#include <marscut/postprocess/postprocessor.h>

#include "../stepping/state.h"

namespace marscut::internal
{
  /**
   * The rows of the table `bodies` for the present @p state, by rising number.
   * Collective.
   */
  std::vector<Statistics>
  measure_bodies(const SteppingData &data, const State &state);
} // namespace marscut::internal

#endif
