#ifndef marscut_output_migration_h
#define marscut_output_migration_h

#include "files.h"
#include "json.h"

/**
 * Reads the output folders of releases 1.0 and 2.0, as
 * run/checkpoint_upgrade.h reads the checkpoints of 1.0. It describes files
 * that exist, so it never changes.
 */
namespace marscut::internal::Output::Migration
{
  /** The @p state of Results::save() as it is today. Earlier ones were a list
   * of numbers, and left the warnings and events to the log in @p folder. */
  std::string
  upgrade_state(const std::string &state, const Path &folder);

  /** Complete a @p frame of 1.0. It has no arrows, and is too coarse to be
   * drawn again. */
  Json
  upgrade_frame(Json frame);

  /** Whether @p extension is that of a rank's piece, as "12.vtu" is. These
   * releases wrote those, and a .pvtu file that joins them. */
  bool
  is_piece(const std::string &extension);
} // namespace marscut::internal::Output::Migration

#endif
