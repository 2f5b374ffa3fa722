#ifndef marscut_source_non_matching_box_cutter_h
#define marscut_source_non_matching_box_cutter_h

#include <marscut/geometry/segment_tree.h>
#include <marscut/non_matching/mesh_classifier.h>

#include <vector>

#include "cut_cell.h"

namespace marscut::NonMatching::internal
{
  /** A copy of a Boundary that can be cut by any axis-parallel box. */
  class BoxCutter
  {
  public:
    explicit BoxCutter(Boundary boundary);

    const Boundary &
    get_boundary() const
    {
      return boundary;
    }

    /** Cut with @p box. The result refers to @p arcs, which are overwritten. */
    CutCell
    cut(const dealii::BoundingBox<2> &box, std::vector<Arc> &arcs) const;

    /** Whether the boundary comes closer than @p distance to @p box. */
    bool
    is_near(const dealii::BoundingBox<2> &box, const double distance) const;

  private:
    Boundary                       boundary;
    marscut::internal::SegmentTree tree;
  };

  /** A part of a face that is all inside or all outside. */
  struct FacePart
  {
    double from;
    double to;
    bool   is_inside;

    /** The arc that ends or starts at `from`; none for the first part. */
    const Arc *arc;

    /** The parameter of that arc's segment there. */
    double s;
  };

  /**
   * The alternating parts of @p face, numbered as in deal.II. Where a side of
   * the boundary lies along the face, the face is outside.
   */
  std::vector<FacePart>
  face_parts(const CutCell &cell, const unsigned int face);
} // namespace marscut::NonMatching::internal

#endif
