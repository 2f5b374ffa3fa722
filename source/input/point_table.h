#ifndef marscut_input_point_table_h
#define marscut_input_point_table_h

#include <array>
#include <optional>
#include <string>
#include <vector>

/** The rows, fields and numbers of a point file. */
namespace marscut::internal
{
  /** A line that is not empty, or the lines that a quoted field spans. */
  struct TableRow
  {
    unsigned int line, last_line;
    std::string  text;
    bool         is_comment;
  };

  /**
   * The rows of the decoded @p text of the file @p name up to @p last_line,
   * without comment marks. With no @p separator, each line is a row.
   */
  std::vector<TableRow>
  split_rows(const std::string        &text,
             const std::string        &name,
             const unsigned int        last_line,
             const std::optional<char> separator);

  /**
   * The fields, unquoted and trimmed, without the empty ones at the end. A
   * space as @p separator stands for any blanks.
   */
  std::vector<std::string>
  split_fields(const std::string &row, const char separator);

  /** Which of the @p fields are numbers. */
  std::vector<std::size_t>
  numeric_columns(const std::vector<std::string> &fields);

  /** The separator that gives the most rows of numbers, from @p first on. */
  char
  find_separator(const std::vector<TableRow> &rows, const std::size_t first);

  /** Whether @p field is several numbers like @p model that have run together.
   */
  bool
  is_run_together(const std::string &field, const std::string &model);

  /** A header without its units: "x (mm) y [mm]" is "x y". */
  std::string
  without_units(const std::string &header);

  /** The columns of x and y in a header, from 0. */
  struct HeadedColumns
  {
    std::array<std::size_t, 2> columns = {{0, 1}};

    /** Whether other headings are as likely to mean x and y. */
    bool has_rivals = false;
  };

  /** The columns with headings like "x", "pos_x" or ParaView's "Points:0". */
  std::optional<HeadedColumns>
  find_coordinates(const std::vector<std::string> &header);

  /** The columns with the two given @p names. */
  std::optional<HeadedColumns>
  find_headings(const std::vector<std::string> &header,
                const std::vector<std::string> &names);

  /** A number as it is written. */
  struct WrittenNumber
  {
    /** The value, if a doubtful mark is a decimal one. */
    double value = 0;

    /** The decimal mark and the mark between thousands, or zero. */
    char decimal_mark = 0, group_mark = 0;

    /** Whether the decimal mark may separate thousands, as in 1,234. */
    bool is_doubtful = false;

    /** The power of ten of the last digit. */
    int last_place = 0;
  };

  /** Nothing unless @p field is a finite number. */
  std::optional<WrittenNumber>
  read_number(const std::string &field);
} // namespace marscut::internal

#endif
