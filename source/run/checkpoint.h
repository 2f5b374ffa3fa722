#ifndef marscut_run_checkpoint_h
#define marscut_run_checkpoint_h

#include <marscut/output/checkpoint_store.h>

#include <map>
#include <set>

#include "../stepping/stepper.h"
#include "checkpoint_record.h"
#include "records.h"

namespace marscut::internal
{
  /** What a checkpoint must agree with. */
  struct Identity
  {
    Identity() = default;

    Identity(std::string program, const Fields &all, const Parameters &given);

    std::string program;

    /** The names of the fields, in order. */
    std::vector<std::string> fields;

    /** The canonical value of each entry. */
    std::map<std::string, std::string> parameters;

    /** The text of each entry, for a resumed run that leaves it out. */
    std::map<std::string, std::string> texts;

    /** The entries that were left at their defaults. */
    std::set<std::string> defaulted;
  };

  /** The states of the output files and of the postprocessors. */
  struct Attachments
  {
    std::string              results;
    std::vector<std::string> postprocessors;
  };

  /** About the most memory that save_state() takes on this rank, in bytes. */
  std::size_t
  memory_to_save(const State &state);

  /** Write a checkpoint. Collective. */
  void
  save_state(CheckpointStore   &store,
             const Identity    &identity,
             const State       &state,
             const Records     &records,
             const Attachments &attachments);

  /** The state that all ranks share, from a checkpoint of any format. */
  CheckpointRecord
  read_shared_state(const CheckpointStore::Loaded &loaded);

  /**
   * Read the newest whole checkpoint into the @p stepper and the @p records, on
   * any number of ranks. Collective. What the user should hear is appended to
   * @p warnings.
   *
   * @throws InputError if the @p parameters contradict it.
   */
  Attachments
  load_state(CheckpointStore          &store,
             const Identity           &identity,
             Parameters               &parameters,
             const Problem            &problem,
             BackgroundMesh           &mesh,
             Stepper                  &stepper,
             Records                  &records,
             std::vector<std::string> &warnings);
} // namespace marscut::internal

#endif
