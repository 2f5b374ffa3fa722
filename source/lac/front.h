#ifndef marscut_lac_front_h
#define marscut_lac_front_h

#include <vector>

#include "element.h"

namespace marscut::internal
{
  /**
   * A dense symmetric matrix, of which the first unknowns are eliminated as
   * U^T D^-1 U without pivoting. Only the upper triangle is kept.
   *
   * It has its own kernel because the blocks are small, and because the BLAS
   * that comes with a packaged deal.II may be the reference one.
   */
  class Front
  {
  public:
    /** Rows and columns are padded to multiples of this. */
    static constexpr unsigned int tile = 4;

    static unsigned int
    padded(const unsigned int n)
    {
      return (n + tile - 1) / tile * tile;
    }

    /** A zero matrix for the sorted @p unknowns. */
    void
    reinit(std::vector<unsigned int> unknowns, const unsigned int n_eliminated);

    /** Add an element whose entries are sorted. */
    void
    add(const Element &element);

    /** Add what @p child has left, and free it there. */
    void
    take_remainder(Front &child);

    /**
     * Eliminate. Unknowns from @p first_negative on must have negative pivots,
     * and the others positive ones; return whether they safely do.
     */
    bool
    eliminate(const unsigned int first_negative);

    /** The unknowns that are not eliminated. */
    std::vector<unsigned int>
    remaining_unknowns() const;

    /** Their Schur complement, which is freed here. */
    dealii::FullMatrix<double>
    release_remainder();

    /** The two sweeps of a solve. Row i of @p vectors has @p width entries. */
    void
    forward(double *vectors, const unsigned int width) const;

    void
    backward(double *vectors, const unsigned int width) const;

  private:
    /** Where sorted unknowns stand among the padded rows. */
    template <typename Iterator, typename Unknown>
    const unsigned int *
    find_rows(Iterator       first,
              const Iterator last,
              const Unknown &unknown) const;

    /** Entry (i, j) is row(i)[j - first_column(i)]. */
    double *
    row(const unsigned int i);

    unsigned int
    first_column(const unsigned int i) const;

    double *
    gather(const double *vectors, const unsigned int width) const;

    void
    scatter(const double      *rows,
            const unsigned int n,
            const unsigned int width,
            double            *vectors) const;

    std::vector<unsigned int> unknowns;
    unsigned int              n_eliminated = 0;

    /** The padded numbers of eliminated and of all rows. */
    unsigned int n_pivots = 0, size = 0;

    std::vector<double> upper, inverse_pivots, remainder;
  };
} // namespace marscut::internal

#endif
