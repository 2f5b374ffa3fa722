#ifndef marscut_lac_front_h
#define marscut_lac_front_h

#include "buffer.h"
#include "element.h"

namespace marscut::internal
{
  /**
   * A frontal matrix: dense and symmetric, with its first unknowns eliminated
   * as U^T D^-1 U without pivoting. Only the upper triangle is kept.
   *
   * It does not know its unknowns, so equal patches can share one. Arguments
   * called `unknowns` list them by position, and `position_of` is the inverse.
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

    /** A zero matrix. */
    void
    reinit(const unsigned int n_unknowns, const unsigned int n_eliminated);

    /** Add a symmetric element. */
    void
    add(const Element &element, const unsigned int *position_of);

    /**
     * Add the Schur complement of @p child, and free it there. Its unknowns
     * must come in the same order here.
     */
    void
    take_remainder(Front              &child,
                   const unsigned int *unknowns_of_child,
                   const unsigned int *position_of);

    /**
     * Eliminate, and return whether that was stable: the first @p n_positive
     * pivots are positive, the others negative, and no diagonal entry has grown
     * far beyond the square of its unknown's entry in @p scales.
     */
    bool
    eliminate(const unsigned int  n_positive,
              const unsigned int *unknowns,
              const double       *scales);

    /** The Schur complement, which is freed here. */
    dealii::FullMatrix<double>
    release_remainder();

    /**
     * Forward substitution. Each unknown has @p width consecutive entries in
     * @p vectors, a multiple of the tile.
     */
    void
    substitute_forward(const unsigned int *unknowns,
                       double             *vectors,
                       const std::size_t   width) const;

    /** Back substitution, once the remaining unknowns are solved for. */
    void
    substitute_back(const unsigned int *unknowns,
                    double             *vectors,
                    const std::size_t   width) const;

  private:
    /** Rows that are consecutive both in a child's remainder and here. */
    struct Run
    {
      unsigned int there, here, length;
    };

    // GCC may abort if an exception leaves a function with vector clones. So
    // the public functions allocate, and these three do their arithmetic.

    /** Add the rows of @p child in the runs from @p first to @p end, which are
     * used up. */
    void
    add_runs(Front &child, Run *first, const Run *end) noexcept;

    /** Forward substitution in the gathered rows @p x. */
    void
    solve_lower(double *x, const std::size_t width) const noexcept;

    /** Back substitution in them, with room for a tile of rows in @p sums. */
    void
    solve_upper(double           *x,
                const std::size_t width,
                double           *sums) const noexcept;

    /** The padded row of the unknown at a @p position. */
    unsigned int
    row_of(const unsigned int position) const;

    /** Entry (i, j) is row(i)[j - first_column(i)]. */
    double *
    row(const unsigned int i);

    unsigned int
    first_column(const unsigned int i) const;

    /** Factorise the rows from @p begin to @p end among themselves. */
    void
    factorize_panel(const unsigned int begin, const unsigned int end);

    /** Copy D^-1 U of those rows, in the order that update_strip() reads. */
    void
    pack_multipliers(const unsigned int begin,
                     const unsigned int end,
                     double            *multipliers);

    /** Update all later rows by those, in a strip of columns from @p left on.
     */
    void
    update_strip(const unsigned int begin,
                 const unsigned int end,
                 const double      *multipliers,
                 const unsigned int left);

    /** Ask the memory for the rows of U from @p begin to @p end. */
    void
    prefetch(const std::size_t begin, const std::size_t end) const;

    double *
    gather(const unsigned int *unknowns,
           const double       *vectors,
           const std::size_t   width) const;

    void
    scatter(const double       *rows,
            const unsigned int *unknowns,
            const unsigned int  n,
            double             *vectors,
            const std::size_t   width) const;

    unsigned int n_unknowns = 0, n_eliminated = 0;

    /** The padded numbers of eliminated and of all rows. */
    unsigned int n_pivots = 0, size = 0;

    /** The rows of U, and then D^-1. */
    Buffer  upper;
    double *inverse_pivots = nullptr;

    Buffer remainder;
  };
} // namespace marscut::internal

#endif
