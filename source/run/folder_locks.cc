#include <marscut/base/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "folder_locks.h"

namespace marscut::internal
{
  namespace
  {
    [[noreturn]] void
    refuse_folder(const std::filesystem::path &folder, const int code)
    {
      throw InputError(
        "Cannot write to the folder " + folder.string() + ": " +
        std::generic_category().message(code) +
        ". Make it writable, or choose another 'Output directory'.");
    }

    bool
    still_has_name(const int descriptor, const std::filesystem::path &file)
    {
      struct stat open_file
      {};
      struct stat named_file
      {};
      return ::fstat(descriptor, &open_file) == 0 &&
             ::stat(file.c_str(), &named_file) == 0 &&
             open_file.st_ino == named_file.st_ino;
    }

    /** Open and lock @p file, and return its descriptor. */
    int
    lock_file(const std::filesystem::path &file)
    {
      while (true)
        {
          const int descriptor =
            ::open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
          if (descriptor < 0)
            refuse_folder(file.parent_path(), errno);

          if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0)
            {
              // Some cluster file systems have no locks, and must still work.
              if (errno != EWOULDBLOCK)
                return descriptor;
              ::close(descriptor);
              throw InputError(
                "The folder " + file.parent_path().string() +
                " is in use by another run. Wait until that has ended, or "
                "choose another 'Output directory'.");
            }

          // The last holder may have removed the file since it was opened.
          if (still_has_name(descriptor, file))
            return descriptor;
          ::close(descriptor);
        }
    }
  } // namespace

  FolderLocks::FolderLocks(const Communicator &communicator)
    : communicator(communicator)
  {}

  FolderLocks::~FolderLocks()
  {
    for (const auto &[file, descriptor] : descriptors)
      {
        ::unlink(file.c_str());
        ::close(descriptor);
      }
  }

  void
  FolderLocks::lock(const std::filesystem::path &folder, const bool create)
  {
    communicator.all_or_none([&] {
      const std::filesystem::path file = folder / ".marscut-lock";
      if (communicator.rank() != 0 || descriptors.count(file) > 0)
        return;

      std::error_code error;
      if (create)
        std::filesystem::create_directories(folder, error);
      else if (!std::filesystem::is_directory(folder, error))
        return;
      if (error)
        refuse_folder(folder, error.value());
      descriptors.emplace(file, lock_file(file));
    });
  }
} // namespace marscut::internal
