#ifndef marscut_lac_element_h
#define marscut_lac_element_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/lac/dof_layout.h>

#include <array>
#include <deque>
#include <vector>

namespace marscut::internal
{
  /**
   * Some rows and columns of a local matrix, and where they go.
   */
  struct Element
  {
    const dealii::FullMatrix<double> *matrix;

    /** Pairs of an index in the system and a row of the local matrix. */
    std::vector<std::pair<unsigned int, unsigned int>> entries;

    /** Where on the grid it lies. */
    std::array<int, 2> place = {};
  };

  /**
   * Send each of the @p elements, which have global indices, to the other
   * owners of its rows, and append those that arrive. Collective.
   */
  void
  share_elements(const DoFLayout                        &rows,
                 std::vector<Element>                   &elements,
                 std::deque<dealii::FullMatrix<double>> &received_matrices);
} // namespace marscut::internal

#endif
