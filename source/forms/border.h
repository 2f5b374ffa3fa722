#ifndef marscut_forms_border_h
#define marscut_forms_border_h

#include <marscut/forms/bodies.h>

namespace marscut::internal
{
  /**
   * A few dense rows and columns around a sparse system, for each body:
   *
   *     A x + G y = b,    H^T x + D y = e,    u = x + Z y.
   *
   * They are eliminated by a Schur complement, at the price of one right-hand
   * side for each column of G. Bodies are not coupled, so all share it.
   */
  class Border
  {
  public:
    /** One number for each body. */
    using Numbers = std::vector<double>;

    /** One entry of y. A field without components stands for zero. */
    struct Unknown
    {
      /** Its column of G, as loads. */
      CellField column;

      /** Its row of H, as loads. */
      CellField row;

      /** Its column of Z. */
      CellField mode;

      /** The field whose products with the rows of its block make up D. */
      CellField shape;

      /** Unknowns of different blocks are not coupled by D. */
      unsigned int block = 0;

      /** For each body, whether it has this unknown. */
      std::vector<bool> is_active;
    };

    Border(const Bodies &bodies, std::vector<Unknown> unknowns);

    /**
     * The solutions u for several @p loads, each with its own e, given by
     * unknown. Collective.
     */
    std::vector<CellField>
    solve(const ActiveSpace                       &space,
          const LinearSystem                      &system,
          std::vector<CellField>                   loads,
          const std::vector<std::vector<Numbers>> &e) const;

  private:
    const Bodies        &bodies;
    std::vector<Unknown> unknowns;
  };

  /** The solutions for several @p loads, in one pass. Collective. */
  std::vector<CellField>
  solve_together(const ActiveSpace            &space,
                 const LinearSystem           &system,
                 const std::vector<CellField> &loads);

  /**
   * Solve a small system for each body, in place. Entry (i, j) is
   * `matrix[i][j][body]`. An unknown whose diagonal entry is zero is set to
   * zero.
   */
  void
  solve_by_body(const std::vector<std::vector<Border::Numbers>> &matrix,
                std::vector<Border::Numbers>                    &vector);
} // namespace marscut::internal

#endif
