#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>

#include <algorithm>
#include <set>

#include "point_rows.h"
#include "point_table.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    using Fields = std::vector<std::string>;

    class PointFileReader
    {
    public:
      PointFileReader(const std::string                 &content,
                      const std::string                 &name,
                      const OutlineFile::AdditionalData &data)
        : name(name)
        , chosen_columns(data.columns)
      {
        // Quoted fields can be parsed only once the separator is known.
        const std::string text = decode_text(content, name);
        split(text, data.rows, std::nullopt);
        separator = find_separator(rows, first_row);
        if (text.find('"') != std::string::npos)
          split(text, data.rows, separator);

        for (std::size_t i = first_row; i < rows.size(); ++i)
          if (!rows[i].is_comment && numeric_columns(fields_of(i)).size() > 1)
            numeric_rows.push_back(i);
        if (numeric_rows.empty())
          throw InputError(name + " has no row with two numbers, x and y" +
                           (data.rows[0] > 0 ? ", within the Rows." : "."));
        typical_row = numeric_rows[numeric_rows.size() / 2];
        typical     = fields_of(typical_row);
      }

      PointTable
      read()
      {
        choose_columns();
        collect();
        if (table.rows.empty())
          fail(typical_row, damage_of(typical_row));
        if (table.rows.size() > Limits::points)
          throw InputError(name + " passes the limit of " +
                           std::to_string(Limits::points) + " points.");
        settle_doubtful_marks();
        for (std::size_t i = 0; i < table.rows.size(); ++i)
          table.rows[i].point = {numbers[2 * i].value,
                                 numbers[2 * i + 1].value};

        const auto middle = numbers.begin() + numbers.size() / 2;
        std::nth_element(numbers.begin(),
                         middle,
                         numbers.end(),
                         [](const auto &a, const auto &b) {
                           return a.last_place < b.last_place;
                         });
        table.last_digit = std::pow(10., middle->last_place);
        table.columns    = describe_columns();
        return std::move(table);
      }

    private:
      void
      split(const std::string                 &text,
            const std::array<unsigned int, 2> &lines,
            const std::optional<char>          between_fields)
      {
        rows =
          split_rows(text, name, lines[1] > 0 ? lines[1] : -1, between_fields);
        first_row = std::partition_point(rows.begin(),
                                         rows.end(),
                                         [&](const TableRow &row) {
                                           return row.line < lines[0];
                                         }) -
                    rows.begin();
      }

      Fields
      fields_of(const std::size_t row) const
      {
        return split_fields(rows[row].text, separator);
      }

      /** The user's choice, or else the header's, or else a guess. */
      void
      choose_columns()
      {
        if (!chosen_columns.empty() && (chosen_columns.size() != 2 ||
                                        chosen_columns[0] == chosen_columns[1]))
          throw InputError("Columns needs two different numbers or headings.");
        const auto is_number = [](const std::string &text) {
          return !text.empty() && text.size() < 5 &&
                 std::all_of(text.begin(), text.end(), is_digit);
        };
        const bool by_name =
          !std::all_of(chosen_columns.begin(), chosen_columns.end(), is_number);

        const auto found = find_header(by_name);
        if (by_name && !found)
          throw InputError(name + " has no header with the Columns " +
                           in_quotes(chosen_columns[0]) + " and " +
                           in_quotes(chosen_columns[1]) +
                           ". They may also be given as numbers.");
        if (chosen_columns.empty())
          {
            check_for_split_decimals();
            if (!found)
              guess_columns();
            else if (found->has_rivals)
              fail(
                *header_row,
                "Several headings may mean x and y. Choose two with Columns.");
          }
        else if (!by_name)
          for (unsigned int d = 0; d < 2; ++d)
            {
              columns[d] = std::stoi(chosen_columns[d]) - 1;
              if (columns[d] >= typical.size())
                fail(typical_row,
                     "Columns count from 1, and this row has " +
                       std::to_string(typical.size()) + ".");
            }
      }

      /** Take the columns from a row that names them, if there is one. */
      std::optional<HeadedColumns>
      find_header(const bool by_name)
      {
        for (std::size_t row = typical_row; row-- > 0;)
          {
            if (std::binary_search(numeric_rows.begin(),
                                   numeric_rows.end(),
                                   row) ||
                (row < first_row && !rows[row].is_comment &&
                 numeric_columns(fields_of(row)).size() > 1))
              continue;
            Fields header =
              split_fields(without_units(rows[row].text), separator);
            if (const Fields whole = fields_of(row);
                whole.size() == header.size())
              header = whole;
            const auto found = by_name ? find_headings(header, chosen_columns) :
                                         find_coordinates(header);
            if (!found ||
                std::max(found->columns[0], found->columns[1]) >=
                  typical.size() ||
                ((separator == ' ' || rows[row].is_comment) &&
                 header.size() > typical.size()))
              continue;

            // R and others give the column of row numbers no heading.
            const std::size_t shift =
              header.size() + 1 == typical.size() &&
                  (!read_number(typical[0]) || counts_rows(0)) ?
                1 :
                0;
            columns  = {{found->columns[0] + shift, found->columns[1] + shift}};
            headings = header;
            headings.insert(headings.begin(), shift, "");
            n_headings = headings.size();
            header_row = row;
            if (!rows[row].is_comment && header_comes_first(row))
              {
                is_under_header = row + 1 >= first_row;
                first_row       = std::max(first_row, row + 1);
              }
            return found;
          }
        n_headings =
          numeric_rows[0] > 0 ? fields_of(numeric_rows[0] - 1).size() : 0;
        return {};
      }

      std::string
      describe_columns() const
      {
        std::string text = "columns " + std::to_string(columns[0] + 1) +
                           " and " + std::to_string(columns[1] + 1);
        if (std::max(columns[0], columns[1]) < headings.size())
          text += " (" + in_quotes(headings[columns[0]]) + ", " +
                  in_quotes(headings[columns[1]]) + ")";
        return text;
      }

      /** Whether @p row is not the repetition of an earlier header. */
      bool
      header_comes_first(const std::size_t row) const
      {
        return std::none_of(rows.begin(),
                            rows.begin() + static_cast<std::ptrdiff_t>(row),
                            [&](const TableRow &other) {
                              return other.text == rows[row].text;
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
              "Write decimal points, separate by semicolons, give every "
              "column a heading, or set Columns.");
      }

      /** The first two columns of numbers, after one that counts the rows. */
      void
      guess_columns()
      {
        std::vector<std::size_t> numeric = numeric_columns(typical);
        if (numeric.size() > 2 && counts_rows(numeric[0]))
          numeric.erase(numeric.begin());
        if (const std::vector<double> steps =
              numeric.size() > 2 ? steps_of(numeric[0]) : std::vector{0.};
            std::all_of(steps.begin(), steps.end(), [](const double step) {
              return step > 0;
            }))
          fail(
            typical_row,
            "The columns are ambiguous: the first only rises, so it may be a "
            "label or a time, and not x. Add a header that names x and y, or set Columns.");
        columns = {{numeric[0], numeric[1]}};
      }

      /** Whether a row above or below the points is itself a damaged point. */
      bool
      is_damaged(const std::string &x, const std::string &y) const
      {
        const bool under_header       = is_under_header && numbers.empty();
        const auto is_meant_as_number = [&](const std::string &field) {
          static const std::set<std::string> missing = {
            "", "nan", "-nan", "na", "n/a", "inf", "-inf", "null", "none"};
          return under_header ||
                 field.find_first_of("#*0123456789") != std::string::npos ||
                 missing.count(fold(field)) > 0;
        };
        const auto starts_as_number = [](const std::string &field) {
          const std::size_t first = field.find_first_not_of("+-.");
          return first != std::string::npos && is_digit(field[first]);
        };
        return is_run_together(x, typical[columns[1]]) ||
               (read_number(x) && is_meant_as_number(y)) ||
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
        return labels.count(fold(label)) > 0;
      }

      /** Text may stand above and below the points, and between outlines. */
      void
      collect()
      {
        std::optional<std::size_t> interruption, lone_number;
        for (std::size_t row = first_row; row < rows.size(); ++row)
          {
            if (rows[row].is_comment ||
                (header_row && rows[row].text == rows[*header_row].text))
              continue;
            Fields     fields = fields_of(row);
            const bool is_single =
              fields.size() == 1 &&
              !is_run_together(fields[0], typical[columns[1]]);
            fields.resize(std::max(fields.size(), typical.size()));
            const auto x = read_number(fields[columns[0]]);
            const auto y = read_number(fields[columns[1]]);

            // A lone number above the points of an outline is their count.
            if (is_single && numbers.empty() && !is_under_header)
              continue;
            if (is_single && !numbers.empty() && (x || y))
              lone_number = row;
            else if (!(x && y) &&
                     (is_damaged(fields[columns[0]], fields[columns[1]]) ||
                      is_run_together(fields[0], typical[columns[1]])))
              fail(row, damage_of(row));

            if (!(x && y) || (is_summary(fields[0]) && row > typical_row))
              {
                if (!numbers.empty() && !interruption)
                  interruption = row;
                continue;
              }
            const unsigned int line = rows[row].line;
            if (interruption)
              table.interruptions[line] =
                at_line(name, rows[*interruption].line) +
                damage_of(*interruption);
            interruption = lone_number = std::nullopt;
            numbers.insert(numbers.end(), {*x, *y});
            table.rows.push_back(
              {{},
               line,
               x->last_place == 0 && y->last_place == 0,
               !point_rows.empty() &&
                 rows[point_rows.back()].last_line + 1 < line});
            point_rows.push_back(row);
          }
        if (lone_number)
          fail(*lone_number, damage_of(*lone_number));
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

      std::string
      damage_of(const std::size_t row) const
      {
        return in_quotes(rows[row].text) + " has no finite numbers in " +
               describe_columns() +
               ", which hold x and y. Mend the row, start it with #, or choose the Rows to read.";
      }

      [[noreturn]] void
      fail(const std::size_t row, const std::string &message) const
      {
        throw InputError(at_line(name, rows[row].line) + message);
      }

      const std::string    &name;
      const Fields         &chosen_columns;
      std::vector<TableRow> rows;

      /** The rows before this one may hold the header, but no point. */
      std::size_t first_row = 0;
      char        separator = ',';

      /** The rows with two numbers or more, and the middle one of them. */
      std::vector<std::size_t> numeric_rows;
      std::size_t              typical_row = 0;
      Fields                   typical;

      /** The row that names the columns, and whether #first_row follows it. */
      std::optional<std::size_t> header_row;
      bool                       is_under_header = false;
      Fields                     headings;

      /** The fields of the header, or else of the row above the numbers. */
      std::size_t                n_headings = 0;
      std::array<std::size_t, 2> columns    = {{0, 1}};

      /** x and y in turn, and the row of each pair. */
      std::vector<WrittenNumber> numbers;
      std::vector<std::size_t>   point_rows;
      PointTable                 table;
    };
  } // namespace



  PointTable
  read_point_table(const std::string                 &content,
                   const std::string                 &name,
                   const OutlineFile::AdditionalData &data)
  {
    return PointFileReader(content, name, data).read();
  }
} // namespace marscut::internal
