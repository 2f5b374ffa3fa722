#ifndef marscut_run_checkpoint_upgrade_h
#define marscut_run_checkpoint_upgrade_h

#include "checkpoint_record.h"

namespace marscut::internal
{
  /**
   * Releases up to 2.0 stored only the canonical values of the entries. Add to
   * their @p shared state the texts that follow from those, and spell out what
   * an empty entry meant then, if it now means something else.
   */
  void
  add_released_texts(CheckpointRecord &shared);
} // namespace marscut::internal

#endif
