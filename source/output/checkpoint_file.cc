#include <marscut/output/checkpoint_store.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/crc.hpp>
#include <boost/serialization/string.hpp>

#include <charconv>

#include "checkpoint_file.h"

namespace marscut::internal::Output
{
  namespace
  {
    constexpr std::string_view checkpoint_magic = "marscut checkpoint ";
    constexpr std::size_t      checksum_length  = 10;
    constexpr unsigned int     archive_flags =
      boost::archive::no_header | boost::archive::no_codecvt;

    std::string
    checksum_text(const boost::crc_32_type &crc)
    {
      const std::string digits = std::to_string(crc.checksum());
      return std::string(checksum_length - digits.size(), '0') + digits;
    }

    std::string
    checkpoint_header(const unsigned int version)
    {
      const std::string text =
        std::string(checkpoint_magic) + std::to_string(version) + " ";
      boost::crc_32_type crc;
      crc.process_bytes(text.data(), text.size());
      return text + checksum_text(crc) + "\n";
    }
  } // namespace

  /** Passes what an archive writes to a file and a checksum. */
  class CheckpointWriter::Buffer : public std::streambuf
  {
  public:
    explicit Buffer(const Path &path)
      : file(path)
    {}

    NewFile            file;
    boost::crc_32_type crc;

  protected:
    std::streamsize
    xsputn(const char *bytes, const std::streamsize size) override
    {
      crc.process_bytes(bytes, size);
      file.write(std::string_view(bytes, size));
      return size;
    }
  };

  CheckpointWriter::CheckpointWriter(const Path         &path,
                                     const std::uint32_t n_parts)
    : buffer(std::make_unique<Buffer>(path))
    , archive(std::make_unique<boost::archive::binary_oarchive>(*buffer,
                                                                archive_flags))
  {
    const std::string header =
      checkpoint_header(CheckpointStore::format_version);
    buffer->sputn(header.data(), header.size());
    *archive << n_parts;
  }

  CheckpointWriter::~CheckpointWriter() = default;

  void
  CheckpointWriter::add(const std::string &record)
  {
    *archive << record;
  }

  void
  CheckpointWriter::commit()
  {
    buffer->file.write(checksum_text(buffer->crc));
    buffer->file.commit(true);
  }

  CheckpointReader::CheckpointReader(const Path &path)
    : file(path, std::ios::binary)
  {
    file.seekg(checkpoint_header(CheckpointStore::format_version).size());
    archive =
      std::make_unique<boost::archive::binary_iarchive>(file, archive_flags);
    *archive >> n_parts;
  }

  CheckpointReader::~CheckpointReader() = default;

  std::string
  CheckpointReader::next()
  {
    std::string record;
    *archive >> record;
    return record;
  }

  std::optional<unsigned int>
  checkpoint_version(const Path &path)
  {
    std::string start(64, '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), start.size());
    unsigned int version = 0;
    std::from_chars(start.data() + checkpoint_magic.size(),
                    start.data() + start.size(),
                    version);
    if (start.rfind(checkpoint_header(version), 0) != 0)
      return std::nullopt;
    return version;
  }

  bool
  is_whole_checkpoint(const Path &path)
  {
    std::error_code      error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error || checkpoint_version(path) != CheckpointStore::format_version)
      return false;

    std::ifstream      file(path, std::ios::binary);
    boost::crc_32_type crc;
    std::string        chunk;
    for (std::uintmax_t left = size - checksum_length; left > 0 && file;
         left -= chunk.size())
      {
        chunk.resize(std::min<std::uintmax_t>(left, 1 << 16));
        file.read(chunk.data(), chunk.size());
        crc.process_bytes(chunk.data(), chunk.size());
      }
    chunk.resize(checksum_length);
    return file.read(chunk.data(), chunk.size()) && chunk == checksum_text(crc);
  }
} // namespace marscut::internal::Output
