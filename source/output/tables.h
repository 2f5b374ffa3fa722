#ifndef marscut_output_tables_h
#define marscut_output_tables_h

#include <marscut/output/snapshot.h>

#include "vtu.h"

// The CSV files of a snapshot. An empty row parts one curve from the next.
namespace marscut::internal::Output
{
  /** The points and data of a boundary_piece(), each loop closed. */
  std::string
  outline_table(const VtuPiece &boundary, const double time);

  /** The points and all fields of the line cuts. */
  std::string
  line_table(const Snapshot &snapshot);
} // namespace marscut::internal::Output

#endif
