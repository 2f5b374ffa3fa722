#ifndef marscut_source_non_matching_arcs_h
#define marscut_source_non_matching_arcs_h

#include <marscut/geometry/boundary.h>
#include <marscut/geometry/segment_tree.h>
#include <marscut/non_matching/grid.h>

#include <array>
#include <functional>
#include <vector>

namespace marscut::NonMatching::internal
{
  /**
   * Parallel grid lines with the numbers `first` to `last`. Cell k lies above
   * line k. Cells `first - 1` and `last` stand for all that is beyond.
   */
  struct Axis
  {
    /** The coordinate of line zero. */
    double origin;

    /** The distance between lines. */
    double spacing;

    /** The coordinate of the last line, to the last bit. */
    double end;

    int first;
    int last;

    double
    line(const int k) const
    {
      return k == last ? end : origin + spacing * k;
    }

    /** The lines whose numbers are @p n higher. */
    Axis
    shifted(const int n) const
    {
      return n == 0 ? *this :
                      Axis{origin,
                           spacing,
                           origin + spacing * (last + n),
                           first + n,
                           last + n};
    }

    bool
    has_cell(const int k) const
    {
      return k >= first && k < last;
    }
  };

  /** A piece of a segment that lies in one cell and is monotone in x and y. */
  struct Arc
  {
    /** The piece in unit-cell coordinates. */
    Cubic curve;

    /** Its end. On a face, this and the start have a coordinate of just 0 or 1.
     */
    Point end;

    CellIndex    cell;
    unsigned int loop;
    unsigned int segment;

    /** The range of the segment's parameter. */
    double s0;
    double s1;

    /** The length of that range in the spline's own smooth parameter. */
    double knot_length;

    /** Whether it carries on the arc before it, in one cell and with no corner.
     */
    bool continues;

    /** Whether the segment lies on a wall. */
    bool is_on_wall;

    const dealii::Tensor<1, 2> &
    start() const
    {
      return curve.coefficients[0];
    }

    /** The rise in winding number across it, rightwards just above y = 0. */
    int
    winding_step() const
    {
      return (end[1] == 0 ? 1 : 0) - (start()[1] == 0 ? 1 : 0);
    }
  };

  /** Gives the marker that stands for a marker, and the cells by which the
   * marker is beyond it. */
  using MarkerLocator =
    std::function<std::pair<unsigned int, std::array<int, 2>>(unsigned int)>;

  /**
   * Split segment @p segment of loop @p loop of @p boundary at its
   * extrema and at the lines of @p axes, and append the pieces to @p arcs.
   *
   * Each decision is the sign of one expression in a point and a line, and
   * neighbouring arcs share their ends exactly. So the arcs form closed chains
   * whatever the rounding, and two sets of axes agree about a common line. An
   * arc along a line goes to the cell on its left, where the domain is. A
   * wall goes to the cell on its right instead, behind the mesh's edge, so that
   * it counts for the winding numbers and cuts nothing.
   */
  void
  append_arcs(const std::array<Axis, 2> &axes,
              const Boundary            &boundary,
              const unsigned int         loop,
              const unsigned int         segment,
              std::vector<Arc>          &arcs,
              const MarkerLocator       &stand_in = {});

  /** Whether @p curve comes closer than @p distance to a box. */
  bool
  comes_within(const Cubic &curve,
               const Point &lower,
               const Point &upper,
               const double distance);

  /** Whether the free segments of a @p boundary, whose @p tree is given, do. */
  bool
  is_near(const Boundary                       &boundary,
          const marscut::internal::SegmentTree &tree,
          const Point                          &lower,
          const Point                          &upper,
          const double                          distance);
} // namespace marscut::NonMatching::internal

#endif
