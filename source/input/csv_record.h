#ifndef marscut_input_csv_record_h
#define marscut_input_csv_record_h

#include <string>
#include <string_view>
#include <vector>

/** One record of CSV, as libcsv reads it. */
namespace marscut::internal
{
  /** Whether @p record ends within a quoted field. */
  bool
  ends_within_quotes(const std::string_view record, const char separator);

  /**
   * The fields, unquoted and trimmed, without the empty ones at the end. Where
   * a quote is never closed, all quotes are plain characters. A space as the
   * @p separator stands for any run of spaces.
   */
  std::vector<std::string>
  read_record(const std::string_view record, const char separator);
} // namespace marscut::internal

#endif
