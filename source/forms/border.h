#ifndef marscut_forms_border_h
#define marscut_forms_border_h

#include <marscut/forms/bodies.h>

namespace marscut::internal
{
  /** One number for each body. */
  using ByBody = std::vector<double>;

  /** An entry of y in solve_bordered(). An empty field stands for zero. */
  struct BorderUnknown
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

  /**
   * Solve a sparse @p system A with a few dense rows and columns for each body,
   *
   *     A x + G y = b,    H^T x + D y = e,    u = x + Z y,
   *
   * for several @p loads b, each with its own @p e, given by unknown. The
   * Schur complement costs one right-hand side for each column of G. Bodies
   * are not coupled, so all share it. Without @p unknowns, @p bodies may be
   * null. The first b may have @p extra loads, which become its extra unknowns;
   * the border must not reach those. Collective.
   */
  std::vector<CellField>
  solve_bordered(const ActiveSpace                      &space,
                 const LinearSystem                     &system,
                 const Bodies                           *bodies,
                 const std::vector<BorderUnknown>       &unknowns,
                 std::vector<CellField>                  loads,
                 const std::vector<std::vector<ByBody>> &e,
                 Columns                                *extra = nullptr);

  /**
   * Solve a small system for each body, in place. Entry (i, j) is
   * `matrix[i][j][body]`. An unknown whose diagonal entry is zero is set to
   * zero.
   */
  void
  solve_by_body(const std::vector<std::vector<ByBody>> &matrix,
                std::vector<ByBody>                    &vector);
} // namespace marscut::internal

#endif
