#ifndef marscut_input_point_rows_h
#define marscut_input_point_rows_h

#include <map>

#include "point_file.h"

/** From the rows of a point file to its closed polygons. */
namespace marscut::internal
{
  /** A row that holds x and y. */
  struct PointRow
  {
    Point        point;
    unsigned int line = 0;

    /** Whether both numbers are written without decimals. */
    bool is_whole = false;

    /** Whether other lines stand between this row and the one before. */
    bool starts_block = false;
  };

  /** Vertices in order. The first is not repeated at the end. */
  using Polygon = std::vector<PointRow>;

  /** Whether the step from the last point to the first is like the others. */
  bool
  comes_round(const Polygon &open);

  /** What a point file holds, before its geometry is looked at. */
  struct PointTable
  {
    std::vector<PointRow> rows;

    /**
     * Text among the points is an error unless it separates two outlines. These
     * are its messages, by the line of the point that follows.
     */
    std::map<unsigned int, std::string> interruptions;

    /** For example: columns 1 and 2. */
    std::string columns;

    /** The usual value of a number's last digit, such as 1e-4. */
    double last_digit = 0;
  };

  /** Read the file @p name. Of @p data, only columns and rows count. */
  PointTable
  read_point_table(const std::string                 &content,
                   const std::string                 &name,
                   const OutlineFile::AdditionalData &data);

  /**
   * The closed outlines that the rows of @p table make up, in the file's units,
   * as is @p noise. What is skipped or joined is added to @p remarks. If
   * @p rows_are_chosen, no row is doubted just for lying far from the others.
   */
  std::vector<Polygon>
  find_polygons(PointTable                table,
                const std::string        &name,
                const double              noise,
                const bool                rows_are_chosen,
                std::vector<std::string> &remarks);

  /** "name, line 3: ", with which messages about a line start. */
  inline std::string
  at_line(const std::string &name, const unsigned int line)
  {
    return name + ", line " + std::to_string(line) + ": ";
  }
} // namespace marscut::internal

#endif
