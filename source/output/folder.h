#ifndef marscut_output_folder_h
#define marscut_output_folder_h

#include <marscut/output/results.h>

#include <string>

#include "console.h"

namespace marscut::internal::Output
{
  /** The name of the file that holds a Summary. */
  inline constexpr std::string_view summary_name = "summary.json";

  /** @p data, with an empty folder name replaced by the working directory. */
  Results::AdditionalData
  with_folder(Results::AdditionalData data);

  /**
   * Write `parameters.prm`. If that is the input, or a file that a person wrote
   * or changed, write a file of another name and say so.
   */
  void
  write_parameters(const Results::AdditionalData &data, Console &console);
} // namespace marscut::internal::Output

#endif
