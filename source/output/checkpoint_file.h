#ifndef marscut_output_checkpoint_file_h
#define marscut_output_checkpoint_file_h

#include <cstdint>
#include <fstream>
#include <memory>
#include <optional>
#include <string>

#include "files.h"

namespace boost::archive
{
  class binary_iarchive;
  class binary_oarchive;
} // namespace boost::archive

// A checkpoint file holds, in this order:
// - the line "marscut checkpoint VERSION CRC", whose CRC-32 covers what stands
//   before it, so that a damaged version is not taken for a later one;
// - a binary Boost archive of the number of parts, the shared state, and the
//   parts. It has no header, which would tie it to one version of Boost;
// - the CRC-32 of all that, as ten decimal digits.
namespace marscut::internal::Output
{
  /** Writes a checkpoint, which appears only when it is committed. */
  class CheckpointWriter
  {
  public:
    CheckpointWriter(const Path &path, const std::uint32_t n_parts);

    ~CheckpointWriter();

    /** Add the shared state, or after that the next part. */
    void
    add(const std::string &record);

    void
    commit();

  private:
    class Buffer;
    std::unique_ptr<Buffer>                          buffer;
    std::unique_ptr<boost::archive::binary_oarchive> archive;
  };

  /** Reads a checkpoint that is_whole_checkpoint() has accepted. */
  class CheckpointReader
  {
  public:
    explicit CheckpointReader(const Path &path);

    ~CheckpointReader();

    /** The shared state, or after that the next part. */
    std::string
    next();

    std::uint32_t n_parts = 0;

  private:
    std::ifstream                                    file;
    std::unique_ptr<boost::archive::binary_iarchive> archive;
  };

  /** The format version in a file's first line, unless that is damaged. */
  std::optional<unsigned int>
  checkpoint_version(const Path &path);

  /** Whether a file is of our format version and matches its checksum. */
  bool
  is_whole_checkpoint(const Path &path);
} // namespace marscut::internal::Output

#endif
