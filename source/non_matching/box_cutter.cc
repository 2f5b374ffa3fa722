#include <deal.II/grid/tria.h>

#include <marscut/base/exceptions.h>

#include <algorithm>
#include <limits>

#include "box_cutter.h"

namespace marscut::NonMatching::internal
{
  namespace
  {
    using TreeNode = marscut::internal::SegmentTree::Node;

    /** The faces clockwise, from just above the lower left corner. */
    constexpr std::array<unsigned int, 4> clockwise_faces{{0, 3, 1, 2}};

    /** Which of those holds @p point, or 4. A face holds the corner at its end.
     */
    unsigned int
    clockwise_position(const dealii::Tensor<1, 2> &point)
    {
      if (point[0] == 0 && point[1] > 0)
        return 0;
      if (point[1] == 1)
        return 1;
      if (point[0] == 1)
        return 2;
      return point[1] == 0 ? 3 : 4;
    }
  } // namespace



  BoxCutter::BoxCutter(Boundary outline)
    : boundary(std::move(outline))
    , tree(boundary.get_loops())
  {}



  CutCell
  BoxCutter::cut(const dealii::BoundingBox<2> &box,
                 std::vector<Arc>             &arcs) const
  {
    const Point &lower = box.get_boundary_points().first;
    const Point &upper = box.get_boundary_points().second;
    if (!(lower[0] < upper[0] && lower[1] < upper[1] &&
          std::isfinite(box.volume())))
      throw InputError("The box from " + to_text(lower) + " to " +
                       to_text(upper) + " must have a positive, finite area.");
    const std::array<Axis, 2> axes{
      {{lower[0], upper[0] - lower[0], upper[0], 0, 1},
       {lower[1], upper[1] - lower[1], upper[1], 0, 1}}};

    // The winding number needs the segments on a ray leftwards from the corner.
    arcs.clear();
    tree.for_each_leaf(
      [&](const TreeNode &node) {
        return node.lower[0] <= upper[0] && node.upper[1] >= lower[1] &&
               node.lower[1] <=
                 (node.upper[0] >= lower[0] ? upper[1] : lower[1]);
      },
      [&](const TreeNode &leaf) {
        append_arcs(axes, boundary, leaf.loop, leaf.begin, arcs);
      });

    int winding = 0;
    for (const Arc &arc : arcs)
      if (arc.cell == CellIndex{-1, 0})
        winding += arc.winding_step();
    arcs.erase(std::remove_if(arcs.begin(),
                              arcs.end(),
                              [](const Arc &arc) {
                                return arc.cell != CellIndex{0, 0};
                              }),
               arcs.end());
    return {arcs.data(), static_cast<int>(arcs.size()), winding};
  }



  bool
  BoxCutter::is_near(const dealii::BoundingBox<2> &box,
                     const double                  distance) const
  {
    const Point &lower = box.get_boundary_points().first;
    const Point &upper = box.get_boundary_points().second;
    return internal::is_near(boundary, tree, lower, upper, distance);
  }



  dealii::BoundingBox<2>
  box_of(const dealii::TriaIterator<dealii::CellAccessor<2, 2>> &cell)
  {
    const auto refuse = [&](const std::string &reason) {
      return InputError(
        "The cell at " + to_text(cell->center()) + " " + reason +
        ". Cutting by a spline needs axis-parallel rectangles whose first "
        "vertex is at the lower left, as GridGenerator::hyper_rectangle makes them.");
    };
    if (!cell->is_active())
      throw InputError("Only active cells can be cut.");
    if (cell->n_vertices() != 4)
      throw refuse("is not a quadrilateral");

    const Point &first = cell->vertex(0);
    const Point &last  = cell->vertex(3);
    const double tolerance =
      1e-10 * first.distance(last) +
      32 * std::numeric_limits<double>::epsilon() * first.norm();
    const auto has_corners = [&](const unsigned int a, const unsigned int b) {
      return cell->vertex(a).distance(Point(last[0], first[1])) <= tolerance &&
             cell->vertex(b).distance(Point(first[0], last[1])) <= tolerance;
    };
    if (!has_corners(1, 2) && !has_corners(2, 1))
      throw refuse("is not an axis-parallel rectangle");
    if (!(first[0] < last[0] && first[1] < last[1] && has_corners(1, 2)))
      throw refuse("has its vertices in a rotated order");

    std::array<Point, 2> corners;
    for (unsigned int f = 0; f < 4; ++f)
      {
        const auto face =
          !cell->at_boundary(f) && cell->neighbor_is_coarser(f) ?
            cell->neighbor(f)->face(cell->neighbor_face_no(f)) :
            cell->face(f);
        corners[f % 2][f / 2] = face->vertex(0)[f / 2];
      }
    return dealii::BoundingBox<2>(std::make_pair(corners[0], corners[1]));
  }



  std::vector<FacePart>
  face_parts(const CutCell &cell, const unsigned int face)
  {
    if (face >= 4)
      throw InputError("A cell has faces 0 to 3, not " + std::to_string(face) +
                       ".");
    const auto position = static_cast<unsigned int>(
      std::find(clockwise_faces.begin(), clockwise_faces.end(), face) -
      clockwise_faces.begin());

    // Clockwise, the winding number rises where an arc starts and falls where
    // one ends. On the last two faces the coordinate runs the other way.
    struct Crossing
    {
      double     t;
      int        step;
      const Arc *arc;
      double     s;
    };
    const bool            is_backwards = position >= 2;
    int                   winding      = cell.winding;
    std::vector<Crossing> crossings;
    for (const Arc *arc = cell.arcs; arc != cell.arcs + cell.n_arcs; ++arc)
      for (const int step : {1, -1})
        {
          const dealii::Tensor<1, 2> &point =
            step > 0 ? arc->start() : arc->end;
          const unsigned int where = clockwise_position(point);
          if (where < position || (where == position && is_backwards))
            winding += step;
          if (where == position)
            crossings.push_back({point[1 - face / 2],
                                 is_backwards ? -step : step,
                                 arc,
                                 step > 0 ? arc->s0 : arc->s1});
        }
    std::sort(crossings.begin(),
              crossings.end(),
              [](const Crossing &a, const Crossing &b) { return a.t < b.t; });

    std::vector<FacePart> parts;
    auto                  next = crossings.cbegin();
    for (double from = 0; from < 1; from = parts.back().to)
      {
        for (; next != crossings.cend() && next->t <= from; ++next)
          winding += next->step;
        const double to = next != crossings.cend() ? next->t : 1;
        if (parts.empty())
          parts.push_back({from, to, winding > 0, nullptr, 0.});
        else if (parts.back().is_inside == (winding > 0))
          parts.back().to = to;
        else
          parts.push_back(
            {from, to, winding > 0, (next - 1)->arc, (next - 1)->s});
      }
    return parts;
  }
} // namespace marscut::NonMatching::internal
