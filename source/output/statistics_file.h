#ifndef marscut_output_statistics_file_h
#define marscut_output_statistics_file_h

#include <string>
#include <utility>
#include <vector>

#include "files.h"

namespace marscut::internal::Output
{
  /** The names of the tables in a run's folder. */
  inline constexpr std::string_view statistics_name = "statistics";
  inline constexpr std::string_view bodies_name     = "bodies";

  /** A table in ASPECT's layout: "# 1: Name" for each column, then the rows. */
  class StatisticsFile
  {
  public:
    /** How far a table has got. */
    struct Position
    {
      std::size_t n_rows = 0;

      /** The last row's first value. It still holds if earlier rows are lost.
       */
      double last_key = 0;
    };

    /** A named column of values. */
    using Column = std::pair<std::string, std::vector<double>>;

    /** A row of named values. */
    using Row = std::vector<std::pair<std::string, double>>;

    /** Refer to the table with this @p name of the run in @p folder. */
    explicit StatisticsFile(const Path            &folder,
                            const std::string_view name = statistics_name);

    /** Drop the rows after @p kept, and a row that was left half written. */
    void
    cut_back(const Position &kept);

    /**
     * Append all of the @p rows, or none. A column that some rows lack holds
     * `nan` in those.
     */
    void
    add(const std::vector<Row> &rows);

    /** Put the rows on the disk, and say how far they go. */
    Position
    flush() const;

    /** Read at most about @p max_rows evenly spread rows, and the last. */
    std::vector<Column>
    read(const std::size_t max_rows) const;

  private:
    /** Write the header anew, and fill the last @p n_new columns with `nan`. */
    void
    rewrite(const std::size_t n_new) const;

    Path                     path;
    std::vector<std::string> names;
    Position                 position;
  };
} // namespace marscut::internal::Output

#endif
