#ifndef marscut_output_files_h
#define marscut_output_files_h

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

// Every failure here is a RunError that names the file and the cause.
namespace marscut::internal::Output
{
  using Path = std::filesystem::path;

  /** What the name of a file ends in while it is being written. */
  inline constexpr std::string_view partial_suffix = ".partial";

  /** A file that takes its name only when it is whole. */
  class NewFile
  {
  public:
    explicit NewFile(Path destination);

    NewFile(const NewFile &) = delete;

    NewFile &
    operator=(const NewFile &) = delete;

    /** Remove what was written, unless it was committed. */
    ~NewFile();

    void
    write(const std::string_view bytes);

    /** Rename the file. If @p durable, it then survives a loss of power. */
    void
    commit(const bool durable);

  private:
    Path destination;
    Path temporary;
    int  descriptor;
  };

  /** Replace a file in one step. */
  void
  replace_file(const Path &path, const std::string_view contents);

  /** Append all of @p text, or none of it. */
  void
  append_to_file(const Path &path, const std::string_view text);

  /** Cut a file off after @p size bytes. */
  void
  truncate_file(const Path &path, const std::uintmax_t size);

  /** Wait until a file or folder is on the disk, if it exists. */
  void
  sync_file(const Path &path);

  /** Copy a file to a name that is free. */
  void
  duplicate_file(const Path &from, const Path &to);

  /** Move a file, even to another disk. */
  void
  move_file(const Path &from, const Path &to);

  /** Remove a file, if it exists. */
  void
  remove_file(const Path &path);

  /** Create a folder and its parents, unless they exist. */
  void
  create_folder(const Path &path);

  /** Whether @p path exists. Being unable to find out is a failure. */
  bool
  is_present(const Path &path);

  /**
   * A binary stream that throws if reading fails. It is empty if there is no
   * such file.
   */
  std::ifstream
  open_for_reading(const Path &path);

  /** The contents of a file; empty if there is none. */
  std::string
  read_file(const Path &path);

  /** "prefix-00012" */
  std::string
  numbered_name(const std::string &prefix, const std::size_t number);

  /** A file whose name is a numbered_name(), a dot, and `extension`. */
  struct NumberedFile
  {
    std::size_t number;
    std::string extension;
    Path        path;
  };

  /**
   * The numbered files in @p folder with the given @p prefix, by number. There
   * are none if the folder does not exist.
   */
  std::vector<NumberedFile>
  list_numbered_files(const Path &folder, const std::string &prefix);
} // namespace marscut::internal::Output

#endif
