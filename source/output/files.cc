#include <marscut/base/exceptions.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <utility>

#include "files.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    [[noreturn]] void
    fail_with_advice(const std::string &action,
                     const Path        &path,
                     const int          code,
                     const std::string &advice)
    {
      throw RunError("Cannot " + action + " " + path.string() + ": " +
                     std::generic_category().message(code) + ". " + advice +
                     ", or choose another 'Output directory'.");
    }

    [[noreturn]] void
    fail_to(const std::string &action, const Path &path, const int code)
    {
      const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
      fail_with_advice(action,
                       path,
                       code,
                       full ? "Free some space" : "Make the folder writable");
    }

    /** What cannot be read must not pass for absent, or it would be replaced.
     */
    void
    require_readable_or_absent(const Path &path, const int code)
    {
      if (code != 0 && code != ENOENT && code != ENOTDIR)
        fail_with_advice("read", path, code, "Make it readable");
    }

    /** Returns zero, or the error's code. */
    int
    write_all(const int descriptor, std::string_view bytes)
    {
      while (!bytes.empty())
        {
          const ssize_t n = ::write(descriptor, bytes.data(), bytes.size());
          if (n > 0)
            bytes.remove_prefix(n);
          else if (n == 0 || errno != EINTR)
            return n == 0 ? EIO : errno;
        }
      return 0;
    }

    /** Some file systems cannot sync, which is no fault of the data. */
    int
    sync_descriptor(const int descriptor)
    {
      return ::fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP ?
               0 :
               errno;
    }

    int
    open_for_writing(const Path &path, const int flags)
    {
      return ::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666);
    }
  } // namespace

  NewFile::NewFile(Path path)
    : destination(std::move(path))
    , temporary(destination.string().append(partial_suffix))
    , descriptor(open_for_writing(temporary, O_TRUNC))
  {
    if (descriptor < 0)
      fail_to("write", destination, errno);
  }

  NewFile::~NewFile()
  {
    if (descriptor >= 0)
      ::close(descriptor);
    if (!temporary.empty())
      ::unlink(temporary.c_str());
  }

  void
  NewFile::write(const std::string_view bytes)
  {
    if (const int code = write_all(descriptor, bytes))
      fail_to("write", destination, code);
  }

  void
  NewFile::commit(const bool durable)
  {
    if (const int code = durable ? sync_descriptor(descriptor) : 0)
      fail_to("write", destination, code);
    // Network file systems report a full disk only on closing.
    if (::close(std::exchange(descriptor, -1)) != 0 ||
        ::rename(temporary.c_str(), destination.c_str()) != 0)
      fail_to("write", destination, errno);
    temporary.clear();
    if (durable)
      sync_file(destination.parent_path());
  }

  void
  replace_file(const Path &path, const std::string_view contents)
  {
    NewFile file(path);
    file.write(contents);
    file.commit(false);
  }

  void
  append_to_file(const Path &path, const std::string_view text)
  {
    const int descriptor = open_for_writing(path, O_APPEND);
    if (descriptor < 0)
      fail_to("write", path, errno);
    const off_t size = ::lseek(descriptor, 0, SEEK_END);
    int         code = write_all(descriptor, text);
    if (::close(descriptor) != 0 && code == 0)
      code = errno;
    if (code != 0)
      {
        std::error_code ignored;
        std::filesystem::resize_file(path, size, ignored);
        fail_to("write", path, code);
      }
  }

  void
  truncate_file(const Path &path, const std::uintmax_t size)
  {
    if (::truncate(path.c_str(), static_cast<off_t>(size)) != 0)
      fail_to("write", path, errno);
  }

  void
  sync_file(const Path &path)
  {
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
      return;
    const int code = sync_descriptor(descriptor);
    ::close(descriptor);
    if (code != 0)
      fail_to("write", path, code);
  }

  void
  duplicate_file(const Path &from, const Path &to)
  {
    if (std::error_code error; !std::filesystem::copy_file(from, to, error))
      fail_to("write", to, error.value());
  }

  void
  move_file(const Path &from, const Path &to)
  {
    if (::rename(from.c_str(), to.c_str()) == 0)
      return;
    if (errno != EXDEV)
      fail_to("move", from, errno);
    duplicate_file(from, to);
    remove_file(from);
  }

  void
  remove_file(const Path &path)
  {
    if (::unlink(path.c_str()) != 0 && errno != ENOENT)
      fail_to("remove", path, errno);
  }

  void
  create_folder(const Path &path)
  {
    std::error_code error;
    std::filesystem::create_directories(path, error);
    if (error)
      fail_to("create the folder", path, error.value());
  }

  bool
  is_present(const Path &path)
  {
    std::error_code error;
    const bool      exists = std::filesystem::exists(path, error);
    require_readable_or_absent(path, error.value());
    return exists;
  }

  std::ifstream
  open_for_reading(const Path &path)
  {
    std::ifstream file(path, std::ios::binary);
    require_readable_or_absent(path, file ? 0 : errno);
    file.exceptions(std::ios::badbit);
    return file;
  }

  std::string
  read_file(const Path &path)
  {
    std::ifstream file = open_for_reading(path);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  std::string
  numbered_name(const std::string &prefix, const std::size_t number)
  {
    return prefix + "-" + align_right(std::to_string(number), 5, '0');
  }

  std::vector<NumberedFile>
  list_numbered_files(const Path &folder, const std::string &prefix)
  {
    std::vector<NumberedFile> files;
    std::error_code           error;
    for (std::filesystem::directory_iterator entry(folder, error), end;
         entry != end;
         entry.increment(error))
      {
        const std::string name = entry->path().filename();
        if (name.size() <= prefix.size())
          continue;
        std::size_t number = 0;
        std::from_chars(name.data() + prefix.size() + 1,
                        name.data() + name.size(),
                        number);
        const std::string stem = numbered_name(prefix, number) + ".";
        if (name.compare(0, stem.size(), stem) == 0)
          files.push_back({number, name.substr(stem.size()), entry->path()});
      }
    require_readable_or_absent(folder, error.value());
    std::sort(files.begin(), files.end(), [](const auto &a, const auto &b) {
      return a.number < b.number;
    });
    return files;
  }
} // namespace marscut::internal::Output
