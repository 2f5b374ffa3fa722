#ifndef marscut_input_point_table_h
#define marscut_input_point_table_h

#include <optional>
#include <string>
#include <vector>

/** The rows, fields and numbers of a point file. */
namespace marscut::internal
{
  /** A line that is not empty. */
  struct TableRow
  {
    unsigned int line;
    std::string  text;
    bool         is_comment;
  };

  /** The rows of the file @p name, without the marks of their comments. */
  std::vector<TableRow>
  split_rows(const std::string &content, const std::string &name);

  /** The fields, unquoted. A space as @p separator stands for any blanks. */
  std::vector<std::string>
  split_fields(const std::string &row, const char separator);

  /** The separator that gives the most rows of numbers. */
  char
  find_separator(const std::vector<TableRow> &rows);

  /** A number as it is written. */
  struct WrittenNumber
  {
    /** The value, if a doubtful mark is a decimal one. */
    double value = 0;

    /** The decimal mark and the mark between thousands, or zero. */
    char decimal_mark = 0, group_mark = 0;

    /** Whether the decimal mark may separate thousands, as in 1,234. */
    bool is_doubtful = false;
  };

  /** Nothing unless @p field is a finite number. */
  std::optional<WrittenNumber>
  read_number(const std::string &field);
} // namespace marscut::internal

#endif
