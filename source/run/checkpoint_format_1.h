#ifndef marscut_run_checkpoint_format_1_h
#define marscut_run_checkpoint_format_1_h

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

#endif
