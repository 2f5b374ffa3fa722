#ifndef marscut_lac_element_h
#define marscut_lac_element_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/lac/dof_layout.h>

#include <array>
#include <vector>

namespace marscut::internal
{
  /** Some rows and columns of a local matrix, and where they go. */
  struct Element
  {
    const dealii::FullMatrix<double> *matrix;

    /** Pairs of an index in the system and a row of the local matrix. */
    std::vector<std::pair<unsigned int, unsigned int>> entries;

    /** Where on the grid it lies. */
    std::array<int, 2> place = {};

    /** Whether many cells have this matrix, as uncut ones do. */
    bool is_repeated = false;
  };

  /** What static condensation needs to know of each local unknown. */
  struct Unknowns
  {
    /**
     * The d_i for which a_ij / (d_i d_j) does not depend on the unknowns'
     * units. d_i^2 is the diagonal entry. For a constraint, it is that of the
     * Schur complement, with the diagonal in place of the other unknowns'
     * block.
     */
    std::vector<double> scales;

    /** Whether its pivot is negative, as that of a pressure is. */
    std::vector<char> is_constraint;

    /** Whether it is free, and lies only in symmetric elements of this rank. */
    std::vector<char> may_eliminate;

    /** Whether it has been eliminated so far. */
    std::vector<char> is_eliminated;
  };
} // namespace marscut::internal

#endif
