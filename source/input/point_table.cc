#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>

#include <boost/algorithm/string/replace.hpp>
#include <csv.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <memory>

#include "point_rows.h"
#include "point_table.h"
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

    /** Whether @p record ends within a quoted field. */
    bool
    ends_within_quotes(const std::string_view record, const char separator)
    {
      return record.find('"') != std::string_view::npos &&
             !parse_csv(record, separator);
    }

    /** Where a comment starts: at # or //, outside quotes, after a blank. */
    std::size_t
    find_comment(const std::string_view line, const char separator)
    {
      // Each try reads the line again.
      constexpr unsigned int most_tries = 100;
      for (std::size_t i = 1, n_tries = 0;
           i < line.size() && n_tries < most_tries;
           ++i)
        if ((line[i] == '#' || line.substr(i, 2) == "//") &&
            (line[i - 1] == ' ' || line[i - 1] == '\t' ||
             is_digit(line[i - 1])))
          {
            if (!ends_within_quotes(line.substr(0, i), separator))
              return i;
            ++n_tries;
          }
      return std::string::npos;
    }

    /** Take the first line off @p text. */
    std::string
    take_line(std::string_view &text)
    {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      return to_plain_signs(std::string(line));
    }

    /**
     * If @p row ends within quotes, add the lines of the @p rest up to the one
     * that closes them. A quote that none closes is a plain character.
     */
    void
    complete_record(TableRow          &row,
                    std::string_view  &rest,
                    const std::string &name,
                    const char         separator)
    {
      constexpr unsigned int most_lines = 20;
      const auto             is_open    = [&](const std::string &text) {
        return ends_within_quotes(text.substr(0, find_comment(text, separator)),
                                  separator);
      };
      const auto holds_point = [&](const std::string &line) {
        return numeric_columns(split_fields(line, separator)).size() > 1;
      };
      if (!is_open(row.text))
        return;

      std::string      record   = row.text;
      std::string_view ahead    = rest;
      unsigned int     n_points = holds_point(record) ? 1 : 0;
      for (unsigned int n = 1; n < most_lines && !ahead.empty(); ++n)
        {
          const std::string line = take_line(ahead);
          record += " " + line;
          n_points += holds_point(line) ? 1 : 0;
          if (is_open(record))
            continue;
          if (n_points > 1)
            throw InputError(
              at_line(name, row.line) +
              "A quote opens a field here that ends on line " +
              std::to_string(row.line + n) +
              ", and so hides rows of numbers. Close or remove the quote.");
          row  = {row.line, row.line + n, record, false};
          rest = ahead;
          return;
        }
    }

    /** Whether @p row starts with a cell like #N/A, and so is no comment. */
    bool
    is_spreadsheet_error(const std::string &row)
    {
      const std::size_t end  = row.find_first_of(",;\t");
      const std::string cell = row.substr(0, end);
      return end != std::string::npos && cell.size() > 2 && cell[0] == '#' &&
             (cell == "#N/A" || cell == "#NV" ||
              (cell.find_first_not_of("#/0?!ABCDEFGHIJKLMNOPQRSTUVWXYZ") ==
                 std::string::npos &&
               cell.find_last_of("#?!") == cell.size() - 1));
    }

    /** @p row with a space where a minus has filled it, as in 0.35-0.01. */
    std::string
    with_signs_set_apart(std::string row)
    {
      const char *const digits = "0123456789";
      for (std::size_t i = row.find('-', 1); i < row.size();
           i             = row.find('-', i + 1))
        if (const std::size_t before = row.find_last_not_of(digits, i - 1),
            after                    = row.find_first_not_of(digits, i + 1);
            before < i - 1 && after < row.size() && row[after] == '.' &&
            std::strchr(".+-", row[before]) != nullptr)
          row[i] = '\n';
      return boost::replace_all_copy(row, "\n", " -");
    }

    /** Whether @p whole is digits in threes between @p mark, as 12,345. */
    bool
    is_grouped(const std::string &whole, const char mark)
    {
      if (whole.size() % 4 == 0 || whole[0] == '0')
        return false;
      for (std::size_t i = 0; i < whole.size(); ++i)
        if ((whole.size() - i) % 4 == 0 ? whole[i] != mark :
                                          !is_digit(whole[i]))
          return false;
      return true;
    }
  } // namespace



  std::vector<TableRow>
  split_rows(const std::string        &content,
             const std::string        &name,
             const unsigned int        last_line,
             const std::optional<char> separator)
  {
    // Room for titles and headers. Points with labels are counted later.
    constexpr std::size_t most_rows = Limits::points + 2 * Limits::outlines;

    std::vector<TableRow> rows;
    std::string_view      rest = content;
    for (unsigned int number = 1, n_numeric = 0;
         number <= last_line && !rest.empty();
         ++number)
      {
        TableRow row = {number, number, take_line(rest), false};
        if (separator && row.text.find_first_not_of("#%!/>") == 0)
          complete_record(row, rest, name, *separator);
        number = row.last_line;

        const std::string text = trim(row.text);
        if (text.find_first_not_of(",;|\"\t ") == std::string::npos)
          continue;
        n_numeric += text.find_first_not_of("0123456789+-.,;|eE\" \t") ==
                           std::string::npos &&
                         text.find_first_of(",;| \t") != std::string::npos ?
                       1 :
                       0;
        if (n_numeric > Limits::points || rows.size() > most_rows)
          throw InputError(name + " passes the limit of " +
                           std::to_string(Limits::points) + " points or rows.");

        if (const std::size_t start = text.find_first_not_of("#%!/>");
            start > 0 && !is_spreadsheet_error(text))
          {
            row.text       = text.substr(std::min(start, text.size()));
            row.is_comment = true;
          }
        else
          row.text =
            row.text.substr(0, find_comment(row.text, separator.value_or(',')));
        rows.push_back(std::move(row));
      }
    return rows;
  }



  std::vector<std::string>
  split_fields(const std::string &row, const char separator)
  {
    const std::string record =
      separator == ' ' ?
        boost::replace_all_copy(with_signs_set_apart(row), "\t", " ") :
        row;

    // Where a quote is never closed, all quotes are plain characters.
    auto fields = parse_csv(record, separator);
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



  std::vector<std::size_t>
  numeric_columns(const std::vector<std::string> &fields)
  {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < fields.size(); ++i)
      if (read_number(fields[i]))
        found.push_back(i);
    return found;
  }



  char
  find_separator(const std::vector<TableRow> &rows, const std::size_t first)
  {
    char         best       = ',';
    unsigned int best_score = 0;
    for (const char separator : {';', '\t', '|', ',', ' '})
      {
        // Adjacent numbers score more, since commas split "0,5;0,7" into two
        // numbers too.
        unsigned int score = 0;
        for (std::size_t i = first; i < rows.size();
             i += 1 + (rows.size() - first) / 1000)
          {
            unsigned int n_numbers = 0, run = 0, longest_run = 0;
            for (const std::string &field :
                 split_fields(rows[i].text, separator))
              {
                run = read_number(field) ? run + 1 : 0;
                n_numbers += run > 0 ? 1 : 0;
                longest_run = std::max(longest_run, run);
              }
            if (!rows[i].is_comment && n_numbers > 1)
              score += longest_run > 1 ? 3 : 1;
          }
        if (score > best_score)
          {
            best       = separator;
            best_score = score;
          }
      }
    return best;
  }



  bool
  is_run_together(const std::string &field, const std::string &model)
  {
    const std::size_t first = field.find('.'), last = field.rfind('.');
    if (first == std::string::npos || model.find('.') == std::string::npos ||
        field.find_first_not_of("0123456789.+-eEdD*") != std::string::npos)
      return false;
    // Fortran fills a field with stars if its number does not fit.
    const std::size_t width = model.size() - model.find('.');
    return field.find('*') != std::string::npos ||
           (field.size() - last == width && last - first > width);
  }



  std::optional<WrittenNumber>
  read_number(const std::string &field)
  {
    const bool        negative = field[0] == '-';
    const std::size_t start    = negative || field[0] == '+' ? 1 : 0;
    const std::size_t end =
      std::min(field.find_first_not_of("0123456789.,' ", start), field.size());
    std::string digits   = field.substr(start, end - start);
    std::string exponent = field.substr(end);
    if (digits.empty() || !(is_digit(digits.back()) || digits.back() == '.'))
      return {};
    if (!exponent.empty() && (exponent[0] == 'D' || exponent[0] == 'd'))
      exponent[0] = 'e'; // Fortran

    WrittenNumber number;
    std::size_t   mark = digits.find_last_of(".,");
    if (mark != std::string::npos && digits.find(digits[mark]) != mark)
      mark = std::string::npos;
    std::string whole = digits.substr(0, mark);
    if (const std::size_t other = whole.find_first_of(".,' ");
        other != std::string::npos)
      {
        number.group_mark = whole[other];
        if (!is_grouped(whole, number.group_mark))
          return {};
        whole.erase(std::remove(whole.begin(), whole.end(), number.group_mark),
                    whole.end());
      }
    if (mark != std::string::npos)
      {
        number.decimal_mark = digits[mark];
        number.is_doubtful =
          exponent.empty() && is_grouped(digits, digits[mark]);
        whole += "." + digits.substr(mark + 1);
      }

    whole += exponent;
    const auto result =
      std::from_chars(whole.data(), whole.data() + whole.size(), number.value);
    if (result.ec != std::errc() || result.ptr != whole.data() + whole.size())
      return {};
    if (!exponent.empty())
      std::from_chars(&exponent[exponent[1] == '+' ? 2 : 1],
                      exponent.data() + exponent.size(),
                      number.last_place);
    constexpr int most_places = 300;
    number.last_place =
      std::clamp(number.last_place, -most_places, most_places) -
      (mark == std::string::npos ? 0 : digits.size() - mark - 1);
    number.value *= negative ? -1 : 1;
    return number;
  }
} // namespace marscut::internal
