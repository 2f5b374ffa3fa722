#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <sstream>
#include <unordered_map>

#include "statistics_file.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    /** Read a line, unless its end is missing. */
    bool
    read_whole_line(std::istream &stream, std::string &line)
    {
      return std::getline(stream, line) && !stream.eof();
    }

    bool
    is_header(const std::string &line)
    {
      return !line.empty() && line[0] == '#';
    }

    std::string
    column_name(const std::string &header)
    {
      return header.substr(std::min(header.size(), header.find(':') + 2));
    }

    std::string
    table_line(const std::vector<double> &values)
    {
      std::string line;
      for (const double value : values)
        {
          // Counts stay integers, though 1e+05 would be shorter.
          const bool is_count =
            std::abs(value) < 1e15 && value == std::floor(value);
          line += align_left(is_count ? fixed(value, 0) : to_exact_text(value),
                             line.empty() ? 6 : 23) +
                  " ";
        }
      line.erase(line.find_last_not_of(' ') + 1);
      return line + "\n";
    }
  } // namespace

  StatisticsFile::StatisticsFile(const Path            &folder,
                                 const std::string_view name)
    : path(folder / name)
  {}

  void
  StatisticsFile::cut_back(const Position &kept)
  {
    names.clear();
    position            = {};
    std::uintmax_t size = 0;
    std::ifstream  file = open_for_reading(path);
    for (std::string line; read_whole_line(file, line); size += line.size() + 1)
      if (is_header(line))
        names.push_back(column_name(line));
      else
        {
          const double key = parse_number(line.substr(0, line.find(' ')));
          if (position.n_rows == kept.n_rows || !(key <= kept.last_key))
            break;
          position = {position.n_rows + 1, key};
        }

    if (position.n_rows > 0)
      truncate_file(path, size);
    else
      {
        names.clear();
        remove_file(path);
      }
  }

  void
  StatisticsFile::rewrite(const std::size_t n_new) const
  {
    NewFile rewritten(path);
    for (std::size_t i = 0; i < names.size(); ++i)
      rewritten.write("# " + std::to_string(i + 1) + ": " + names[i] + "\n");
    std::ifstream file = open_for_reading(path);
    for (std::string line; read_whole_line(file, line);)
      if (!is_header(line))
        {
          for (std::size_t i = 0; i < n_new; ++i)
            line += " nan";
          rewritten.write(line + "\n");
        }
    rewritten.commit(false);
  }

  void
  StatisticsFile::add(const std::vector<Row> &rows)
  {
    constexpr double  missing  = std::numeric_limits<double>::quiet_NaN();
    const std::size_t n_before = names.size();
    std::unordered_map<std::string, std::size_t> places;
    for (std::size_t i = 0; i < n_before; ++i)
      places.emplace(names[i], i);
    std::vector<std::vector<double>> table;
    for (const Row &row : rows)
      {
        if (row.empty())
          continue;
        std::vector<double> &values = table.emplace_back(names.size(), missing);
        for (auto [name, value] : row)
          {
            std::replace_if(
              name.begin(),
              name.end(),
              [](const char c) { return c == '\n' || c == '\r'; },
              ' ');
            const std::size_t i =
              places.try_emplace(name, names.size()).first->second;
            if (i == names.size())
              {
                names.push_back(name);
                values.emplace_back();
              }
            values[i] = value;
          }
      }
    if (table.empty())
      return;
    if (names.size() > n_before || !is_present(path))
      try
        {
          rewrite(names.size() - n_before);
        }
      catch (const std::exception &)
        {
          names.resize(n_before);
          throw;
        }

    std::string text;
    for (std::vector<double> &values : table)
      {
        values.resize(names.size(), missing);
        text += table_line(values);
      }
    append_to_file(path, text);
    position = {position.n_rows + table.size(), table.back()[0]};
  }

  StatisticsFile::Position
  StatisticsFile::flush() const
  {
    sync_file(path);
    return position;
  }

  std::vector<StatisticsFile::Column>
  StatisticsFile::read(const std::size_t max_rows) const
  {
    std::vector<Column> columns;
    std::size_t         n_rows = 0;
    std::string         line;
    for (auto file = open_for_reading(path); read_whole_line(file, line);)
      if (is_header(line))
        columns.push_back({column_name(line), {}});
      else
        ++n_rows;

    const std::size_t stride = n_rows / max_rows + 1;
    std::size_t       row    = 0;
    for (auto file = open_for_reading(path); read_whole_line(file, line);)
      if (!is_header(line) && (row++ % stride == 0 || row == n_rows))
        {
          std::istringstream words(line);
          for (Column &column : columns)
            {
              std::string word;
              words >> word;
              column.second.push_back(parse_number(word));
            }
        }
    return columns;
  }
} // namespace marscut::internal::Output
