#include <boost/algorithm/hex.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <unicode/unistr.h>

#include "checkpoint_record.h"

namespace marscut::internal
{
  namespace
  {
    constexpr std::string_view escape_mark = "\uffff";

    /** @p record, with each string and key passed through @p convert. */
    CheckpointRecord
    convert_texts(const CheckpointRecord &record,
                  std::string (*convert)(const std::string &))
    {
      if (record.is_string())
        return convert(record.get<std::string>());
      if (record.is_primitive())
        return record;
      CheckpointRecord converted(record.type());
      for (const auto &item : record.items())
        if (record.is_array())
          converted.push_back(convert_texts(item.value(), convert));
        else
          converted[convert(item.key())] = convert_texts(item.value(), convert);
      return converted;
    }
  } // namespace

  std::string
  to_cbor(const CheckpointRecord &record)
  {
    std::string bytes;
    CheckpointRecord::to_cbor(record, bytes);
    return bytes;
  }

  CheckpointRecord
  escape_texts(const CheckpointRecord &record)
  {
    return convert_texts(record, [](const std::string &text) {
      std::string repaired;
      icu::UnicodeString::fromUTF8(text).toUTF8String(repaired);
      return repaired == text && !boost::starts_with(text, escape_mark) ?
               text :
               std::string(escape_mark) + boost::algorithm::hex(text);
    });
  }

  CheckpointRecord
  unescape_texts(const CheckpointRecord &record)
  {
    return convert_texts(record, [](const std::string &text) {
      return boost::starts_with(text, escape_mark) ?
               boost::algorithm::unhex(text.substr(escape_mark.size())) :
               text;
    });
  }
} // namespace marscut::internal
