#ifndef marscut_run_checkpoint_upgrade_h
#define marscut_run_checkpoint_upgrade_h

#include "checkpoint_record.h"

/**
 * Translates checkpoints of format 1, which marscut 1.0 wrote, into the records
 * of format 2. It describes files that exist, so it uses no other part of the
 * library and never changes.
 */
namespace marscut::internal::Format1
{
  /** The state that all ranks share. */
  CheckpointRecord
  read_shared_state(const std::string &bytes);

  /** One rank's part, given the result of read_shared_state(). */
  CheckpointRecord
  read_part(const std::string &bytes, const CheckpointRecord &shared);
} // namespace marscut::internal::Format1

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
