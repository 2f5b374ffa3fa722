#ifndef marscut_input_point_file_h
#define marscut_input_point_file_h

#include <deal.II/base/point.h>

#include <string>
#include <vector>

namespace marscut
{
  /**
   * Read the points of a closed outline, one per row, as people save them:
   * separated by commas, semicolons, tabs or spaces; with decimal commas where
   * these are unambiguous; with a title, a header, comments, empty rows and
   * further columns. The columns headed x and y are used, or else the first
   * two. A point that repeats the one before it is dropped, as is the first
   * point repeated at the end.
   *
   * @throws InputError with the file, the line and the cause, also if the file
   * can be read in two ways or holds fewer than three points.
   */
  std::vector<dealii::Point<2>>
  read_point_file(const std::string &file);

  /** As read_point_file(), given the @p content of the file @p name. */
  std::vector<dealii::Point<2>>
  parse_point_file(const std::string &content, const std::string &name);
} // namespace marscut

#endif
