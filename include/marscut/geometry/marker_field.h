#ifndef marscut_geometry_marker_field_h
#define marscut_geometry_marker_field_h

#include <marscut/geometry/boundary.h>

#include <vector>

namespace marscut
{
  /**
   * A vector that rides on the markers of a Boundary. Between markers it is
   * interpolated by a cubic spline with the boundary's own knots and corners,
   * so the markers' positions give back the boundary.
   */
  class MarkerField
  {
  public:
    /** The values at all markers, loop after loop. */
    using Values = std::vector<dealii::Tensor<1, 2>>;

    /** Interpolate @p values at the markers of @p boundary. */
    MarkerField(const Boundary &boundary, const Values &values);

    /** The value at a @p site. */
    dealii::Tensor<1, 2>
    value(const BoundarySite &site) const
    {
      return segments[site.loop][site.segment].value(site.s);
    }

    /** The derivative with respect to the segment's parameter at a @p site. */
    dealii::Tensor<1, 2>
    derivative(const BoundarySite &site) const
    {
      return segments[site.loop][site.segment].derivative(site.s);
    }

    /**
     * The values at @p sites. Given the origins from Tracker::advance(), these
     * are the values on the new markers.
     */
    Values
    values(const std::vector<BoundarySite> &sites) const;

  private:
    std::vector<std::vector<Cubic>> segments;
  };
} // namespace marscut

#endif
