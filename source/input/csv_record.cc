#include <csv.h>

#include <algorithm>
#include <memory>
#include <new>
#include <optional>

#include "csv_record.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /** The fields as libcsv gives them; nothing if a @p quote stays open. */
    std::optional<std::vector<std::string>>
    parse_csv(const std::string_view record,
              const char             separator,
              const char             quote = '"')
    {
      const auto add_field = [](void *text, std::size_t size, void *list) {
        constexpr std::size_t most_fields = 10000;
        auto &found = *static_cast<std::vector<std::string> *>(list);
        if (found.size() < most_fields)
          found.push_back(trim({static_cast<const char *>(text), size}));
      };

      csv_parser parser{};
      csv_init(&parser, 0);
      const std::unique_ptr<csv_parser, decltype(&csv_free)> owner(&parser,
                                                                   &csv_free);
      csv_set_delim(&parser, separator);
      csv_set_quote(&parser, quote);
      csv_set_blk_size(&parser, record.size() + 1);

      std::vector<std::string> fields;
      if (csv_parse(&parser,
                    record.data(),
                    record.size(),
                    add_field,
                    nullptr,
                    &fields) < record.size())
        throw std::bad_alloc();

      // Strictness any earlier would refuse the inch mark in 2" pipe.
      csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI);
      if (csv_fini(&parser, add_field, nullptr, &fields) != 0)
        return std::nullopt;
      return fields;
    }
  } // namespace



  bool
  ends_within_quotes(const std::string_view record, const char separator)
  {
    return record.find('"') != std::string_view::npos &&
           !parse_csv(record, separator);
  }



  std::vector<std::string>
  read_record(const std::string_view record, const char separator)
  {
    std::optional<std::vector<std::string>> fields =
      parse_csv(record, separator);
    if (!fields)
      fields = parse_csv(record, separator, '\n');
    if (!fields)
      return {};

    if (separator == ' ')
      fields->erase(std::remove(fields->begin(), fields->end(), ""),
                    fields->end());
    while (!fields->empty() && fields->back().empty())
      fields->pop_back();
    return std::move(*fields);
  }
} // namespace marscut::internal
