#ifndef marscut_lac_dissection_h
#define marscut_lac_dissection_h

#include <marscut/lac/dof_layout.h>

#include <deque>

#include "front.h"

namespace marscut::internal
{
  /**
   * Static condensation by nested dissection of the grid. A rank's elements are
   * halved along grid lines, again and again, and each patch eliminates the
   * unknowns that only it touches. What remains, between the ranks or between
   * the halves of a lone rank, is small, and is left to the sparse solver.
   */
  class Dissection
  {
  public:
    /**
     * Condense symmetric @p elements, whose indices are below the size of
     * @p may_eliminate. Only unknowns that are marked there are eliminated.
     * With
     * @p join_halves, so are those on the first dividing line.
     */
    Dissection(std::vector<Element>     elements,
               const std::vector<bool> &may_eliminate,
               const bool               join_halves);

    /** False if a pivot was unsafe: the matrix needs a solver that pivots. */
    bool
    succeeded() const;

    /** The unknowns that were eliminated. */
    dealii::ArrayView<const unsigned int>
    eliminated_unknowns() const;

    /** The elements that take the place of the given ones. */
    std::vector<Element>
    make_remaining_elements();

    /** Eliminate in @p right_hand_sides. The result is for recover(). */
    std::vector<double>
    reduce(Columns &right_hand_sides) const;

    /** Complete @p solutions, in which the remaining unknowns are set. */
    void
    recover(std::vector<double> reduced, Columns &solutions) const;

  private:
    struct Patch
    {
      /** Its elements. */
      unsigned int begin, end;

      /** The first of its parts, and their number. */
      unsigned int children = 0, n_children = 0;

      unsigned int parent = 0;

      /** The numbers that it eliminates; the last of them have negative pivots.
       */
      unsigned int first = 0, first_negative = 0, last = 0;

      Front front = {};
    };

    void
    split(const unsigned int patch);

    void
    number_unknowns(const std::vector<bool> &may_eliminate);

    bool
    condense(const unsigned int patch);

    void
    substitute_back(const unsigned int patch,
                    double            *vectors,
                    const unsigned int width) const;

    /** Call @p work with the number of each part, on threads if they are large.
     */
    template <typename Work>
    void
    for_each_part(const Patch &patch, const Work &work) const;

    std::vector<Element> elements;

    /**
     * Each patch comes before its parts. The first holds all elements, in one
     * part or two, and eliminates nothing.
     */
    std::vector<Patch> patches;

    /** The unknowns in the order of elimination, and the inverse of that. */
    std::vector<unsigned int> order, number_of;

    std::deque<dealii::FullMatrix<double>> remainders;
    bool                                   is_safe = true;
  };
} // namespace marscut::internal

#endif
