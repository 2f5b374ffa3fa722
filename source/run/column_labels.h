#ifndef marscut_run_column_labels_h
#define marscut_run_column_labels_h

#include <marscut/output/results.h>
#include <marscut/physics/problem.h>

namespace marscut::internal
{
  /**
   * How the report groups and names the columns of the statistics of
   * @p problem. A label for a column that the run lacks does no harm.
   */
  std::map<std::string, Results::ColumnLabel>
  column_labels(const Problem &problem);
} // namespace marscut::internal

#endif
