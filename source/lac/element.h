#ifndef marscut_lac_element_h
#define marscut_lac_element_h

#include <deal.II/lac/full_matrix.h>

#include <array>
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
} // namespace marscut::internal

#endif
