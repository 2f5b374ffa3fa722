#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>
#include <marscut/input/point_file.h>

#include <algorithm>
#include <set>

#include "point_table.h"
#include "text.h"

namespace marscut
{
  namespace
  {
    using internal::in_quotes;
    using internal::read_number;
    using internal::TableRow;
    using internal::WrittenNumber;
    using Fields = std::vector<std::string>;

    /** A header without its units: "x (mm) y [mm]" is "x y". */
    std::string
    without_units(const std::string &header)
    {
      std::string text;
      int         depth = 0;
      for (const char c : header)
        if (c == '(' || c == '[')
          ++depth;
        else if ((c == ')' || c == ']') && depth > 0)
          --depth;
        else if (depth == 0)
          text += c;
      return text;
    }

    /** The column headed @p axis, or else like "pos_x" or "X coordinate". */
    std::optional<std::size_t>
    find_heading(const Fields &header, const std::string &axis)
    {
      for (const bool exactly : {true, false})
        for (std::size_t i = 0; i < header.size(); ++i)
          {
            const std::string heading = internal::fold(header[i]);
            const Fields      words   = internal::split_list(heading, " _-./:");
            if (exactly ? heading == axis :
                          words.size() <= 3 &&
                            std::count(words.begin(), words.end(), axis) > 0)
              return i;
          }
      return {};
    }

    class PointFileReader
    {
    public:
      PointFileReader(const std::string &content, const std::string &name)
        : name(name)
        , rows(internal::split_rows(content, name))
        , separator(internal::find_separator(rows))
      {}

      std::vector<dealii::Point<2>>
      points()
      {
        for (std::size_t i = 0; i < rows.size(); ++i)
          if (!rows[i].is_comment && numeric_columns(fields_of(i)).size() > 1)
            numeric_rows.push_back(i);
        if (numeric_rows.empty())
          throw InputError(name + " has no row with two numbers, x and y.");

        typical_row          = numeric_rows[numeric_rows.size() / 2];
        typical              = fields_of(typical_row);
        const bool has_names = find_header();
        check_for_split_decimals();
        if (!has_names)
          guess_columns();
        collect();
        settle_doubtful_marks();

        std::vector<dealii::Point<2>> result;
        for (std::size_t i = 0; i < numbers.size(); i += 2)
          result.emplace_back(numbers[i].value, numbers[i + 1].value);
        return result;
      }

    private:
      Fields
      fields_of(const std::size_t row) const
      {
        return internal::split_fields(rows[row].text, separator);
      }

      static std::vector<std::size_t>
      numeric_columns(const Fields &fields)
      {
        std::vector<std::size_t> found;
        for (std::size_t i = 0; i < fields.size(); ++i)
          if (read_number(fields[i]))
            found.push_back(i);
        return found;
      }

      /** Take the columns from a row that names x and y, if there is one. */
      bool
      find_header()
      {
        for (std::size_t row = typical_row; row-- > 0;)
          {
            if (std::binary_search(numeric_rows.begin(),
                                   numeric_rows.end(),
                                   row))
              continue;
            const Fields header =
              internal::split_fields(without_units(rows[row].text), separator);
            const auto x = find_heading(header, "x"),
                       y = find_heading(header, "y");
            if (!x || !y || *x == *y ||
                ((separator == ' ' || rows[row].is_comment) &&
                 header.size() > typical.size()))
              continue;

            n_headings = header.size();
            columns    = {{*x, *y}};
            if (std::max(*x, *y) >= typical.size())
              continue;
            // R and others give the column of row numbers no heading.
            if (n_headings + 1 == typical.size() &&
                (!read_number(typical[0]) || counts_rows(0)))
              {
                columns = {{*x + 1, *y + 1}};
                ++n_headings;
              }
            header_text = rows[row].text;
            if (!rows[row].is_comment && header_comes_first(row))
              first_row = row + 1;
            return true;
          }
        n_headings =
          numeric_rows[0] > 0 ? fields_of(numeric_rows[0] - 1).size() : 0;
        return false;
      }

      /** Whether @p row is not the repetition of an earlier header. */
      bool
      header_comes_first(const std::size_t row) const
      {
        return std::none_of(rows.begin(),
                            rows.begin() + static_cast<std::ptrdiff_t>(row),
                            [&](const TableRow &other) {
                              return other.text == header_text;
                            });
      }

      /** The changes of @p column from row to row. */
      std::vector<double>
      steps_of(const std::size_t column) const
      {
        std::vector<double>   steps;
        std::optional<double> last;
        for (const std::size_t row : numeric_rows)
          if (const Fields fields = fields_of(row); column < fields.size())
            if (const auto number = read_number(fields[column]))
              if (const auto before = std::exchange(last, number->value))
                steps.push_back(number->value - *before);
        return steps;
      }

      bool
      counts_rows(const std::size_t column) const
      {
        const std::vector<double> steps = steps_of(column);
        return steps.size() > 2 &&
               std::all_of(steps.begin(), steps.end(), [](const double step) {
                 return step == 1;
               });
      }

      /** "0,5,0,75" may be four numbers or two. */
      void
      check_for_split_decimals() const
      {
        if (separator != ',')
          return;
        std::optional<std::size_t> suspect;
        for (const std::size_t row : numeric_rows)
          {
            const Fields fields  = fields_of(row);
            const auto   numeric = numeric_columns(fields);
            for (const std::size_t column : numeric)
              if (read_number(fields[column])->decimal_mark != 0)
                return;
            if (!suspect && fields.size() > n_headings &&
                (numeric.size() > 3 ||
                 numeric.size() != numeric_columns(typical).size() ||
                 (numeric.size() == 3 && n_headings == 2)))
              suspect = row;
          }
        if (suspect)
          fail(
            *suspect,
            in_quotes(rows[*suspect].text) +
              " is ambiguous: its commas may be decimal commas or separators. "
              "Write decimal points, separate by semicolons, or give every "
              "column a heading.");
      }

      /** The first two columns of numbers, after one that counts the rows. */
      void
      guess_columns()
      {
        std::vector<std::size_t> numeric = numeric_columns(typical);
        if (numeric.size() > 2 && counts_rows(numeric[0]))
          numeric.erase(numeric.begin());
        if (const std::vector<double> steps = steps_of(numeric[0]);
            numeric.size() > 2 &&
            std::all_of(steps.begin(), steps.end(), [](const double step) {
              return step > 0;
            }))
          fail(
            typical_row,
            "The columns are ambiguous: the first only rises, so it may be a "
            "label or a time, and not x. Add a header that names x and y.");
        columns = {{numeric[0], numeric[1]}};
      }

      /** Whether a row above or below the points is itself a damaged point. */
      bool
      is_damaged(const std::string &x, const std::string &y) const
      {
        const bool under_header       = first_row > 0 && numbers.empty();
        const auto is_meant_as_number = [&](const std::string &field) {
          static const std::set<std::string> missing = {
            "", "nan", "-nan", "na", "n/a", "inf", "-inf", "null", "none"};
          return under_header ||
                 field.find_first_of("#0123456789") != std::string::npos ||
                 missing.count(internal::fold(field)) > 0;
        };
        const auto starts_as_number = [](const std::string &field) {
          const std::size_t first = field.find_first_not_of("+-.");
          return first != std::string::npos && internal::is_digit(field[first]);
        };
        return (read_number(x) && is_meant_as_number(y)) ||
               (read_number(y) && is_meant_as_number(x)) ||
               ((under_header || !numbers.empty()) && starts_as_number(x) &&
                starts_as_number(y));
      }

      static bool
      is_summary(const std::string &label)
      {
        static const std::set<std::string> labels = {"total",
                                                     "totals",
                                                     "grand total",
                                                     "sum",
                                                     "mean",
                                                     "average",
                                                     "sd",
                                                     "min",
                                                     "max"};
        return labels.count(internal::fold(label)) > 0;
      }

      /** Text may stand above and below the points, but not among them. */
      void
      collect()
      {
        std::optional<std::size_t> interruption;
        for (std::size_t row = first_row; row < rows.size(); ++row)
          {
            Fields fields = fields_of(row);
            // A lone number above the points is their count.
            if (rows[row].is_comment || rows[row].text == header_text ||
                (numbers.empty() && first_row == 0 && fields.size() == 1))
              continue;
            fields.resize(std::max(fields.size(), typical.size()));
            const auto x = read_number(fields[columns[0]]);
            const auto y = read_number(fields[columns[1]]);

            if (!(x && y) && is_damaged(fields[columns[0]], fields[columns[1]]))
              fail_on_row(row);
            if (x && y && interruption)
              fail_on_row(*interruption);
            if (x && y && !(is_summary(fields[0]) && row > typical_row))
              {
                numbers.insert(numbers.end(), {*x, *y});
                point_rows.push_back(row);
              }
            else if (!numbers.empty() && !interruption)
              interruption = row;
          }
      }

      /** Decide from the other numbers whether 1,234 is above a thousand. */
      void
      settle_doubtful_marks()
      {
        std::set<char> decimal, grouping;
        bool           has_hundreds = false;
        for (const WrittenNumber &number : numbers)
          {
            if (!number.is_doubtful)
              decimal.insert(number.decimal_mark);
            grouping.insert(number.group_mark);
            has_hundreds = has_hundreds || (number.decimal_mark == 0 &&
                                            std::abs(number.value) >= 100);
          }

        for (std::size_t i = 0; i < numbers.size(); ++i)
          if (const char mark = numbers[i].decimal_mark;
              numbers[i].is_doubtful && decimal.count(mark) == 0)
            {
              const bool is_usual = mark == '.' || separator == ';';
              if (grouping.count(mark) > 0)
                numbers[i].value = std::round(1000 * numbers[i].value);
              else if (decimal.count(mark == '.' ? ',' : '.') > 0 ||
                       has_hundreds || !is_usual)
                fail(
                  point_rows[i / 2],
                  in_quotes(rows[point_rows[i / 2]].text) +
                    " is ambiguous: \"" + mark +
                    "\" may be a decimal mark or may separate thousands. Write "
                    "decimal points throughout, and no marks between thousands.");
            }
      }

      [[noreturn]] void
      fail_on_row(const std::size_t row) const
      {
        fail(row,
             in_quotes(rows[row].text) + " has no finite numbers in columns " +
               std::to_string(columns[0] + 1) + " and " +
               std::to_string(columns[1] + 1) +
               ", which hold x and y. Mend the row, or start it with #.");
      }

      [[noreturn]] void
      fail(const std::size_t row, const std::string &message) const
      {
        throw InputError(name + ", line " + std::to_string(rows[row].line) +
                         ": " + message);
      }

      const std::string          &name;
      const std::vector<TableRow> rows;
      const char                  separator;

      /** The rows with two numbers or more, and the middle one of them. */
      std::vector<std::size_t> numeric_rows;
      std::size_t              typical_row = 0;
      Fields                   typical;

      std::string                header_text;
      std::size_t                n_headings = 0;
      std::size_t                first_row  = 0;
      std::array<std::size_t, 2> columns    = {{0, 1}};

      /** x and y in turn, and the row of each pair. */
      std::vector<WrittenNumber> numbers;
      std::vector<std::size_t>   point_rows;
    };
  } // namespace



  std::vector<dealii::Point<2>>
  parse_point_file(const std::string &content, const std::string &name)
  {
    std::vector<dealii::Point<2>> points =
      PointFileReader(content, name).points();
    points.erase(std::unique(points.begin(), points.end()), points.end());
    if (points.size() > 1 && points.front() == points.back())
      points.pop_back();
    if (points.size() < 3)
      throw InputError(
        name + " has " + std::to_string(points.size()) +
        " different points, but an outline needs at least three.");
    return points;
  }



  std::vector<dealii::Point<2>>
  read_point_file(const std::string &file)
  {
    return parse_point_file(internal::read_bytes(file,
                                                 Limits::point_file_bytes),
                            file);
  }
} // namespace marscut
