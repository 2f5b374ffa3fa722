#ifndef marscut_run_checkpoint_record_h
#define marscut_run_checkpoint_record_h

#include <boost/endian/conversion.hpp>
#include <nlohmann/json.hpp>

#include <string>
#include <vector>

// A checkpoint of format 2 holds CBOR maps: one that all ranks share, and a
// part from each rank. doc/output.md lists their keys. A key may be added
// without a new format, provided that the reader has a value for checkpoints
// that lack it. A key never changes its meaning.
namespace marscut::internal
{
  /** The shared state or a part of a checkpoint. */
  using CheckpointRecord = nlohmann::json;

  /** The bytes of a @p record. */
  std::string
  to_cbor(const CheckpointRecord &record);

  /**
   * CBOR's strings must be UTF-8, which names of files and users' texts need
   * not be. Spell each other string or key of @p record as U+FFFF and
   * hexadecimal digits.
   */
  CheckpointRecord
  escape_texts(const CheckpointRecord &record);

  /** The inverse of escape_texts(). */
  CheckpointRecord
  unescape_texts(const CheckpointRecord &record);

  /** Numbers as a CBOR byte string, each with its least byte first. */
  template <typename Number>
  CheckpointRecord
  to_blob(const std::vector<Number> &numbers)
  {
    std::vector<std::uint8_t> bytes(numbers.size() * sizeof(Number));
    for (std::size_t i = 0; i < numbers.size(); ++i)
      boost::endian::
        endian_store<Number, sizeof(Number), boost::endian::order::little>(
          &bytes[i * sizeof(Number)], numbers[i]);
    return CheckpointRecord::binary(std::move(bytes));
  }

  /** The inverse of to_blob(). */
  template <typename Number>
  std::vector<Number>
  from_blob(const CheckpointRecord &blob)
  {
    const std::vector<std::uint8_t> &bytes = blob.get_binary();
    std::vector<Number>              numbers(bytes.size() / sizeof(Number));
    for (std::size_t i = 0; i < numbers.size(); ++i)
      numbers[i] = boost::endian::
        endian_load<Number, sizeof(Number), boost::endian::order::little>(
          &bytes[i * sizeof(Number)]);
    return numbers;
  }

  /** A string of any bytes, as a byte string. */
  inline CheckpointRecord
  to_blob(const std::string &bytes)
  {
    return CheckpointRecord::binary({bytes.begin(), bytes.end()});
  }

  /** The inverse of to_blob() for a string. */
  inline std::string
  string_from_blob(const CheckpointRecord &blob)
  {
    return {blob.get_binary().begin(), blob.get_binary().end()};
  }
} // namespace marscut::internal

#endif
