#ifndef marscut_geometry_marker_field_h
#define marscut_geometry_marker_field_h

#include <marscut/geometry/boundary.h>

#include <map>
#include <string>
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

    /** As above, for numbers, which become the first component. */
    MarkerField(const Boundary &boundary, const std::vector<double> &numbers);

    /** The integral of the first component over the surface of its @p boundary,
     * walls aside. */
    double
    integral(const Boundary &boundary, const Coordinates coordinates) const;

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

    /** The first components at @p sites. */
    std::vector<double>
    numbers(const std::vector<BoundarySite> &sites) const;

  private:
    std::vector<std::vector<Cubic>> segments;
  };

  /** By name, the values of fields on the surface, at all markers. */
  using SurfaceValues = std::map<std::string, std::vector<double>>;
} // namespace marscut

#endif
