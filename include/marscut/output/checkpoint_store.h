#ifndef marscut_output_checkpoint_store_h
#define marscut_output_checkpoint_store_h

#include <marscut/base/communicator.h>

#include <functional>
#include <optional>
#include <string>

namespace marscut
{
  /**
   * The checkpoints of one run, in the subfolder `checkpoints` of its output.
   *
   * A checkpoint is one file with a format version and a checksum. It holds a
   * state that all ranks share and a part from each rank; what these mean is
   * the caller's business. Only rank 0 touches the files, and it holds one
   * other rank's part at a time. All functions but the constructor are
   * collective, and throw the same error on all ranks.
   */
  class CheckpointStore
  {
  public:
    /** What load() found. */
    struct Loaded
    {
      /** The shared state that was given to write(). */
      std::string shared_state;

      /** The path of the checkpoint. */
      std::string file;

      /** Its format version, which may be older than the store's. */
      unsigned int format_version = 0;
    };

    /** A function that is handed a text. It must not communicate. */
    using Receiver = std::function<void(const std::string &)>;

    /** The version of the files that write() makes. */
    static constexpr unsigned int format_version = 2;

    /** Refer to the output folder @p directory, without touching it. */
    CheckpointStore(std::string directory, const Communicator &communicator);

    /** Whether there is any checkpoint, whole or not. */
    bool
    has_checkpoint() const;

    /**
     * Write a checkpoint, sync it, and only then give it its name. The newest
     * whole one before it is kept. The run counts as unfinished afterwards.
     */
    void
    write(const std::string &shared_state, const std::string &this_ranks_part);

    /**
     * Read the newest whole checkpoint, or return nothing if there is none at
     * all. After the whole file is verified, every rank is handed the shared
     * state through @p take_shared_state, if that is given, and then every
     * part in turn through @p take_part. Damaged files are named to @p warn.
     *
     * @throws InputError if no checkpoint is whole, or the newest has a later
     * format version.
     */
    std::optional<Loaded>
    load(const Receiver &take_part,
         const Receiver &warn,
         const Receiver &take_shared_state = {});

    /** Whether there are checkpoints that are not marked as finished. */
    bool
    holds_unfinished_run() const;

    /** Record that the run reached its end. Its checkpoints stay. */
    void
    mark_finished();

    /** Undo mark_finished(). */
    void
    mark_unfinished();



  private:
    std::string  directory;
    Communicator communicator;
  };
} // namespace marscut

#endif
