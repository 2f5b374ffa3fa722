#ifndef marscut_run_folder_locks_h
#define marscut_run_folder_locks_h

#include <marscut/base/communicator.h>

#include <filesystem>
#include <map>

namespace marscut::internal
{
  /**
   * Keeps other runs out of output folders while it lives. A lock is an flock()
   * on a file in the folder, which the system releases however the process
   * ends.
   */
  class FolderLocks
  {
  public:
    explicit FolderLocks(const Communicator &communicator);
    ~FolderLocks();

    FolderLocks(const FolderLocks &) = delete;
    FolderLocks &
    operator=(const FolderLocks &) = delete;

    /**
     * Lock @p folder, unless this object has done so. If it does not exist, it
     * is created if @p create, and else passed over. Collective.
     *
     * @throws InputError if another run holds it, or it cannot be written.
     */
    void
    lock(const std::filesystem::path &folder, const bool create);

  private:
    Communicator communicator;

    /** The open lock files, on the first rank. */
    std::map<std::filesystem::path, int> descriptors;
  };
} // namespace marscut::internal

#endif
