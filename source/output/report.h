#ifndef marscut_output_report_h
#define marscut_output_report_h

#include <marscut/output/results.h>

#include <string>
#include <vector>

#include "movie.h"

namespace marscut::internal::Output
{
  /** A key of the summary in words: "Area drift" for `area_drift`. */
  std::string
  key_name(const std::string &key);

  /** What to call an error of Summary::errors. */
  std::string
  error_name(const std::string &key);

  /** The keys of the errors in @p summary, in the order of the paper. */
  std::vector<std::string>
  error_keys(const Summary &summary);

  /**
   * Write `report.html` to the folder of @p data. It shows the @p movie and
   * the statistics in @p run_folder, after the HTML of a convergence @p study.
   */
  void
  write_report(const Results::AdditionalData &data,
               const Summary                 &summary,
               const Path                    &run_folder,
               const Movie                   &movie,

               const std::string &study = "");
} // namespace marscut::internal::Output

#endif
