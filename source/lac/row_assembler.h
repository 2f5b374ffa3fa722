#ifndef marscut_lac_row_assembler_h
#define marscut_lac_row_assembler_h

#include <marscut/lac/dof_layout.h>

#include "element.h"

namespace marscut::internal
{
  /** The compressed rows that a rank owns of a sparse matrix. */
  struct SparseRows
  {
    /** The rows, and as ghosts the other columns. */
    DoFLayout layout;

    /** Where each row starts, and the entries' local columns. */
    std::vector<int> starts, columns;

    std::vector<double> values;
  };

  /** Sum the @p elements, which have global indices, into the @p n_rows that
   * this rank owns. Collective. */
  SparseRows
  assemble_rows(const Communicator  &communicator,
                const unsigned int   n_rows,
                std::vector<Element> elements);
} // namespace marscut::internal

#endif
