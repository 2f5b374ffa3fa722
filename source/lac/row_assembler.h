#ifndef marscut_lac_row_assembler_h
#define marscut_lac_row_assembler_h

#include <marscut/lac/dof_layout.h>

#include <deque>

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

  /**
   * Sums elements into the compressed rows that this rank owns.
   *
   * The nodes of one line or one cell have consecutive indices and lie in the
   * same elements. Such a run is a group here, and the pattern is worked out
   * between groups, of which there are far fewer than unknowns.
   */
  class RowAssembler
  {
  public:
    /** Collective. The @p elements have global indices. */
    RowAssembler(const Communicator  &communicator,
                 const unsigned int   n_rows,
                 std::vector<Element> elements);

    SparseRows
    assemble() const;

  private:
    struct Group
    {
      unsigned int first, size;

      /** The elements that hold the group, and its place in their entries. */
      std::vector<std::pair<unsigned int, unsigned int>> elements;

      std::vector<int> neighbors;
      unsigned int     row_length  = 0;
      std::size_t      first_entry = 0;
    };



    void
    find_groups();

    void
    find_neighbors();

    void
    fill_group(const Group &group,
               int         *row_starts,
               int         *columns,
               double      *values) const;

    std::vector<Element>                   elements;
    std::deque<dealii::FullMatrix<double>> received_matrices;
    DoFLayout                              layout;
    std::vector<Group>                     groups;
    unsigned int                           n_row_groups = 0;
    std::vector<unsigned int>              group_of;
    std::size_t                            n_nonzeros = 0;
  };
} // namespace marscut::internal

#endif
