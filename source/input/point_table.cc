#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/limits.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/tokenizer.hpp>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <sstream>

#include "point_table.h"
#include "text.h"

namespace marscut::internal
{
  namespace
  {
    /** Where a comment starts: at # or //, outside quotes, after a blank. */
    std::size_t
    find_comment(const std::string &line)
    {
      bool quoted = false;
      for (std::size_t i = 1; i < line.size(); ++i)
        if (line[i] == '"')
          quoted = !quoted;
        else if (!quoted &&
                 (line[i] == '#' || (line[i] == '/' && line[i + 1] == '/')) &&
                 (line[i - 1] == ' ' || line[i - 1] == '\t' ||
                  is_digit(line[i - 1])))
          return i;
      return std::string::npos;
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
  split_rows(const std::string &content,
             const std::string &name,
             const unsigned int last_line)
  {
    // Room for titles and headers. Points with labels are counted later.
    constexpr std::size_t most_rows = Limits::points + 2 * Limits::outlines;

    std::vector<TableRow> rows;
    std::istringstream    lines(decode_text(content, name));
    unsigned int          number = 0, n_numeric = 0;
    for (std::string line; number < last_line && std::getline(lines, line);)
      {
        ++number;
        line                   = to_plain_signs(line);
        const std::string text = trim(line);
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
          rows.push_back(
            {number, text.substr(std::min(start, text.size())), true});
        else if (text[0] == '(' || text[0] == '[')
          {
            const std::size_t first =
              std::min(text.find_first_not_of("(["), text.size());
            rows.push_back(
              {number,
               text.substr(first, text.find_last_not_of(")],;") + 1 - first),
               false});
          }
        else
          rows.push_back({number, line.substr(0, find_comment(line)), false});
      }
    return rows;
  }



  std::vector<std::string>
  split_fields(const std::string &row, const char separator)
  {
    constexpr std::size_t most_fields = 1000;

    // A quote without a partner stands for inches or seconds of arc.
    const boost::escaped_list_separator<char> format(
      "",
      separator == ' ' ? " \t" : std::string(1, separator),
      std::count(row.begin(), row.end(), '"') % 2 == 0 ? "\"" : "");

    const std::string text = separator == ' ' ? with_signs_set_apart(row) : row;

    std::vector<std::string> fields;
    for (const std::string &field :
         boost::tokenizer<boost::escaped_list_separator<char>>(text, format))
      if (fields.size() < most_fields && (separator != ' ' || !field.empty()))
        fields.push_back(trim(field));
    while (!fields.empty() && fields.back().empty())
      fields.pop_back();
    return fields;
  }



  char
  find_separator(const std::vector<TableRow> &rows, const std::size_t first)
  {
    char         best       = ',';
    unsigned int best_score = 0;
    for (const char separator : {';', '\t', '|', ',', ' '})
      {
        // Neighbours count extra: commas split "0,5;0,7" into two numbers too.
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
    // Spreadsheets mark a number that is kept as text as '0.5 or ="0.5".
    std::size_t start    = field[0] == '\'' || field[0] == '=' ? 1 : 0;
    const bool  negative = field[start] == '-';
    start += negative || field[start] == '+' ? 1 : 0;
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
