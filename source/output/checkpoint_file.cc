#include <marscut/base/exceptions.h>
#include <marscut/output/checkpoint_store.h>

#include <boost/endian/buffers.hpp>

#include <charconv>

#include "checkpoint_file.h"

namespace marscut::internal::Output
{
  namespace
  {
    constexpr std::string_view checkpoint_magic = "marscut checkpoint ";
    constexpr std::size_t      checksum_length  = 10;

    using PartCount  = boost::endian::little_uint32_buf_t;
    using RecordSize = boost::endian::little_uint64_buf_t;

    template <typename Buffer>
    std::string_view
    bytes_of(const Buffer &number)
    {
      return {reinterpret_cast<const char *>(&number), sizeof number};
    }

    template <typename Buffer>
    auto
    number_of(const std::string &bytes)
    {
      Buffer number;
      bytes.copy(reinterpret_cast<char *>(&number), sizeof number);
      return number.value();
    }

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

  CheckpointWriter::CheckpointWriter(const Path         &path,
                                     const std::uint32_t n_parts)
    : file(path)
  {
    write(checkpoint_header(CheckpointStore::format_version));
    write(bytes_of(PartCount(n_parts)));
  }

  void
  CheckpointWriter::add(const std::string_view record)
  {
    write(bytes_of(RecordSize(record.size())));
    write(record);
  }

  void
  CheckpointWriter::commit()
  {
    file.write(checksum_text(crc));
    file.commit(true);
  }

  void
  CheckpointWriter::write(const std::string_view bytes)
  {
    crc.process_bytes(bytes.data(), bytes.size());
    file.write(bytes);
  }

  CheckpointReader::CheckpointReader(const Path &path)
    : format_version(checkpoint_version(path).value_or(0))
    , path(path)
    , file(open_for_reading(path))
  {
    read(checkpoint_header(format_version).size());
    n_parts = number_of<PartCount>(read(sizeof(PartCount)));
  }

  std::string
  CheckpointReader::next()
  {
    return read(number_of<RecordSize>(read(sizeof(RecordSize))));
  }

  std::string
  CheckpointReader::read(const std::size_t size)
  {
    std::string bytes(size, '\0');
    if (!file.read(bytes.data(), size))
      throw InputError("The checkpoint " + path.string() + " ends too soon.");
    return bytes;
  }

  std::optional<unsigned int>
  checkpoint_version(const Path &path)
  {
    std::string start(64, '\0');
    open_for_reading(path).read(start.data(), start.size());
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
    const unsigned int version = checkpoint_version(path).value_or(0);
    if (version == 0 || version > CheckpointStore::format_version)
      return false;

    const std::uintmax_t size = std::filesystem::file_size(path);
    std::ifstream        file = open_for_reading(path);
    boost::crc_32_type   crc;
    std::string          chunk;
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
