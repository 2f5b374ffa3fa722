#ifndef marscut_source_non_matching_cut_cell_h
#define marscut_source_non_matching_cut_cell_h

#include <marscut/geometry/boundary.h>
#include <marscut/geometry/line_rule.h>
#include <marscut/non_matching/rules.h>

#include <vector>

#include "arcs.h"

namespace marscut::NonMatching::internal
{
  using marscut::internal::gauss_rule;
  using marscut::internal::LineRule;

  /** All that the rules need to know of one cell. It does not own the arcs. */
  struct CutCell
  {
    const Arc *arcs   = nullptr;
    int        n_arcs = 0;

    /** The winding number on the left face, just above the lower corner. */
    int winding = 0;
  };

  /** A patch, and how it came about. */
  struct Piece
  {
    Patch patch;

    /** The knot lengths of the lower and upper curve. */
    std::array<double, 2> knot_lengths;

    /** Whether each of the two curves is part of a face of the cell. */
    std::array<bool, 2> is_face;

    /** Whether both curves carry on smoothly from the piece before. */
    bool continues;
  };

  /** Pieces that tile one side of a cell. */
  struct Tiling
  {
    std::vector<Piece> pieces;

    /** The coordinate that rises along the curves of every piece. */
    unsigned int direction = 0;
  };

  /** What a tiling should have few of. */
  enum class Fewest
  {
    pieces,

    /** Runs of pieces that continue each other. */
    runs
  };

  /** Tile one @p side of @p cell. The result lasts until this thread's next
   * call. */
  const Tiling &
  tile(const CutCell &cell,
       const Side     side,
       const Fewest   fewest = Fewest::pieces);

  /** The area of @p patch. */
  double
  patch_area(const Patch &patch);

  /** Whether the Jacobian of @p patch is nowhere negative, rounding aside. */
  bool
  is_unfolded(const Patch &patch);

  /** Append a tensor rule on @p piece. A rectangle gets @p across both ways. */
  void
  append_piece_rule(const Piece    &piece,
                    const LineRule &along,
                    const LineRule &across,
                    VolumeRule     &rule);

  /** Append the points of @p across on the line from @p start along @p ruling.
   */
  void
  append_ruling(const Point                &start,
                const dealii::Tensor<1, 2> &ruling,
                const double                weight,
                const LineRule             &across,
                VolumeRule                 &rule);

  /** A rule on each piece of @p tiling. */
  void
  make_volume_rule(const Tiling   &tiling,
                   const LineRule &along,
                   const LineRule &across,
                   VolumeRule     &rule);

  /** A rule on each run of @p tiling, or on its parts if that is inaccurate. */
  void
  make_compressed_rule(const Tiling   &tiling,
                       const LineRule &along,
                       const LineRule &across,
                       VolumeRule     &rule);

  /** Patches that approximate the runs of @p tiling. */
  std::vector<Patch>
  merged_patches(const Tiling &tiling);

  /** The fraction of @p cell that is on one @p side. */
  double
  area_fraction(const CutCell &cell, const Side side);

  /** A rule on each arc of @p cell, which was cut by @p boundary, with the
   * normals that point out of @p side. */
  void
  make_surface_rule(const CutCell  &cell,
                    const Boundary &boundary,
                    const LineRule &line,
                    SurfaceRule    &rule,
                    const Side      side = Side::inside);
} // namespace marscut::NonMatching::internal

#endif
