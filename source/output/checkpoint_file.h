#ifndef marscut_output_checkpoint_file_h
#define marscut_output_checkpoint_file_h

#include <boost/crc.hpp>

#include <cstdint>
#include <fstream>
#include <optional>
#include <string>

#include "files.h"

// A checkpoint file holds, in this order:
// - the line "marscut checkpoint VERSION CRC", whose CRC-32 covers what stands
//   before it, so that a damaged version is not taken for a later one;
// - the number of parts, in 4 bytes, least first;
// - the shared state and the parts, each after its size in 8 such bytes;
// - the CRC-32 of all that, as ten decimal digits.
// The format versions differ only in what the state and the parts hold.
namespace marscut::internal::Output
{
  /** Where in a run's folder the checkpoints are. */
  inline constexpr std::string_view checkpoint_subfolder = "checkpoints";

  /**
   * All that a CheckpointStore has written for the run in @p folder, with the
   * remains of writing that was interrupted.
   */
  std::vector<Path>
  checkpoint_files(const Path &folder);

  /** Writes a checkpoint, which appears only when it is committed. */
  class CheckpointWriter
  {
  public:
    CheckpointWriter(const Path &path, const std::uint32_t n_parts);

    /** Add the shared state, or after that the next part. */
    void
    add(const std::string_view record);

    void
    commit();

  private:
    void
    write(const std::string_view bytes);

    NewFile            file;
    boost::crc_32_type crc;
  };

  /** Reads a checkpoint that is_whole_checkpoint() has accepted. */
  class CheckpointReader
  {
  public:
    explicit CheckpointReader(const Path &path);

    /** The shared state, or after that the next part. */
    std::string
    next();

    unsigned int  format_version = 0;
    std::uint32_t n_parts        = 0;

  private:
    std::string
    read(const std::size_t size);

    Path          path;
    std::ifstream file;
  };

  /** The format version in a file's first line, unless that is damaged. */
  std::optional<unsigned int>
  checkpoint_version(const Path &path);

  /** Whether a file has a format version that we know, and matches its
   * checksum. */
  bool
  is_whole_checkpoint(const Path &path);
} // namespace marscut::internal::Output

#endif
