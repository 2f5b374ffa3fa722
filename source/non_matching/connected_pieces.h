#ifndef marscut_source_non_matching_connected_pieces_h
#define marscut_source_non_matching_connected_pieces_h

#include <boost/container/small_vector.hpp>

#include "cut_cell.h"

namespace marscut::NonMatching::internal
{
  /** A short list that seldom needs the heap. */
  template <typename T, std::size_t n = 4>
  using ShortList = boost::container::small_vector<T, n>;

  /** A connected piece of one side of a cell. It may have no area. */
  struct ConnectedPiece
  {
    /** A stretch of a face, which is numbered as in deal.II. */
    struct Opening
    {
      unsigned int face;
      double       from;
      double       to;
    };

    /** Whether, in its @p cell, it meets a piece of the @p other_cell, which
     * lies beyond a @p face. */
    bool
    meets(const CellIndex       cell,
          const ConnectedPiece &other,
          const CellIndex       other_cell,
          const unsigned int    face) const;

    /** Where the piece goes on into other cells. */
    ShortList<Opening> openings;

    /** Whether it holds the point that CutCell::winding belongs to. */
    bool holds_corner = false;
  };

  /** The piece that fills a cell. */
  const ConnectedPiece &
  whole_cell();

  /**
   * The connected pieces on one @p side of a @p cell with arcs. Each arc bounds
   * one, whose number is written to @p piece_of_arc. Where rounding leaves
   * doubt, all is one piece.
   */
  ShortList<ConnectedPiece, 1>
  find_connected_pieces(const CutCell &cell,
                        const Side     side,
                        unsigned int  *piece_of_arc);

  /** The CutCell::winding with which some pieces alone make up @p side. */
  inline int
  winding_of_pieces(const bool holds_corner, const Side side)
  {
    return holds_corner == (side == Side::inside) ? 1 : 0;
  }

  /** The side that a @p point of the unit cell is on. */
  Side
  side_at(const CutCell &cell, const Point &point);

  /** The distance from @p point to @p arc, if under @p bound; else @p bound. */
  double
  distance_to_arc(const Arc &arc, const Point &point, const double bound);
} // namespace marscut::NonMatching::internal

#endif
