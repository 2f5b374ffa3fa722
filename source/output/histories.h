#ifndef marscut_output_histories_h
#define marscut_output_histories_h

#include <marscut/output/results.h>

#include "files.h"

namespace marscut::internal::Output
{
  /**
   * The HTML of the plots of the statistics in @p folder against time. Those of
   * the errors of @p summary share one with a logarithmic axis.
   */
  std::string
  histories(const Path                                        &folder,
            const std::map<std::string, Results::ColumnLabel> &labels,
            const Summary                                     &summary);
} // namespace marscut::internal::Output

#endif
